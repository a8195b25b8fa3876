"""Better quantities on the same order days, against enumeration and the replay."""

import itertools

import numpy as np
import pytest
from test_lagrangian import first_round, new_search
from test_replan import first_plan, real_cost, slow_scenario

from perishable import base_case, replay
from perishable.optimize import polish as polishing
from perishable.optimize.greedy import greedy_plan
from perishable.optimize.level_plan import level_plan
from perishable.optimize.milp import Controls
from perishable.optimize.polish import Calendar, polish, polished_plan


@pytest.mark.parametrize("seed", range(24))
def test_polishing_keeps_the_rules_and_never_costs_more(seed):
    scenario = slow_scenario(seed, days=20)
    if seed % 2:
        scenario = scenario.replace(warehouse={"order_quantity": 14})
    planner, _ = first_plan(scenario, quantity=14)
    orders = polish(scenario, Calendar.of(planner.search.best), Controls())
    assert real_cost(scenario, orders) <= planner.search.cost
    assert not orders[planner.found.orders == 0].any()


@pytest.mark.parametrize("seed", range(6))
def test_polishing_finds_the_best_quantities_for_two_retailers_that_order_daily(seed):
    demand = np.random.default_rng(seed).integers(1, 5, (2, 4))
    scenario = base_case(
        periods=4,
        shelf_life=6,
        review="optional",
        demand={"values": demand},
        retailers={"reorder_level": 9, "order_cost": 0},
        warehouse={"order_quantity": 4},
    )
    splits = itertools.product(range(5), repeat=4)
    best = min(real_cost(scenario, np.array([own, 4 - np.array(own)])) for own in splits)
    start = replay(scenario, level_plan(scenario, np.full((2, 4), 2)))
    assert real_cost(scenario, polish(scenario, Calendar.of(start), Controls())) == best


def test_the_first_lagrangian_round_gains_from_it_where_orders_are_free(monkeypatch):
    draw = np.random.default_rng(0)
    scenario = base_case(
        periods=40,
        shelf_life=7,
        demand={"values": draw.poisson(40, (6, 40)) * (draw.random((6, 40)) < 0.6)},
        retailers={"reorder_level": 8, "order_cost": 0},
    )
    polished = first_round(scenario).cost
    monkeypatch.setattr(polishing, "MOST_POLISHED", 0)
    assert polished < first_round(scenario).cost


def test_a_plan_past_the_limit_is_left_alone(monkeypatch):
    scenario = base_case(periods=20)
    search, plan = new_search(scenario), greedy_plan(scenario)
    monkeypatch.setattr(polishing, "MOST_POLISHED", scenario.demand.size)
    assert search.offer(polished_plan(search, plan)) < replay(scenario, plan).total_cost
    monkeypatch.setattr(polishing, "MOST_POLISHED", scenario.demand.size - 1)
    assert polished_plan(search, plan) is None
