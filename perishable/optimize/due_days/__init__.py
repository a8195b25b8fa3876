"""Bounds and plans for ``level`` with few busy retailers, from the days on which each is due."""

from perishable.model.scenario import Scenario
from perishable.optimize import total_stock
from perishable.optimize.due_days import tuning
from perishable.optimize.due_days.programme import widest
from perishable.optimize.due_days.quantities import QuantitySearch
from perishable.optimize.polish import MOST_POLISHED
from perishable.optimize.search import Search


def run(search: Search) -> None:
    """Bound each Q by the total stock and then by due days, unless that has been done."""
    if len(search.by_quantity):
        return
    total_stock.bound_quantities(search)
    wanted = applies(search.scenario) and not search.finished
    if wanted and (totals := total_stock.totals_around_best(search, tuning.SPARE_DAYS)):
        QuantitySearch(search, totals).run()


def applies(scenario: Scenario) -> bool:
    levels, demand = [at.reorder_level for at in scenario.retailers], scenario.demand
    few = 1 < len(levels) <= tuning.MOST_RETAILERS and demand.size <= MOST_POLISHED
    if scenario.ordering != "level" or None in levels or not few:
        return False
    busy = sum(filter(None, levels)) <= tuning.MOST_LEVEL * demand.sum(axis=0).mean()
    return busy and widest(scenario) >= tuning.FIRST_WIDTH


def estimate_gigabytes(scenario: Scenario) -> float:
    """For the table of totals, and two turns side by side with costs ahead of their own."""
    totals = total_stock.estimate_gigabytes(scenario)
    return 3 * totals + 2 * 4 * tuning.MOST_CELLS / 1e9 if applies(scenario) else totals
