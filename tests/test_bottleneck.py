"""The MILP for the largest Q with a plan, against a plain search through every stock."""

from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest
from test_overflow import intermittent, largest_quantity, never

from perishable import replay, solve
from perishable.optimize.decomposition import bottleneck as bottleneck_module
from perishable.optimize.decomposition import overflow as overflow_module
from perishable.optimize.decomposition.best_first import BestFirst
from perishable.optimize.decomposition.bottleneck import Bottlenecks, Look
from perishable.optimize.decomposition.overflow import EFFORTS, Overflow
from perishable.optimize.decomposition.passage import Passage, Walker
from perishable.optimize.level_plan import level_plan

THOROUGH = Look(10_000)
NO_OPENING_STOCK = 99  # as the youngest age


def scaled(scenario, factor):
    levels = [factor * at.reorder_level for at in scenario.retailers]
    return scenario.replace(
        demand={"values": factor * scenario.demand}, retailers={"reorder_level": levels}
    )


@pytest.mark.parametrize("seed", range(45))
def test_it_meets_the_largest_q_that_has_a_plan_and_gives_that_plan(seed):
    scenario = intermittent(seed, youngest=NO_OPENING_STOCK)
    largest, bottlenecks = largest_quantity(seed, NO_OPENING_STOCK), Bottlenecks(scenario, never)
    assert bottlenecks.first_refuted(range(1, 99), THOROUGH, 0) == largest + 1
    if largest:
        plan = replay(scenario, level_plan(scenario, bottlenecks.way)).plan
        assert (plan.warehouse_orders == largest).all()


@pytest.mark.parametrize("seed", range(30))
def test_no_look_rules_out_a_q_that_has_a_plan(seed):
    """Not with opening stock, on short stretches, or with too few nodes."""
    scenario, largest = intermittent(seed, youngest=1), largest_quantity(seed, 1)
    for look in (THOROUGH, Look(10_000, 1.5), Look(1, 2)):
        assert Bottlenecks(scenario, never).first_refuted(range(1, 99), look, seed % 9) > largest


@pytest.mark.parametrize("seed", range(9))
def test_large_numbers_rule_out_no_plan(seed):
    scenario = scaled(intermittent(seed, youngest=NO_OPENING_STOCK), 100_003)
    quantity = 100_003 * largest_quantity(seed, NO_OPENING_STOCK)
    assert not Bottlenecks(scenario, never).refutes(quantity, range(9), THOROUGH.nodes)


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 6, 7])  # two or three retailers
def test_stretches_cover_a_long_horizon(seed, monkeypatch):
    monkeypatch.setattr(bottleneck_module, "LONGEST_STRETCH", 30)
    scenario = intermittent(seed, days=70, scale=4, youngest=NO_OPENING_STOCK)
    bottlenecks, walker = Bottlenecks(scenario, never), Walker(scenario, never)
    first = bottlenecks.first_refuted(range(1, 99), THOROUGH, 0)
    assert bottlenecks.way is None
    assert isinstance(walker.walk(first - 1, (3000,)), Passage)
    assert not isinstance(walker.walk(first, (3000,)), Passage)


def test_a_way_leads_the_narrowest_walks_to_the_limit(monkeypatch):
    narrowest = {n: each._replace(widths=(1,), later=[THOROUGH]) for n, each in EFFORTS.items()}
    monkeypatch.setattr(overflow_module, "EFFORTS", narrowest)
    missed = 0
    for seed in range(45):
        overflow = Overflow(intermittent(seed, youngest=NO_OPENING_STOCK), never)
        largest = largest_quantity(seed, NO_OPENING_STOCK)
        overflow.stops_at(98, planned=0)
        missed += overflow.passes < largest
        assert overflow.look_closer(99) == largest + 1 == overflow.passes + 1
    assert missed >= 5


def test_it_works_where_highs_has_run_with_more_threads():
    def after_other_work():
        other = highspy.Highs()
        other.silent()
        other.setOptionValue("threads", 2)
        other.minimize(other.addBinary())
        return Bottlenecks(intermittent(0), never).refutes(90, range(9), THOROUGH.nodes)

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(after_other_work).result()


def test_a_stop_proves_nothing():
    bottlenecks = Bottlenecks(intermittent(0), lambda: True)
    assert bottlenecks.first_refuted(range(1, 99), THOROUGH, 0) == 99


def test_beams_step_ever_further_above_the_last_q_that_walks_get_through(monkeypatch):
    scenario = intermittent(0, days=30, scale=40).replace(retailers={"lost_sale_cost": 200})
    limit = solve(scenario, progress=False).ledger.plan.warehouse_orders[0]
    walk, turn, tried = Walker.walk, BestFirst._take_turn, set()
    monkeypatch.setattr(Walker, "walk", lambda self, q, *rest: walk(self, q, *rest) if q < 9 else 0)
    monkeypatch.setattr(BestFirst, "_take_turn", lambda self, q: (tried.add(q), turn(self, q)))
    found = solve(scenario, method="decomposition", progress=False)
    assert found.ledger.plan.warehouse_orders[0] >= 0.95 * limit
    assert len(tried) <= 4 * np.log2(limit)
