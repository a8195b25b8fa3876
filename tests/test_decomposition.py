"""Every bound of the decomposition against plain enumeration, and its plans against the replay."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from enumeration import COSTS, optimum, random_scenario

from perishable import Plan, RuleError, Scenario, base_case, replay, solve
from perishable.model.stock import REVIEWS
from perishable.optimize.decomposition import estimate_size, joint, run, tuning
from perishable.optimize.decomposition.beam import JointBeam
from perishable.optimize.decomposition.dead_ends import first_dead_end
from perishable.optimize.decomposition.graph import ANY_ORDER, build_graph, level_ranges
from perishable.optimize.decomposition.joint import JointProgramme
from perishable.optimize.decomposition.linear_prices import tune_linear_prices
from perishable.optimize.decomposition.one_quantity import OneQuantity
from perishable.optimize.decomposition.overflow import Overflow
from perishable.optimize.decomposition.planner import Findings, Planner
from perishable.optimize.decomposition.quantity_prices import (
    priced_bounds,
    starting_prices,
    tune_quantity_prices,
)
from perishable.optimize.level_plan import level_plan
from perishable.optimize.money import Money
from perishable.optimize.search import Search, SolveOptions


def level_cases(name):
    lines = (Path(__file__).parent / "data" / name).read_text(encoding="utf-8").splitlines()
    return [case for case in map(json.loads, lines) if case["scenario"]["ordering"] == "level"]


LEVEL_CASES = level_cases("small_cases.jsonl") + level_cases("review_cases.jsonl")


def never(*_):
    return False


def least_cost_to_retailers(scenario, quantity):
    """By replaying every split of Q on every day; infinite if none keeps the rules."""
    count, days = scenario.demand.shape
    splits = [each for each in np.ndindex(*[quantity + 1] * count) if sum(each) == quantity]
    least = np.inf
    for chosen in np.ndindex(*[len(splits)] * days):
        shipments = np.zeros((count, days, scenario.shipping_ages))
        shipments[:, :, 0] = np.transpose([splits[each] for each in chosen])
        try:
            least = min(least, replay(scenario, Plan([quantity] * days, shipments)).total_cost)
        except RuleError:
            continue
    return least - days * (scenario.warehouse.order_cost + scenario.warehouse.unit_cost * quantity)


@pytest.mark.parametrize("case", LEVEL_CASES, ids=lambda case: case["name"])
def test_small_cases_are_solved_to_proven_optimality(case):
    """That includes the case whose best plan orders far more than can ever be sold."""
    result = solve(Scenario(**case["scenario"]), method="decomposition", gap=0)
    assert result.status == "optimal"
    assert result.total_cost == result.lower_bound == pytest.approx(case["optimal_cost"])


@pytest.mark.parametrize("seed", range(150))
def test_random_cases_end_at_their_optimum(seed):
    """Over every Q and every free level, under each review."""
    scenario = random_scenario(seed, "level", review=REVIEWS[seed % 3])
    best = optimum(scenario)
    result = solve(scenario, method="decomposition", gap=0, threads=1)
    assert result.status == "optimal"
    assert result.total_cost == pytest.approx(best)


@pytest.mark.parametrize("seed", range(45))
def test_a_held_q_is_solved_or_proven_to_have_no_plan(seed):
    """Q = 25 lies past the range that a free Q is searched in."""
    scenario = random_scenario(seed, "level", free=False, review=REVIEWS[seed % 3])
    scenario = scenario.replace(warehouse={"order_quantity": (0, 1, 2, 4, 25)[seed % 5]})
    search = Search(scenario, SolveOptions(0, None, "auto", "strong", 1))
    run(search)
    assert search.cost == pytest.approx(optimum(scenario))
    assert search.bound == pytest.approx(search.cost, abs=1e-3)


@pytest.mark.parametrize("seed", range(40))
def test_each_bound_holds_for_its_own_q(seed):
    """Apart from the search, which would hide a bound that is too high for a Q that is not best."""
    scenario = random_scenario(seed, "level", free=False, review=REVIEWS[seed // 6 % 3])
    scenario = scenario.replace(periods=min(scenario.periods, 3))
    quantity = 1 + seed % (6 if len(scenario.retailers) < 3 else 2)
    best = least_cost_to_retailers(scenario, quantity)
    graph = build_graph(scenario, level_ranges(scenario), quantity + 1 if seed % 4 else ANY_ORDER)
    best /= Money.of(scenario).unit

    linear = tune_linear_prices(graph, 2, np.zeros(scenario.periods), np.ones(30), never)
    assert linear.bound(quantity) <= best + 1e-6
    start = starting_prices(graph, linear.daily)
    prices = tune_quantity_prices(graph, start, quantity, 0.1, never).by_order
    for tried in (prices, np.random.default_rng(seed).normal(0, 20, prices.shape)):
        assert priced_bounds(graph, tried, quantity + 1)[quantity] <= best + 1e-6
    if len(scenario.retailers) == 1:
        return
    with ThreadPoolExecutor(1) as pool:
        pooled, exact = (
            list(JointProgramme(graph, quantity, pooling).bounds(prices, pool, never))
            for pooling in (True, False)
        )
    assert max(*pooled, *exact) <= best + 1e-6
    if best < np.inf:
        assert exact[-1] == pytest.approx(best)


@pytest.mark.parametrize("seed", range(3))
def test_four_retailers_agree_with_branch_and_bound(seed):
    """Enumeration is too slow for the deeper levels of the joint programme."""
    scenario = base_case(
        periods=5, demand={"mean": 3, "retailers": 4, "seed": seed}, retailers={"reorder_level": 3}
    )
    ours = solve(scenario, method="decomposition", gap=0)
    assert ours.status == "optimal"
    assert ours.total_cost == solve(scenario, method="milp", solver="highs", gap=0).total_cost


@pytest.mark.parametrize("seed", range(30))
def test_prices_bound_every_free_level(seed):
    """Apart from branch and bound on the levels, which settles all cases that can be enumerated."""
    scenario = random_scenario(seed, "level", free=True, review=REVIEWS[seed % 3])
    scenario = scenario.replace(warehouse={"order_quantity": 2, "order_cost": 0, "unit_cost": 0})
    graph = build_graph(scenario, level_ranges(scenario))
    prices = starting_prices(graph, np.zeros(scenario.periods))
    for temperature in (5.0, 1.0, 0.1):
        prices = tune_quantity_prices(graph, prices, 2, temperature, never)
    bound = priced_bounds(graph, prices.by_order, 2)[2] * Money.of(scenario).unit
    assert 0.7 * optimum(scenario) - 1e-6 <= bound <= optimum(scenario) + 1e-6


def test_free_levels_far_above_a_days_demand_are_found():
    case = level_cases("solver_cases.jsonl")[0]
    result = solve(Scenario(**case["scenario"]), method="decomposition", gap=0)
    assert result.status == "optimal"
    assert result.total_cost <= case["a_plan_exists_at"] * (1 + 1e-9)


@pytest.mark.parametrize("retailers", [1, 2, 3])
def test_few_retailers_with_large_demand_are_solved(retailers):
    """Most values of Q near the mean demand have no plan at all, which prices do not see."""
    scenario = base_case(periods=25, demand={"mean": 40, "retailers": retailers})
    assert solve(scenario, method="decomposition", gap=0).status == "optimal"


@pytest.mark.parametrize("widths", [(300, 2500, 20_000), (3, 2500)])
def test_the_beam_bridges_days_whose_costs_to_go_were_not_kept(monkeypatch, widths):
    """A beam of three loses the way, and has those days worked out again."""
    scenario = base_case(periods=30, demand={"retailers": 3})
    all_kept = solve(scenario, method="decomposition", gap=0)
    monkeypatch.setattr(joint, "KEPT_STATES", 2e4)  # of about 1e5
    monkeypatch.setattr(tuning, "WIDTHS_WITH_VALUES", widths)
    bridged = solve(scenario, method="decomposition", gap=0)
    assert (bridged.status, bridged.total_cost) == ("optimal", all_kept.total_cost)


@pytest.mark.parametrize("factor", [1e-8, 1e6])
@pytest.mark.parametrize("retailers", [2, 6])
def test_the_plan_does_not_depend_on_the_unit_of_money(retailers, factor):
    """With two retailers the joint programme decides, and with six prices and the beam."""
    scenario = base_case(periods=20, demand={"retailers": retailers})
    warehouse, retailer = scenario.warehouse, scenario.retailers[0]
    scaled = scenario.replace(
        warehouse={key: factor * getattr(warehouse, key) for key in COSTS},
        retailers={key: factor * getattr(retailer, key) for key in COSTS},
    )
    one, other = (solve(each, method="decomposition", gap=0.007) for each in (scenario, scaled))
    assert np.array_equal(one.ledger.plan.shipments, other.ledger.plan.shipments)
    assert other.lower_bound == pytest.approx(factor * one.lower_bound, rel=1e-9, abs=0)


def test_costs_with_no_common_unit_are_solved_too():
    scenario = random_scenario(5, "level").replace(retailers={"holding_cost": np.pi / 7})
    assert len(scenario.retailers) > 1 and not Money.of(scenario).whole
    result = solve(scenario, method="decomposition", gap=0)
    assert (result.status, result.total_cost) == ("optimal", pytest.approx(optimum(scenario)))


def test_the_plan_does_not_depend_on_the_number_of_threads():
    """Nor, therefore, on which thread is faster."""
    scenario = base_case(periods=40, demand={"retailers": 3})
    one, two = (
        solve(scenario, method="decomposition", gap=0.001, threads=threads) for threads in (1, 2)
    )
    assert one.plan.equals(two.plan)
    assert one.lower_bound == two.lower_bound


def test_the_base_case_is_solved_at_full_size():
    """The main job's path, with no licence."""
    result = solve(base_case(seed=3))
    assert (result.method, result.solver, result.status) == ("decomposition", "none", "gap_reached")
    assert 0 < result.gap <= 0.01
    trace = result.trace.dropna()
    assert trace.lower_bound.is_monotonic_increasing and trace.total_cost.is_monotonic_decreasing


