"""Plans from belief propagation: on all days at once, and day by day."""

import numpy as np
import pytest
from test_replan import new_planner, real_cost, slow_scenario, thinning

from perishable import base_case, solve
from perishable.optimize.decomposition import cooling, tuning
from perishable.optimize.decomposition.planner import PlanningTask
from perishable.optimize.decomposition.settling import settle_day_by_day


def task(planner, prices, number=1):
    return PlanningTask(planner.graph, planner.quantity, prices, 25.0, tuning.ROUNDS[number])


def day_by_day(planner, prices):
    return settle_day_by_day(planner.search, planner.graph, prices, planner.quantity, 5.0, 15)


@pytest.mark.parametrize("seed", range(18))
def test_days_that_are_fixed_in_turn_keep_q_and_the_rules_on_any_graph(seed):
    scenario = slow_scenario(seed, days=(1, 2, 9, 30, 31, 70)[seed % 6])
    orders = day_by_day(*new_planner(scenario, 11, **thinning(seed)))
    assert (orders.sum(axis=0) == 11).all()
    assert real_cost(scenario, orders) < np.inf


def test_a_q_with_no_plan_ends_after_its_retreats():
    scenario = base_case(periods=20, shelf_life=9, demand={"mean": 2, "retailers": 2})
    assert day_by_day(*new_planner(scenario, 30)) is None


def test_retreats_get_past_dead_ends(monkeypatch):
    few = {"shelf_life": 9, "demand": {"mean": 8, "retailers": 4}, "retailers": {"order_cost": 150}}
    cases = [new_planner(base_case(seed, periods=50, **few), 33) for seed in range(12)]

    def plans_found():
        return sum(day_by_day(*case) is not None for case in cases)

    with_retreats = plans_found()
    monkeypatch.setattr(tuning, "MOST_RETREATS", 0)
    assert with_retreats > plans_found()


def test_both_ways_beat_a_plain_beam_for_many_retailers_with_dear_orders(monkeypatch):
    """And so they take the time of wide beams."""
    monkeypatch.setattr(tuning, "DOUBTING_GAP", np.inf)  # so that only a plain beam runs
    dear, shares = {"demand": {"retailers": 20}, "retailers": {"order_cost": 190}}, np.ones((3, 2))
    for seed in range(3):
        planner, prices = new_planner(base_case(seed, periods=40, **dear), 200)
        planner.plan(task(planner, prices).with_width(40))  # as the settled beams
        plain, tried = planner.found.cost, set()
        for way in range(2):
            chosen, (settler,) = planner.choose_work(task(planner, prices), bound=0)
            found = settler(chosen)
            planner.offer_settled(settler, found)
            shares[seed, way] = min(map(planner.offer, found)) / plain
            tried.add(settler)
        chosen, settlers = planner.choose_work(task(planner, prices, 3), 0.99 * planner.found.cost)
        assert len(tried) == len(settlers) == 2 and chosen.effort.width < tuning.ROUNDS[3].width
    assert (shares < 1).all() and (shares.mean(axis=0) < 0.99).all()


def test_settling_at_once_saves_a_percent_for_many_retailers_with_dear_orders():
    scenario = base_case(periods=40, demand={"retailers": 20}, retailers={"order_cost": 190})
    planner, prices = new_planner(scenario, 200)
    planner.plan(task(planner, prices).with_width(40))  # as wide as the settled beams
    plain = planner.found.cost
    settled = planner._settle_at_once(task(planner, prices))
    assert min(map(planner.offer, settled)) < 0.99 * plain


def test_warmer_prices_settle_on_cheaper_plans_where_the_gap_is_wide():
    """Slow demand and dear orders, at 20 retailers whose usual scale is cold."""
    costs = np.zeros((4, 2))
    for seed, warm in np.ndindex(costs.shape):
        dear = {"reorder_level": 3, "order_cost": 160}
        demand = {"retailers": 20, "mean": 0.7}
        scenario = base_case(seed, periods=60, shelf_life=9, demand=demand, retailers=dear)
        planner, prices = new_planner(scenario, 19)
        work = task(planner, prices)._replace(gap_a_day=3.0, least_scale=60.0 * warm)
        costs[seed, warm] = min(map(planner.offer, planner._settle_at_once(work)))
    # Rounding differs between processors, and moves the cost of one plan by about 1%.
    assert costs[:, 1].sum() < 0.99 * costs[:, 0].sum() < np.inf


def test_among_many_retailers_one_beam_spares_the_first_round(monkeypatch):
    cooled = []
    monkeypatch.setattr(cooling, "tune_quantity_prices", lambda *given, **_: cooled.append(1))
    slow = {"demand": {"retailers": 60, "mean": 2}, "retailers": {"reorder_level": 2}}
    scenario = base_case(periods=40, shelf_life=7, review="optional", **slow)
    assert solve(scenario, method="decomposition", gap=0.02, progress=False).gap <= 0.02
    assert not cooled
