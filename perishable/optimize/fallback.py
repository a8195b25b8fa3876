"""A feasible plan that needs no search, for a method that is stopped before its first."""

import numpy as np

from perishable.plan import Plan
from perishable.scenario import Scenario
from perishable.stock import close_day, issue_oldest_first, must_order, opening_stock


def fallback_plan(scenario: Scenario) -> tuple[Plan, str]:
    """The plan, and what it does in a few words."""
    count, days = scenario.demand.shape
    levels = [location.reorder_level or 0 for location in scenario.locations]
    shipments = np.zeros((count, days, scenario.shipping_ages), dtype=np.int64)
    if scenario.ordering != "flexible" or any(scenario.warehouse.opening_stock):
        quantities = np.zeros(count + 1) if scenario.ordering == "fixed" else None
        return Plan(np.zeros(days), shipments, levels, quantities), "orders nothing"
    for retailer, location in enumerate(scenario.retailers):
        stock = opening_stock(location)
        for day, demand in enumerate(scenario.demand[retailer]):
            if must_order(stock, levels[retailer]):
                shipments[retailer, day, 0] = max(0, demand - stock.sum())
            stock[1] += shipments[retailer, day, 0]
            issue_oldest_first(stock, demand)
            close_day(stock)
    return Plan(shipments.sum(axis=(0, 2)), shipments, levels), "orders one day's demand at a time"
