"""The ``Plan`` that goes with the retailers' orders under ``level``."""

import numpy as np

from perishable.compiled import Units, kernel
from perishable.model.plan import Plan
from perishable.model.scenario import Scenario
from perishable.model.stock import opening_stock, sell_and_close


def level_plan(scenario: Scenario, orders: Units) -> Plan:
    """The plan in which the warehouse buys these orders and ships them at once.

    A free level becomes the lowest that allows the orders, since no higher one is cheaper.
    """
    shipments = np.zeros((*orders.shape, scenario.shipping_ages), dtype=np.int64)
    shipments[:, :, 0] = orders
    given = [at.reorder_level for at in scenario.retailers]
    lowest = lowest_levels(scenario, orders) if None in given else []
    levels = [lowest[at] if level is None else level for at, level in enumerate(given)]
    return Plan(orders.sum(axis=0), shipments, [*levels, scenario.warehouse.reorder_level or 0])


def lowest_levels(scenario: Scenario, orders: Units) -> list[int]:
    """For each retailer, the lowest reorder level that allows its orders."""
    retailers = zip(scenario.retailers, orders, scenario.demand, strict=True)
    return [_lowest_level(opening_stock(at), own.copy(), d.copy()) for at, own, d in retailers]


@kernel
def _lowest_level(stock: Units, orders: Units, demand: Units) -> int:
    level = 0
    for day in range(len(orders)):
        level = max(level, stock.sum() if orders[day] else 0)
        stock[1] += orders[day]
        sell_and_close(stock, demand[day])
    return level
