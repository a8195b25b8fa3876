"""Linear prices under which no order passes Q, and prices per quantity that serve several Q."""

from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from enumeration import optimum, random_scenario

from perishable import base_case, solve
from perishable.model.stock import REVIEWS
from perishable.optimize.decomposition import tuning
from perishable.optimize.decomposition.bounds import QuantityBounds
from perishable.optimize.decomposition.graph import build_graph, level_ranges
from perishable.optimize.decomposition.graphs import Graphs
from perishable.optimize.decomposition.linear_bounds import LinearBounds
from perishable.optimize.decomposition.linear_prices import price_floor, tune_linear_prices
from perishable.optimize.decomposition.one_quantity import OneQuantity
from perishable.optimize.decomposition.paths import cost_by_range, cost_to_go
from perishable.optimize.decomposition.planner import Findings, Planner
from perishable.optimize.decomposition.quantity_prices import (
    priced_bounds,
    starting_prices,
    tune_quantity_prices,
)
from perishable.optimize.greedy import order_nothing
from perishable.optimize.money import Money
from perishable.optimize.search import Search, SolveOptions


def never(*_):
    return False


@pytest.mark.parametrize("seed", range(40))
def test_capped_paths_cost_what_they_do_with_a_price_for_each_order(seed):
    """One keeps the best arc of each run, and the other tries every order of every node."""
    draw = np.random.default_rng(seed)
    scenario = base_case(
        periods=15,
        shelf_life=int(draw.integers(3, 8)),
        review=REVIEWS[seed % 3],
        demand={"values": draw.poisson(5, (3, 15)) * (draw.random((3, 15)) < 0.8)},
        retailers={"reorder_level": (0, 3, 12, "free")[seed % 4]},
    )
    graph, largest = build_graph(scenario, level_ranges(scenario)), int(draw.integers(1, 45))
    daily = price_floor(graph) * draw.normal(0.5, 1, 15)
    linear = tune_linear_prices(graph, largest, daily, np.ones(1), never, largest_order=largest)
    by_order = starting_prices(graph, daily, largest).by_order
    paths = cost_by_range(graph, cost_to_go(graph, by_order)).min(axis=1).sum()
    assert linear.paths_cost == pytest.approx(paths)
    assert priced_bounds(graph, by_order, largest)[largest] >= linear.bound(largest) - 1e-6
    assert linear.bound(largest + 1) == -np.inf


@pytest.mark.parametrize("seed", range(40))
def test_capped_prices_bound_each_q_up_to_the_cap(seed):
    scenario = random_scenario(seed, "level", review=REVIEWS[seed % 3])
    scenario = scenario.replace(warehouse={"order_cost": 0, "unit_cost": 0})
    graph, largest = build_graph(scenario, level_ranges(scenario)), 1 + seed % 5
    start, steps = np.zeros(scenario.periods), np.geomspace(30, 0.1, 150)
    linear = tune_linear_prices(graph, largest, start, steps, never, largest_order=largest)
    for quantity in range(1, largest + 1):
        best = optimum(scenario.replace(warehouse={"order_quantity": quantity}))
        assert linear.bound(quantity) * Money.of(scenario).unit <= best + 1e-6


def test_prices_below_the_cost_of_waste_close_a_q_that_nearly_fills_the_shelves(monkeypatch):
    """With a floor under the prices, 2% remains after every round."""
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    result = solve(import_module("solver_map").random_scenario(7152), progress=False)
    assert result.gap <= 0.01


@pytest.mark.parametrize("seed", range(3))
def test_prices_for_a_span_of_q_keep_most_of_their_gain_on_all_of_it(seed):
    scenario = base_case(
        seed,
        periods=40,
        shelf_life=8,
        demand={"mean": 30, "retailers": 4},
        retailers={"order_cost": 180, "reorder_level": 6},
    )
    graph, span = build_graph(scenario, level_ranges(scenario)), np.arange(118, 123)
    linear = tune_linear_prices(graph, 120, np.zeros(40), np.geomspace(10, 0.1, 200), never)

    def gains(quantity, below):
        prices = starting_prices(graph, linear.daily)
        for temperature in (8, 4, 2):
            prices = tune_quantity_prices(graph, prices, quantity, temperature, never, below)
        return priced_bounds(graph, prices.by_order, span[-1])[span] - linear.bound(span)

    alone, shared = gains(120, 0), gains(122, 4)
    assert shared.min() > 0.6 * alone[2] > max(0, *alone[[0, 1, 3, 4]])


