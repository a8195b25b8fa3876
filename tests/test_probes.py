"""Quick beams that look for the last Q with a plan, against a plain search through every stock."""

from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from test_overflow import intermittent, largest_quantity

from perishable import Scenario, base_case, replay, solve
from perishable.optimize.decomposition.best_first import BestFirst
from perishable.optimize.decomposition.bounds import QuantityBounds
from perishable.optimize.decomposition.graph import build_graph, level_ranges
from perishable.optimize.decomposition.overflow import Overflow
from perishable.optimize.decomposition.planner import Findings
from perishable.optimize.decomposition.probes import Probes
from perishable.optimize.greedy import order_nothing
from perishable.optimize.level_plan import level_plan
from perishable.optimize.search import Search, SolveOptions


@pytest.fixture
def pool():
    with ThreadPoolExecutor(2) as threads:
        yield threads


def new_probes(scenario, pool):
    search = Search(scenario, SolveOptions(0, None, "auto", "strong", 1))
    if not scenario.warehouse.order_quantity:
        search.offer(order_nothing(scenario))
    ranges = level_ranges(scenario)
    bounds = QuantityBounds(search, build_graph(scenario, ranges), search.prove)
    return Probes(bounds, ranges, defaultdict(Findings), pool)


def six_slow_retailers(seed, **changes):
    draw = np.random.default_rng(seed)
    return base_case(
        periods=40,
        shelf_life=12,
        demand={"values": draw.poisson(6, (6, 40)) * (draw.random((6, 40)) < 0.3)},
        retailers={"reorder_level": 2, "lost_sale_cost": 200},
        **changes,
    )


def test_probes_nearly_always_end_at_the_last_q_that_has_a_plan(pool):
    exact = 0
    for seed in range(18):
        scenario, largest = intermittent(seed), largest_quantity(seed)
        probes = new_probes(scenario, pool)
        probes.climb(50, np.zeros(9))
        assert probes.stuck - 1 == probes.known <= largest
        assert not probes.may_reach(50)
        if probes.known:
            plan = replay(scenario, level_plan(scenario, probes.found[probes.known].orders)).plan
            assert (plan.warehouse_orders == probes.known).all()
        exact += probes.known == largest
    assert exact >= 16


def test_probes_go_on_once_a_plan_is_found_where_they_got_stuck(pool):
    probes = new_probes(six_slow_retailers(0), pool)
    probes.climb(2, np.zeros(40))
    assert (probes.known, probes.stuck) == (2, np.inf)
    probes.climb(50, np.zeros(40))
    assert not probes.may_reach(50)
    probes.found[probes.stuck].cost = 1.0
    assert probes.may_reach(50)


def test_one_try_is_enough_where_walks_and_probes_end_at_the_same_q(pool):
    for seed in range(6):
        probes, largest = new_probes(intermittent(seed), pool), largest_quantity(seed)
        assert probes.bounds.overflow.stops_at(50, 0)
        probes.climb(50, np.zeros(9))
        assert {q for q in probes.found if q > largest} == {largest + 1} == {probes.stuck}


def test_the_first_q_at_which_probes_get_stuck_gets_beams_as_wide_as_any_above(pool):
    scenario = six_slow_retailers(0)
    bounds, ranges = new_probes(scenario, pool).bounds, level_ranges(scenario)
    search = BestFirst(bounds, ranges, build_graph(scenario, ranges), pool)
    search._take_turn = lambda quantity: search._turns.update([quantity])
    search._probes._stuck, search._turns[8] = 5, 4
    bounds.values[8] = 0
    while search._work_on_overflow(np.isin(bounds.quantities, [5, 6, 8])):
        pass
    assert search._turns == {5: 4, 8: 4}


@pytest.mark.parametrize(("looks", "turns"), [(0, 3), (1, 3), (2, 4), (5, 5)])
def test_the_best_plan_gets_wider_beams_between_closer_looks(pool, looks, turns):
    scenario = six_slow_retailers(0)
    probes, ranges = new_probes(scenario, pool), level_ranges(scenario)
    probes.climb(4, np.zeros(40))
    search = BestFirst(probes.bounds, ranges, build_graph(scenario, ranges), pool)
    search._take_turn = lambda quantity: search._turns.update([quantity])
    search._probes._stuck, probes.bounds.overflow.looks, probes.bounds.values[8] = 5, looks, 0
    search.bounds.narrow_down_overflow = lambda: False
    while search._work_on_overflow(np.isin(probes.bounds.quantities, [4, 8])):
        pass
    assert search._turns[4] == turns


def test_the_last_plan_of_the_probes_is_polished(pool):
    savings = []
    for seed in range(3):
        probes = new_probes(six_slow_retailers(seed), pool)
        probes.climb(50, np.zeros(40))
        search, probed = probes.bounds.search, [each.orders for each in probes.found.values()]
        plans = [level_plan(search.scenario, orders) for orders in probed if orders is not None]
        savings.append(
            min(replay(search.scenario, plan).total_cost for plan in plans) - search.cost
        )
    assert min(savings) >= 0 < max(savings)


def test_the_first_q_in_doubt_gets_its_joint_programme_before_any_closer_look(monkeypatch):
    """Here that refutes it in two seconds, and the looks take half a minute in vain."""
    monkeypatch.setattr(Overflow, "look_closer", lambda *_: pytest.fail("a look came first"))
    scenario = Scenario(
        periods=120,
        shelf_life=13,
        min_remaining_life=10,
        ordering="level",
        review="optional",
        demand={"mean": [1.0, 1.5, 3.5, 2.0, 1.9], "seed": 500072},
        warehouse={"order_cost": 20},
        retailers={"order_cost": 0, "lost_sale_cost": 70},
    )
    result = solve(scenario, progress=False)
    assert (result.total_cost, result.lower_bound) == pytest.approx((13083, 13083))


def test_probes_try_no_other_q_than_one_that_is_given(pool):
    held = six_slow_retailers(0, warehouse={"order_quantity": 9})
    assert not new_probes(held, pool).may_reach(9)


@pytest.mark.parametrize("seed", range(3))
def test_probes_lead_to_the_same_plan_on_one_thread_as_on_two(seed, monkeypatch):
    climb, climbed = Probes.climb, []
    monkeypatch.setattr(Probes, "climb", lambda *given: climbed.append(climb(*given)))
    scenario = six_slow_retailers(seed)
    one, two = (solve(scenario, gap=0.04, threads=n, progress=False) for n in (1, 2))
    assert climbed
    assert (one.total_cost, one.lower_bound) == (two.total_cost, two.lower_bound)