def with_slow_days(seed, days=9):
    """Many days sell less than s, so that stock which will be wasted decides about reviews."""
    draw = np.random.default_rng(seed)
    count, peak = draw.integers(2, 4), draw.choice([3, 6, 14])
    demand = draw.integers(0, peak, (count, days)) * (draw.random((count, days)) < 0.7)
    return Scenario(
        ordering="level",
        review=REVIEWS[seed % 3],
        shelf_life=int(draw.integers(4, 7)),
        demand={"values": demand},
        retailers={
            "reorder_level": draw.integers(0, 5, count).tolist(),
            "order_cost": int(draw.choice([0, 1, 20, 90])),
            "holding_cost": float(draw.choice([0, 0.5, 4])),
            "lost_sale_cost": int(draw.choice([3, 20, 100])),
        },
    )


def joint_bound(graph, quantity, pooled=False):
    prices = starting_prices(graph, np.zeros(graph.surplus_from.shape[1])).by_order
    with ThreadPoolExecutor(1) as pool:
        return [*JointProgramme(graph, quantity, pooled).bounds(prices, pool, never)][-1]


@pytest.mark.parametrize("seed", range(60))
def test_a_thin_graph_is_a_relaxation_whose_plans_keep_the_real_rules(seed):
    scenario = with_slow_days(seed)
    quantity = 1 + int(scenario.demand.sum(axis=0).mean())
    whole, thin = (
        build_graph(scenario, level_ranges(scenario), most_arcs=most, marks=False)
        for most in (np.inf, 0)
    )
    best = joint_bound(whole, quantity)
    assert not whole.thin and len(thin.stock) <= len(whole.stock)
    assert joint_bound(thin, quantity, pooled=True) <= joint_bound(thin, quantity) <= best

    search = Search(scenario, SolveOptions(0, None, "auto", "strong", 1))
    prices = starting_prices(thin, np.zeros(scenario.periods)).by_order
    orders = JointBeam(search, thin, prices, quantity, 1).search(200)
    assert (orders is None) == (best == np.inf)
    if orders is not None:
        replay(scenario, level_plan(scenario, orders))


