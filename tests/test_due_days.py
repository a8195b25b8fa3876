"""The programme over due days, against enumeration and the joint programme."""

import tracemalloc

import numpy as np
import pytest
from enumeration import COSTS, optimum, random_scenario
from test_total_stock import joint_optima, longer_scenario

from perishable import Scenario, base_case
from perishable.model.stock import REVIEWS
from perishable.optimize import due_days
from perishable.optimize.due_days.programme import Programme
from perishable.optimize.greedy import greedy_plan
from perishable.optimize.search import Search, SolveOptions
from perishable.optimize.total_stock import build_totals, cheapest


def busy_scenario(seed, count=3, periods=10, **changes):
    """Reorder levels far below a day's demand, so that many totals cannot be shared out."""
    draw = np.random.default_rng(seed)
    shelf_life = int(draw.integers(2, 6))
    stocks = draw.integers(0, 9, (count, shelf_life - 1)) * (seed % 4 == 0)
    return Scenario(
        ordering="level",
        review=REVIEWS[seed % 3],
        shelf_life=shelf_life,
        min_remaining_life=1,
        demand={"values": draw.poisson(draw.uniform(9, 14, (count, 1)), (count, periods))},
        retailers={
            "reorder_level": draw.integers(0, 3, count).tolist(),
            "order_cost": draw.choice([0, 5, 40, 200], count).tolist(),
            "lost_sale_cost": int(draw.choice([8, 20, 100])),
            "opening_stock": [dict(enumerate(stock, 1)) for stock in stocks.tolist()],
        },
        **changes,
    )


def outcome(scenario, quantity, size=200, width=500, limit=1e9, useless=-np.inf):
    programme = Programme(scenario, build_totals(scenario, size))
    return programme.run(quantity, useless, limit, width, lambda: False)


def searched(scenario, threads=1):
    search = Search(scenario, SolveOptions(0, None, "auto", "strong", threads))
    search.offer(greedy_plan(scenario))
    due_days.run(search)
    return search


def assert_bounds_hold(scenario, optima):
    """Whatever is dropped: by a small table of totals, a narrow beam, a limit or an early end."""
    for quantity, best in optima.items():
        near = min(best, 1e9) * 1.02
        for given in (
            {},
            {"size": 4},
            {"width": 2},
            {"limit": near},
            {"width": 1, "useless": near},
        ):
            assert outcome(scenario, quantity, **given).bound <= best + 1e-6


@pytest.mark.parametrize("seed", range(30))
def test_no_plan_of_a_tiny_case_costs_less(seed):
    scenario = random_scenario(seed, "level", review=REVIEWS[seed % 3])
    levels = [at.reorder_level or 0 for at in scenario.retailers]
    losses = [at.lost_sale_cost + 8 for at in scenario.retailers]  # or no sale is worth making
    scenario = scenario.replace(retailers={"reorder_level": levels, "lost_sale_cost": losses})
    held = {q: scenario.replace(warehouse={"order_quantity": q}) for q in range(1, 5)}
    assert_bounds_hold(scenario, {quantity: optimum(each) for quantity, each in held.items()})


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize(
    ("kind", "quantities"), [(longer_scenario, range(2, 16, 2)), (busy_scenario, range(22, 48, 4))]
)
def test_no_plan_of_a_longer_case_costs_less(kind, quantities, seed):
    scenario = kind(seed)
    optima = dict(zip(quantities, joint_optima(scenario, quantities), strict=True))
    assert_bounds_hold(scenario, optima)


def test_it_remembers_whose_the_stock_is():
    """The 20 units left on day 1 suit only the first shop, and the 15 on day 2 only the second."""
    scenario = Scenario(
        ordering="level",
        review="optional",
        shelf_life=5,
        demand={"values": [[5, 10, 10, 15], [5, 25, 15, 20]]},
        retailers={"reorder_level": 0, "order_cost": 50, "lost_sale_cost": 100},
    )
    assert next(joint_optima(scenario, [30])) == np.inf
    assert cheapest(build_totals(scenario, 200), 30) < 2000
    assert outcome(scenario, 30, limit=1e9).bound == pytest.approx(1e9)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("held", [None, 33])
def test_the_search_bounds_every_q(seed, held):
    scenario = busy_scenario(seed, warehouse={"order_quantity": held})
    assert due_days.applies(scenario)
    search, quantities = searched(scenario), [held] if held else range(1, 60)
    optima = np.array(list(joint_optima(scenario, quantities)))
    assert (search.by_quantity.take(quantities, mode="clip") <= optima + 1e-6).all()
    assert search.bound <= optima.min() + 1e-6


def test_it_closes_a_gap_that_the_total_stock_leaves():
    scenario = base_case(
        periods=40, shelf_life=8, demand={"retailers": 4, "mean": 150}, retailers={"order_cost": 90}
    )
    search = searched(scenario)
    totals = build_totals(scenario, 4000)
    by_total = min(cheapest(totals, quantity) for quantity in range(580, 620))
    assert search.gap < (1 - by_total / search.cost) / 3


@pytest.mark.parametrize("seed", range(4))
def test_threads_and_the_unit_of_money_change_nothing(seed):
    scenario = busy_scenario(seed, count=4, periods=25)
    retailers = {key: [1e-7 * getattr(at, key) for at in scenario.retailers] for key in COSTS}
    warehouse = {key: 1e-7 * getattr(scenario.warehouse, key) for key in COSTS}
    usual = searched(scenario)
    tiny = searched(scenario.replace(retailers=retailers, warehouse=warehouse), threads=2)
    assert np.array_equal(usual.best.plan.shipments, tiny.best.plan.shipments)
    assert tiny.bound * 1e7 == pytest.approx(usual.bound)


def test_the_memory_estimate_covers_it():
    scenario = base_case(periods=12, demand={"retailers": 4, "mean": 2000})
    assert due_days.applies(scenario)
    searched(busy_scenario(1))  # compiles
    tracemalloc.start()
    searched(scenario, threads=2)
    peak = tracemalloc.get_traced_memory()[1] / 1e9
    tracemalloc.stop()
    assert peak < due_days.estimate_gigabytes(scenario)
