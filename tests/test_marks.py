"""A thin graph waives a review only for a node whose forgotten ballast might save it."""

import numpy as np
import pytest

from perishable import Scenario
from perishable.model.stock import opening_stock, sell_and_close
from perishable.optimize.decomposition.graph import (
    LevelRange,
    build_graph,
    level_ranges,
    most_sizes,
    surplus_thresholds,
)
from perishable.optimize.decomposition.paths import cost_to_go
from perishable.optimize.decomposition.window import follow

WHOLE, MARKED = {"most_arcs": np.inf}, {"most_arcs": 0}
ALL_ALIKE = {**MARKED, "marks": False}


def one_shop(demand, level, shelf_life, **costs):
    return Scenario(
        ordering="level",
        shelf_life=shelf_life,
        demand={"values": [demand]},
        retailers={"reorder_level": level, **costs},
    )


def slow_shop(draw):
    demand = draw.integers(1, 5, 30) * (draw.random(30) < draw.uniform(0.1, 0.6))
    costs = {"order_cost": int(draw.choice([3, 150])), "holding_cost": draw.choice([0, 0.5])}
    level, life = int(draw.integers(2, 8)), int(draw.integers(4, 9))
    opening = draw.integers(0, 3, life - 1) * (draw.random() < 0.5)
    return one_shop(
        demand, level, life, opening_stock=dict(enumerate(opening.tolist(), 1)), **costs
    )


def small_orders(scenario, draw):
    """Mostly too small to put off a review alone, so that they land on each other's ballast."""
    stock, orders = opening_stock(scenario.retailers[0]), []
    level = scenario.retailers[0].reorder_level
    for demand in scenario.demand[0]:
        orders.append(draw.integers(level + 3) * (stock.sum() <= level and draw.random() < 0.6))
        stock[1] += orders[-1]
        sell_and_close(stock, demand)
    return np.array(orders)


def cost(graph, orders):
    return follow(graph, 0, 0, orders, 0)[1]


@pytest.mark.parametrize("seed", range(40))
def test_no_real_orders_cost_more_in_a_thin_graph(seed):
    draw = np.random.default_rng(seed)
    scenario = slow_shop(draw)
    level = scenario.retailers[0].reorder_level
    ranges = [[LevelRange(level - seed % 4 // 3 * 2, level)]]
    whole = build_graph(scenario, ranges, **WHOLE)
    budgets = ALL_ALIKE, MARKED, {"most_arcs": len(whole.head) / 2}
    thin = [build_graph(scenario, ranges, **budget) for budget in budgets]
    for orders in (small_orders(scenario, draw) for _ in range(100)):
        assert max(cost(graph, orders) for graph in thin) <= cost(whole, orders) < np.inf


def test_ballast_saves_reviews_only_once_an_order_has_landed_on_it():
    scenario = one_shop([0] * 5, level=3, shelf_life=8, order_cost=100, holding_cost=0)
    ranges = level_ranges(scenario)
    whole, marked, alike = (
        build_graph(scenario, ranges, **budget) for budget in (WHOLE, MARKED, ALL_ALIKE)
    )
    once, twice = np.array([2, 0, 0, 0, 0]), np.array([2, 2, 0, 0, 0])
    assert cost(alike, once) < cost(marked, once) == cost(whole, once)
    assert cost(marked, twice) == cost(whole, twice) < cost(whole, once)


def test_marks_win_back_most_of_what_thinning_loses():
    bounds = np.zeros(3)
    for seed in range(10):
        draw = np.random.default_rng(seed)
        demand = draw.poisson(6, 60) * (draw.random(60) < 0.4)
        scenario = one_shop(demand, level=8, shelf_life=7, order_cost=100, lost_sale_cost=50)
        for column, budget in enumerate((ALL_ALIKE, MARKED, WHOLE)):
            graph = build_graph(scenario, level_ranges(scenario), **budget)
            bounds[column] += cost_to_go(graph, np.zeros((1, 60, graph.surplus_from.max() + 1)))[0]
    alike, marked, whole = bounds
    assert 0 <= whole - marked < (whole - alike) / 4


def test_marks_stop_at_the_size_that_was_estimated():
    scenario = one_shop([0, 0, 0, 0, 1] * 24, level=30, shelf_life=40)
    ranges = level_ranges(scenario)
    graph = build_graph(scenario, ranges, **MARKED)
    thin, _ = most_sizes(scenario, ranges, surplus_thresholds(scenario, ranges))
    assert len(graph.stock) + len(graph.head) == pytest.approx(thin.sum(), rel=0.05)
