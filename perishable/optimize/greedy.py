"""A greedy plan and a simple bound, which need no search and so fit in any time limit."""

import numpy as np

from perishable.compiled import Units, kernel
from perishable.model.plan import Plan
from perishable.model.scenario import Scenario
from perishable.model.stock import close_day, must_order, opening_stock, sell_and_close


def simple_bound(scenario: Scenario) -> float:
    """Demand is bought or lost, and the warehouse orders before all of its stock has expired."""
    warehouse = scenario.warehouse
    bound = -warehouse.unit_cost * sum(warehouse.opening_stock)
    for retailer, demand in zip(scenario.retailers, scenario.demand, strict=True):
        price = min(retailer.lost_sale_cost, retailer.unit_cost + warehouse.unit_cost)
        bound += price * max(0, demand.sum() - sum(retailer.opening_stock))
    keeps = 1 if scenario.ordering == "level" else scenario.shipping_ages
    orders = 0 if scenario.review == "optional" else scenario.periods // keeps
    return max(0.0, bound) + warehouse.order_cost * orders


def order_nothing(scenario: Scenario) -> Plan:
    """The plan that every scenario allows, unless it holds Q above 0."""
    count, days = scenario.demand.shape
    return Plan(
        np.zeros(days),
        np.zeros((count, days, scenario.shipping_ages)),
        [location.reorder_level or 0 for location in scenario.locations],
        np.zeros(count + 1) if scenario.ordering == "fixed" else None,
    )


def greedy_plan(scenario: Scenario) -> Plan | None:
    """Order whole days of demand, and buy no more than is shipped. None if a held Q defeats it."""
    if scenario.ordering == "fixed":
        return order_nothing(scenario)
    mean = int(scenario.demand.sum(axis=0).mean())
    quantities = (mean, mean // 2, 0) if scenario.ordering == "level" else (None,)
    held = scenario.warehouse.order_quantity
    plans = (_cover_demand(scenario, each) for each in (quantities if held is None else (held,)))
    return next((plan for plan in plans if plan), None)


def _cover_demand(scenario: Scenario, quantity: int | None) -> Plan | None:
    """None if a day comes on which no retailer may take the level quantity."""
    levels = np.array([location.reorder_level or 0 for location in scenario.locations])
    *stocks, depot = map(opening_stock, scenario.locations)
    cover = np.array(_cover_days(scenario) if quantity is None else [1] * len(stocks))
    bought = np.full(scenario.periods, -1 if quantity is None else quantity)
    shipments = np.zeros((*scenario.demand.shape, scenario.shipping_ages), dtype=np.int64)
    given = scenario.demand.copy(), cover, levels, np.array(stocks), depot
    return Plan(bought, shipments, levels) if _ship(*given, bought, shipments) else None


@kernel
def _ship(
    demand: Units,
    cover: Units,
    levels: Units,
    stocks: Units,
    depot: Units,
    bought: Units,
    shipments: Units,
) -> bool:
    """Fill in the shipments, and what is bought on each day for which that is given as −1."""
    wanted = np.zeros(len(stocks), np.int64)
    for day in range(len(bought)):
        total, neediest = 0, -1
        for i, stock in enumerate(stocks):
            wanted[i] = 0
            if must_order(stock, levels[i]):
                wanted[i] = max(0, demand[i, day : day + cover[i]].sum() - stock.sum())
                total += wanted[i]
                if neediest < 0 or wanted[i] > wanted[neediest]:
                    neediest = i
        if bought[day] < 0:
            bought[day] = max(0, total - depot.sum()) if must_order(depot, levels[-1]) else 0
        elif bought[day]:
            if neediest < 0:
                return False
            wanted[neediest] += max(0, bought[day] - total)
        depot[0] = bought[day]
        for i, stock in enumerate(stocks):
            for age in range(len(depot) - 1, -1, -1):  # oldest first
                units = shipments[i, day, age] = min(depot[age], wanted[i])
                depot[age] -= units
                wanted[i] -= units
                stock[age + 1] += units
            sell_and_close(stock, demand[i, day])
        close_day(depot)
    return True


def _cover_days(scenario: Scenario) -> list[int]:
    """For each retailer, the days between orders at which ordering and holding cost least."""
    days = np.arange(1, scenario.shelf_life)
    return [
        1 + int(np.argmin(retailer.order_cost / days + retailer.holding_cost * mean * days / 2))
        for retailer, mean in zip(scenario.retailers, scenario.demand.mean(axis=1), strict=True)
    ]