def test_a_q_between_two_tuned_ones_is_tuned_only_if_that_may_gain_much(monkeypatch):
    scenario = base_case(periods=40, demand={"mean": 60}, retailers={"order_cost": 150})
    graph = build_graph(scenario, level_ranges(scenario))

    def gain_and_share_of_gap(ends, worth):
        monkeypatch.setattr(tuning, "WORTH_TUNING", worth)
        search = Search(scenario, SolveOptions(0, None, "auto", "strong", 1))
        search.offer(order_nothing(scenario))
        bounds = QuantityBounds(search, graph, search.prove)
        linear = LinearBounds(bounds, Graphs(search, level_ranges(scenario), graph), None)
        for quantity in (*ends, 300):
            before = bounds.values[300]
            linear.tune_finely(quantity, linear.tune_coarsely(quantity))
        return bounds.values[300] - before, (bounds.values[300] - before) / bounds.lacking(300)

    gain, share = gain_and_share_of_gap((250, 350), worth=0)
    assert gain > 0
    assert gain_and_share_of_gap((250, 350), worth=share / 2)[0] == gain
    assert gain_and_share_of_gap((299, 301), worth=share / 2)[0] == 0


def thick_with_ballast(seed):
    draw = np.random.default_rng(seed)
    return base_case(
        periods=40,
        shelf_life=9,
        review=REVIEWS[seed % 3],
        demand={"values": draw.poisson(4, (5, 40)) * (draw.random((5, 40)) < 0.5)},
        retailers={"reorder_level": 5},
    )


@pytest.mark.parametrize("seed", range(6))
def test_prices_from_a_sketch_give_nearly_the_same_bound(seed, monkeypatch):
    """Under ``required`` they would lose 2% to 3%, were the sketch taken as it is."""
    scenario = thick_with_ballast(seed)
    ranges = level_ranges(scenario)
    graph, thin = (build_graph(scenario, ranges, most_arcs=n, marks=False) for n in (np.inf, 0))
    assert len(thin.head) < len(graph.head) / 2

    monkeypatch.setattr(tuning, "THICK", 0)

    def bound(sketched_from):
        monkeypatch.setattr(tuning, "SKETCHED_FROM", sketched_from)
        search = Search(scenario, SolveOptions(0, None, "auto", "strong", 1))
        search.offer(order_nothing(scenario))
        bounds = QuantityBounds(search, graph, search.prove)
        linear = LinearBounds(bounds, Graphs(search, level_ranges(scenario), graph), None)
        linear.tune_finely(10, linear.tune_coarsely(10))
        return bounds.values[10]

    assert bound(0) == pytest.approx(bound(np.inf), rel=0.002)


@pytest.mark.parametrize("seed", range(6))
def test_cooling_on_a_sketch_gives_nearly_the_same_bound(seed):
    scenario = thick_with_ballast(seed)
    ranges = level_ranges(scenario)
    graph, thin = (build_graph(scenario, ranges, 10, most_arcs=n, marks=False) for n in (np.inf, 0))

    def bound(sketch):
        search = Search(scenario, SolveOptions(0, None, "auto", "strong", 1))
        search.offer(order_nothing(scenario))
        bounds = QuantityBounds(search, graph, search.prove)
        daily = tune_linear_prices(graph, 10, np.zeros(40), np.geomspace(9, 0.1), never, None, 10)
        planner = Planner(search, ranges, graph, 10, Findings())
        bounds.lift(10, daily.bound(10))
        OneQuantity(bounds, planner, daily.daily, range(10, 11), None, sketch).cool_span()
        return bounds.values[10]

    assert bound(thin.charging()) == pytest.approx(bound(None), rel=0.005)
