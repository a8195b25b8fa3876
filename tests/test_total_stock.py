"""The bound from the retailers' total stock, against enumeration and the joint programme."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from enumeration import COSTS, optimum, random_scenario

from perishable import Scenario, base_case, solve
from perishable.model.stock import REVIEWS
from perishable.optimize.decomposition.graph import build_graph, level_ranges
from perishable.optimize.decomposition.joint import JointProgramme
from perishable.optimize.greedy import greedy_plan, simple_bound
from perishable.optimize.money import Money
from perishable.optimize.search import Search, SolveOptions
from perishable.optimize.total_stock import (
    bound_quantities,
    build_totals,
    cheapest,
    estimate_gigabytes,
)


def longer_scenario(seed):
    """Twelve days, with some far slower or busier than the rest."""
    draw = np.random.default_rng(seed)
    count, shelf_life = int(draw.integers(2, 4)), int(draw.integers(2, 7))
    rates = {key: draw.choice(values, draw.choice([1, count])) for key, values in COSTS.items()}
    rates["lost_sale_cost"] = rates["lost_sale_cost"] + 4
    stocks = draw.integers(0, 4, (count, shelf_life - 1)) * (seed % 4 == 0)
    return Scenario(
        ordering="level",
        review=REVIEWS[seed % 3],
        shelf_life=shelf_life,
        min_remaining_life=1,
        demand={"values": draw.poisson(3 * draw.choice([0, 1, 1, 1, 3], (count, 12)))},
        retailers={key: np.resize(values, count).tolist() for key, values in rates.items()}
        | {
            "reorder_level": draw.integers(0, 5, count).tolist(),
            "opening_stock": [dict(enumerate(stock, 1)) for stock in stocks.tolist()],
        },
    )


def joint_optima(scenario, quantities):
    graph, warehouse = build_graph(scenario, level_ranges(scenario)), scenario.warehouse
    prices = np.zeros((*scenario.demand.shape, graph.surplus_from.max() + 1))
    with ThreadPoolExecutor(1) as pool:
        for quantity in quantities:
            *_, least = JointProgramme(graph, quantity, False).bounds(prices, pool, lambda: False)
            buying = scenario.periods * (warehouse.order_cost + warehouse.unit_cost * quantity)
            yield buying + least * Money.of(scenario).unit


def assert_bounds_hold(scenario, optima, sizes):
    """``optima`` are those of Q = 1, 2 and so on."""
    for totals in filter(None, (build_totals(scenario, size) for size in sizes)):
        for quantity, best in enumerate(optima, 1):
            assert cheapest(totals, quantity) <= best + 1e-6
            assert cheapest(totals.or_more(), quantity) <= min(optima[quantity - 1 :]) + 1e-6
            assert cheapest(totals.or_less(), quantity) <= min(optima[:quantity]) + 1e-6


@pytest.mark.parametrize("seed", range(40))
def test_no_plan_of_a_tiny_case_costs_less(seed):
    """Free levels too. In a small table the highest total must stand for many."""
    scenario = random_scenario(seed, "level", review=REVIEWS[seed % 3])
    optima = [optimum(scenario.replace(warehouse={"order_quantity": q})) for q in range(1, 5)]
    assert_bounds_hold(scenario, optima, (2, 5, 40))


@pytest.mark.parametrize("seed", range(40))
def test_no_plan_of_a_longer_case_costs_less(seed):
    scenario = longer_scenario(seed)
    assert_bounds_hold(scenario, list(joint_optima(scenario, range(1, 16))), (4, 15, 150))


def test_it_counts_the_orders_that_a_low_total_needs():
    """Q = 6 just meets demand, so both retailers order daily."""
    scenario = Scenario(
        ordering="level",
        demand={"values": [[3] * 4] * 2},
        retailers={"reorder_level": 0, "order_cost": 7, "lost_sale_cost": 100},
    )
    exact = optimum(scenario.replace(warehouse={"order_quantity": 6}))
    assert cheapest(build_totals(scenario, 50), 6) == pytest.approx(exact)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("held", [None, 19])
def test_the_scan_bounds_every_q_from_any_plan(seed, held):
    scenario = base_case(
        seed, periods=12, demand={"retailers": 2}, warehouse={"order_quantity": held}
    )
    start = scenario.replace(warehouse={"order_quantity": held or 15 + 2 * seed})
    search = Search(scenario, SolveOptions(0, None, "auto", "strong", 1))
    search.offer(solve(start).ledger.plan)
    bound_quantities(search)
    quantities = [held] if held else range(1, 40)
    optima = np.array(list(joint_optima(scenario, quantities)))
    assert (search.by_quantity.take(quantities, mode="clip") <= optima + 1e-6).all()
    assert simple_bound(scenario) < search.bound <= optima.min() + 1e-6


def test_the_memory_estimate_covers_the_largest_table():
    scenario = base_case(demand={"retailers": 2, "mean": 20_000})
    search = Search(scenario, SolveOptions(0, None, "auto", "strong", 1))
    search.offer(greedy_plan(scenario))
    cheapest(build_totals(scenario, 10), 1)  # compiles
    tracemalloc.start()
    bound_quantities(search)
    peak = tracemalloc.get_traced_memory()[1] / 1e9
    tracemalloc.stop()
    assert peak < estimate_gigabytes(scenario) < 2 * peak