def test_a_crowded_day_uses_the_arcs_that_earlier_days_left_where_reviews_cost():
    scenario = base_case(
        shelf_life=8,
        demand={"values": [[9] * 40 + [9, 0, 2, 0, 1, 0, 2] * 2] * 2},
        retailers={"reorder_level": 3},
        periods=54,
    )
    ranges = level_ranges(scenario)
    whole = build_graph(scenario, ranges, most_arcs=np.inf)
    size = len(whole.stock) + len(whole.head)
    assert not build_graph(scenario, ranges, most_arcs=2 * size).thin
    assert build_graph(scenario, ranges, most_arcs=size / 2).thin


@pytest.mark.parametrize("seed", range(8))
def test_long_shortages_agree_with_branch_and_bound(seed):
    """Orders that end in one shortage share a node, and the programme slides a window over them."""
    scenario = base_case(
        periods=5,
        review=REVIEWS[seed % 3],
        demand={"mean": 25, "retailers": 3, "seed": seed},
        retailers={"reorder_level": 2, "lost_sale_cost": 12 + 4 * seed, "order_cost": 150},
        warehouse={"order_quantity": 40 + 5 * seed},
    )
    ours = solve(scenario, method="decomposition", gap=0)
    assert ours.status == "optimal"
    assert ours.total_cost == solve(scenario, method="milp", solver="highs", gap=0).total_cost


def test_no_q_from_the_first_dead_end_on_has_a_plan():
    scenarios = map(with_slow_days, range(60))
    limits = [(each, first_dead_end(each)) for each in scenarios]
    tight = 0
    for scenario, limit in ((each, int(limit)) for each, limit in limits if limit < 25):
        graph = build_graph(scenario, level_ranges(scenario))
        assert joint_bound(graph, limit) == joint_bound(graph, limit + 3) == np.inf
        tight += limit > 1 and joint_bound(graph, limit - 1) < np.inf
    assert tight >= 5


