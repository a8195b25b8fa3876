"""One retailer takes all of Q every day. So each Q has at most one plan, and all can be tried."""

import numpy as np

from perishable.compiled import Floats, Units, kernel
from perishable.model.stock import must_order, opening_stock, sell_and_close
from perishable.optimize.cost_table import HOLDING, LOST_SALE, OUTDATE, UNIT
from perishable.optimize.decomposition.graph import ANY_LEVEL, level_ranges, surplus_thresholds
from perishable.optimize.level_plan import level_plan
from perishable.optimize.money import Money
from perishable.optimize.search import Search


def try_every_quantity(search: Search) -> None:
    """Find the optimum, given that ordering nothing has been offered where it is allowed."""
    scenario, held = search.scenario, search.scenario.warehouse.order_quantity
    (retailer,), rates = scenario.retailers, Money.of(scenario).rates
    level = ANY_LEVEL if retailer.reorder_level is None else retailer.reorder_level
    largest = held or surplus_thresholds(scenario, level_ranges(scenario)).max()
    opening, demand = opening_stock(retailer), scenario.demand[0].copy()
    least, best = np.inf, 0
    for quantity in range(held or 1, largest + 1):
        if search.must_stop:
            break
        cost = _shelf_cost(opening.copy(), demand, quantity, level, rates[0])
        cost += rates[:, UNIT].sum() * quantity * len(demand)  # the order costs are always the same
        if cost < least:
            least, best = cost, quantity
    if best:
        search.offer(level_plan(scenario, np.full(scenario.demand.shape, best)))
    if not search.must_stop:
        search.prove(search.cost)


@kernel
def _shelf_cost(stock: Units, demand: Units, quantity: int, level: int, rates: Floats) -> float:
    """Lost sales, waste and holding. Infinite if on some day the retailer may not order."""
    cost = 0.0
    for wanted in demand:
        if not must_order(stock, level):
            return np.inf
        stock[1] += quantity
        lost, wasted, held = sell_and_close(stock, wanted)
        cost += rates[LOST_SALE] * lost + rates[OUTDATE] * wasted + rates[HOLDING] * held
    return cost
