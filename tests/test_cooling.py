"""Prices that are slow to reach their best: over many days, far off, or with free levels."""

from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from perishable import base_case, solve
from perishable.optimize.decomposition import quantity_prices
from perishable.optimize.decomposition.graph import build_graph, level_ranges
from perishable.optimize.decomposition.linear_prices import price_floor, tune_linear_prices
from perishable.optimize.decomposition.tilt import Tilt
from perishable.optimize.money import Money
from perishable.optimize.pooled_prices import pooled_prices


@pytest.mark.parametrize("seed", range(4))
def test_momentum_reaches_a_higher_bound_in_as_many_sweeps(seed, monkeypatch):
    free_orders = {"order_cost": 0, "lost_sale_cost": 150}
    scenario = base_case(
        seed, periods=60, shelf_life=9, demand={"retailers": 9}, retailers=free_orders
    )
    graph, quantity = build_graph(scenario, level_ranges(scenario)), 94
    daily = pooled_prices(scenario, Money.of(scenario).rates, price_floor(graph), quantity)

    def bound():
        prices = quantity_prices.starting_prices(graph, daily)._replace(tilt=Tilt(gain=0))
        for share in (0.12, 0.06, 0.04, 0.025):
            prices = quantity_prices.tune_quantity_prices(
                graph, prices, quantity, 24 * share, lambda: False
            )
        return quantity_prices.priced_bounds(graph, prices.by_order, quantity)[quantity]

    with_momentum = bound()
    monkeypatch.setattr(quantity_prices, "MOST_MOMENTUM", 0)
    assert with_momentum > 1.001 * bound()


def test_a_dear_shortage_on_the_first_days_gets_its_price(monkeypatch):
    """Steps do not reach it, and the shared shelf misprices the other days. Then 2% remains."""
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    scenario = import_module("solver_map").random_scenario(6198)
    result = solve(scenario, method="decomposition", gap=0.018, progress=False)
    assert result.gap <= 0.018


@pytest.mark.parametrize("seed", range(5))
def test_with_free_levels_the_bound_rises_as_the_prices_cool(seed):
    """If the shares of the levels swing to and fro, it falls now and then."""
    free = {"reorder_level": "free"}
    scenario = base_case(seed, periods=80, demand={"retailers": 4}, retailers=free)
    graph, quantity = build_graph(scenario, level_ranges(scenario), 42), 41
    steps = np.geomspace(10, 0.1, 100)
    linear = tune_linear_prices(graph, quantity, np.zeros(80), steps, lambda bound: False)
    prices, bounds = quantity_prices.starting_prices(graph, linear.daily), []
    for temperature in np.geomspace(3, 0.15, 14):
        prices = quantity_prices.tune_quantity_prices(
            graph, prices, quantity, temperature, lambda: False
        )
        bounds.append(quantity_prices.priced_bounds(graph, prices.by_order, quantity)[quantity])
    assert (np.diff(bounds[2:]) > 0).all()