def test_rooms_rule_out_more_values_of_q_and_none_with_a_plan():
    further = 0
    for scenario in map(with_slow_days, range(60)):
        overflow = Overflow(scenario, never)
        if overflow.stops_at(24, planned=0) and overflow.fails_for_certain():
            largest = overflow.fails - 1
            graph = build_graph(scenario, level_ranges(scenario))
            assert joint_bound(graph, largest + 1) == np.inf
            further += largest + 1 < first_dead_end(scenario)
    assert further >= 5


@pytest.mark.parametrize("seed", range(12))
def test_the_size_estimate_covers_the_graph(seed):
    """Too low and memory runs out; too high and a graph that fits is refused."""
    scenario = with_slow_days(seed, days=40).replace(
        shelf_life=3 + seed, retailers={"reorder_level": (0, 4, 30, "free")[seed % 4]}
    )
    graph, size = build_graph(scenario, level_ranges(scenario)), estimate_size(scenario)
    assert len(graph.stock) + len(graph.head) <= size.arcs and size.gigabytes < 1.1


@pytest.mark.parametrize("finds_plans", [True, False])
def test_a_rival_gets_turns_only_while_its_plan_is_the_better(finds_plans, monkeypatch):
    scenario, turns = base_case(periods=10), []
    search, known = (Search(scenario, SolveOptions(0.01, None, "auto", "strong", 1)) for _ in "ab")
    run(known)

    def rival():
        turns.append(search.offer(known.best.plan))
        search.prove(known.bound)
        yield

    if not finds_plans:
        monkeypatch.setattr(Planner, "offer", lambda self, orders: np.inf)
    run(search, rival())
    assert bool(turns) != finds_plans and search.finished


def test_a_reward_gets_beams_through_where_q_nearly_fills_the_shelves(monkeypatch):
    monkeypatch.setattr(tuning, "DOUBTING_GAP", np.inf)  # a doubting beam gets through these too

    def plans_found():
        found = 0
        for seed in range(10):
            scenario = base_case(
                seed,
                periods=60,
                shelf_life=10,
                demand={"mean": 4, "retailers": 7},
                retailers={"reorder_level": 4, "order_cost": 55, "lost_sale_cost": 200},
            )
            search = Search(scenario, SolveOptions(0, None, "auto", "strong", 1))
            ranges = level_ranges(scenario)
            graph = build_graph(scenario, ranges)
            planner = Planner(search, ranges, graph, 29, Findings())
            planner.plan(planner.task(starting_prices(graph, np.zeros(60)), 25.0, tuning.ROUNDS[0]))
            found += planner.found.cost < np.inf
        return found

    rewarded = plans_found()
    monkeypatch.setattr(tuning, "REWARDS", ())
    assert rewarded > plans_found()


def test_a_beam_stays_near_a_joint_programme_whose_bound_it_cannot_reach():
    """With free orders, passing leftovers on saves a little on most days of this draw."""
    free_orders = {"order_cost": 0}
    scenario = base_case(2, retailers=free_orders, warehouse={**free_orders, "order_quantity": 50})
    result = solve(scenario, method="decomposition", gap=0.0025, progress=False)
    assert result.gap <= 0.0025


@pytest.mark.parametrize("seed", range(3))
def test_branching_on_free_levels_spends_nothing_on_plans_for_a_range(seed, monkeypatch):
    monkeypatch.setattr(Planner, "plan", lambda *_: pytest.fail("a beam ran on prices"))
    scenario = base_case(
        seed, periods=10, demand={"mean": 5, "retailers": 2}, retailers={"reorder_level": "free"}
    )
    assert solve(scenario, method="decomposition", progress=False).gap <= 0.01


@pytest.mark.parametrize("stalls", [True, False])
def test_the_joint_programme_takes_over_when_prices_stall(stalls, monkeypatch):
    """With no round at which it is due anyway."""
    rounds, runs = [each._replace(joint_steps=0) for each in tuning.ROUNDS[:4]], []
    monkeypatch.setattr(tuning, "ROUNDS", rounds)
    monkeypatch.setattr(tuning, "CHEAP_JOINT_STEPS", 0)
    monkeypatch.setattr(tuning, "STALLED", 0.5 if stalls else -np.inf)
    close_gap = OneQuantity.close_gap
    monkeypatch.setattr(OneQuantity, "close_gap", lambda self: runs.append(close_gap(self)))
    scenario = base_case(periods=30, demand={"retailers": 4}, warehouse={"order_quantity": 40})
    result = solve(scenario, method="decomposition", gap=0, progress=False)
    assert bool(runs) == (result.status == "optimal") == stalls
