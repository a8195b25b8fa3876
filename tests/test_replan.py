"""Windows of a level plan: their costs against the replay, and the search that replans them."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from perishable import RuleError, base_case, replay, solve
from perishable.model.stock import REVIEWS
from perishable.optimize.decomposition.beam import JointBeam
from perishable.optimize.decomposition.graph import build_graph, level_ranges
from perishable.optimize.decomposition.linear_prices import tune_linear_prices
from perishable.optimize.decomposition.planner import Findings, Planner
from perishable.optimize.decomposition.quantity_prices import (
    priced_bounds,
    starting_prices,
    tune_quantity_prices,
)
from perishable.optimize.decomposition.window import cut_window, follow
from perishable.optimize.level_plan import level_plan
from perishable.optimize.money import Money
from perishable.optimize.search import Search, SolveOptions


def slow_scenario(seed, days):
    draw = np.random.default_rng(seed)
    demand = draw.poisson(4, (5, days)) * (draw.random((5, days)) < 0.7)
    return base_case(
        periods=days,
        shelf_life=int(draw.integers(3, 8)),
        review=REVIEWS[seed % 3],
        demand={"values": demand},
        retailers={
            "reorder_level": draw.integers(2, 7, 5).tolist(),
            "order_cost": int(draw.choice([0, 20, 150])),
            "opening_stock": {2: int(draw.integers(3))},
        },
    )


def thinning(seed):
    """Whole graphs for the first nine seeds, then thin ones with and without marks."""
    return {"most_arcs": 0 if seed > 8 else np.inf, "marks": seed % 2 == 0}


def linear_prices(graph, quantity):
    start, steps = np.zeros(graph.surplus_from.shape[1]), np.geomspace(10, 0.1, 200)
    tuned = tune_linear_prices(graph, quantity, start, steps, lambda bound: False)
    return starting_prices(graph, tuned.daily)


def new_planner(scenario, quantity, most_arcs=np.inf, marks=True):
    search = Search(scenario, SolveOptions(0, None, "auto", "strong", 1))
    ranges = level_ranges(scenario)
    graph = build_graph(scenario, ranges, most_arcs=most_arcs, marks=marks)
    return Planner(search, ranges, graph, quantity, Findings()), linear_prices(graph, quantity)


def first_plan(scenario, quantity, **thinned):
    """A planner that holds what a narrow beam finds, and the prices that led it."""
    planner, prices = new_planner(scenario, quantity, **thinned)
    planner.offer(JointBeam(planner.search, planner.graph, prices.by_order, quantity, 1).search(8))
    return planner, prices


def real_cost(scenario, orders):
    try:
        return replay(scenario, level_plan(scenario, orders)).total_cost
    except RuleError:
        return np.inf


@pytest.mark.parametrize("seed", range(30))
def test_a_change_costs_in_its_window_what_it_costs_in_the_replay(seed):
    scenario, draw = slow_scenario(seed, days=12), np.random.default_rng(seed)
    planner, _ = first_plan(scenario, quantity=9)
    orders, allowed = planner.found.orders, 0

    for _ in range(25):
        first, retailers = int(draw.integers(12)), draw.permutation(5)[:3]
        days = slice(first, int(draw.integers(first, 12)) + 1)
        window, changed = cut_window(planner.graph, orders, retailers, days), orders.copy()
        day = draw.integers(days.start, days.stop)
        changed[retailers, day] = draw.multinomial(orders[retailers, day].sum(), [0.8, 0.2, 0])
        before, after = (
            sum(
                follow(window, row, window.first_node[row, 0], own, 0)[1]
                for row, own in enumerate(each[retailers, days].copy())
            )
            for each in (orders, changed)
        )
        real = real_cost(scenario, changed) - real_cost(scenario, orders)
        assert (after - before) * Money.of(scenario).unit == real
        allowed += 0 < abs(real) < np.inf
    assert allowed


@pytest.mark.parametrize("seed", range(18))
def test_replanning_keeps_q_and_the_rules_on_any_graph_and_any_number_of_threads(seed):
    scenario, plans = slow_scenario(seed, days=(1, 2, 9, 24, 40, 40)[seed % 6]), []
    for threads in (1, 2):
        planner, prices = first_plan(scenario, quantity=11, **thinning(seed))
        before = planner.search.cost
        with ThreadPoolExecutor(threads) as pool:
            planner.replan(prices, 10.0, 1e8, pool)
        assert real_cost(scenario, planner.found.orders) == planner.search.cost <= before < np.inf
        assert (planner.found.orders.sum(axis=0) == 11).all()
        plans.append(planner.found.orders)
    assert (plans[0] == plans[1]).all()


def test_a_window_in_which_nobody_orders_stays_as_it_is():
    scenario = base_case(periods=4, demand={"retailers": 3})
    planner, prices = first_plan(scenario, quantity=5)
    orders, inside = np.array([[5] * 4, [0] * 4, [0] * 4]), (np.array([1, 2]), slice(1, 3))
    window = cut_window(planner.graph, orders, *inside)
    beam = JointBeam(planner.search, window, prices.by_order[inside].copy(), np.zeros(2, int), 1)
    assert beam.search(10).tolist() == [[0, 0], [0, 0]]


def test_replanning_takes_a_poor_plan_most_of_the_way_to_the_optimum():
    scenario = base_case(
        periods=60,
        demand={"mean": 5, "retailers": 4},
        retailers={"order_cost": 100, "reorder_level": 4},
        warehouse={"order_quantity": 20},
    )
    optimum = solve(scenario, gap=0)
    planner, prices = first_plan(scenario, quantity=20)
    excess = planner.search.cost - optimum.total_cost
    with ThreadPoolExecutor(2) as pool:
        planner.replan(prices, 20.0, 1e9, pool)
    assert optimum.status == "optimal"
    assert planner.search.cost - optimum.total_cost < excess / 4


def test_cooling_keeps_raising_the_bound_of_many_retailers_with_dear_orders():
    """The prices run away if the splits leave out the orders that the paths find hopeless."""
    scenario = base_case(
        periods=60,
        shelf_life=9,
        review="optional",
        demand={"mean": 4, "retailers": 14},
        retailers={"order_cost": 190},
    )
    graph = build_graph(scenario, level_ranges(scenario))
    prices, bounds = linear_prices(graph, 50), []
    for temperature in np.geomspace(5, 0.05, 12):
        prices = tune_quantity_prices(graph, prices, 50, temperature, lambda: False)
        bounds.append(priced_bounds(graph, prices.by_order, 50)[50])
    assert bounds == sorted(bounds)
