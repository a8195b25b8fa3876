"""The Lagrangian method: its bounds are valid, its plans are good, and it stops when it should."""

import json
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from enumeration import optimum, random_scenario

from perishable import Scenario, base_case, replay
from perishable.model.stock import REVIEWS
from perishable.optimize import lagrangian
from perishable.optimize.greedy import greedy_plan, simple_bound
from perishable.optimize.lagrangian import paths, tuning
from perishable.optimize.lagrangian.agreement import average_marginals
from perishable.optimize.lagrangian.flexible_prices import FlexiblePrices
from perishable.optimize.lagrangian.level_prices import LevelPrices
from perishable.optimize.lagrangian.patterns import OrderPatterns
from perishable.optimize.lagrangian.relaxation import LagrangianDual
from perishable.optimize.lagrangian.shelves import build_shelves
from perishable.optimize.lagrangian.tuning import Effort
from perishable.optimize.search import Search, SolveOptions

FILES = [Path(__file__).parent / "data" / f"{name}_cases.jsonl" for name in ("small", "review")]
LINES = [line for file in FILES for line in file.read_text("utf-8").splitlines()]
CASES = [case for case in map(json.loads, LINES) if case["scenario"]["ordering"] != "fixed"]
ORDERINGS = ["flexible", "level"]
LARGE_LEVEL = {
    "ordering": "level",
    "periods": 60,
    "demand": {"mean": 300, "retailers": 24},
    "retailers": {"reorder_level": "auto"},
}
RARE_SHIPMENTS = {
    "periods": 60,
    "shelf_life": 9,
    "demand": {"mean": 7},
    "retailers": {"order_cost": 110, "lost_sale_cost": 130},
}
DEAR_LOST_SALES = {"reorder_level": "auto", "lost_sale_cost": 150}


def new_search(scenario, gap=0.0, threads=1, time_limit=None):
    return Search(scenario, SolveOptions(gap, time_limit, "highs", "strong", threads))


def solved(scenario, **options):
    search = new_search(scenario, **options)
    lagrangian.run(search)
    return search


def first_round(scenario):
    search = new_search(scenario)
    next(lagrangian.rounds(search), None)
    return search


def levels_of(scenario):
    return [location.reorder_level for location in scenario.locations]


def bound_at(scenario, shelves, prices):
    quote, constant = prices.quote()
    return constant + paths.cheapest_paths(new_search(scenario), shelves, quote).costs.sum()


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_known_optima_lie_between_bound_and_cost(case):
    """The whole method, on cases that include a surplus that has to go somewhere."""
    search = solved(Scenario(**case["scenario"]), gap=0.02)
    assert search.bound - 1e-6 <= case["optimal_cost"] <= search.cost + 1e-6
    assert search.cost <= 1.02 * case["optimal_cost"]


@pytest.mark.parametrize("ordering", ORDERINGS)
@pytest.mark.parametrize("seed", range(90))
def test_bounds_and_plans_against_enumeration(ordering, seed):
    """No bound passes the optimum, with free levels, opening stock, zero costs and any memory."""
    scenario = random_scenario(seed, ordering, opening=seed % 2 == 0, review=REVIEWS[seed % 3])
    best, search = optimum(scenario), new_search(scenario)
    relaxation = LagrangianDual(search, levels_of(scenario))
    for memory in (1, 2, 4):
        relaxation.climb(Effort(15, 0.3, 0.01, 0, memory), lambda bound: None)
    relaxation.plan(Effort(0, 0, 0, width=16, quantities=4))
    assert max(relaxation.bound, simple_bound(scenario)) <= best + 1e-6
    assert min(search.cost, replay(scenario, greedy_plan(scenario)).total_cost) >= best - 1e-6


def waiting_scenario(seed):
    """Long enough, and with so few shipments, that the warehouse's waits may end by waste."""
    draw = np.random.default_rng(seed)
    ages = int(draw.integers(3, 5))
    demand = draw.integers(1, 3, (1, ages + 2)) * (draw.random((1, ages + 2)) < 0.3)
    return Scenario(
        ordering="flexible",
        review=("required", "padded")[seed % 2],
        shelf_life=ages + 1,
        min_remaining_life=1,
        demand={"values": demand},
        retailers={"reorder_level": 0, "order_cost": 10, "lost_sale_cost": 100, "outdate_cost": 30},
        warehouse={
            "reorder_level": int(draw.integers(1, 3)),
            "outdate_cost": int(draw.choice([1, 15])),
            "opening_stock": {int(draw.integers(1, ages)): int(seed % 3 == 0)},
        },
    )


@pytest.mark.parametrize("seed", range(100, 160))
def test_any_multipliers_give_a_valid_bound(seed):
    """Validity must not lean on the climb, so try prices high enough to pay for waste."""
    scenario = random_scenario(seed, "flexible") if seed < 130 else waiting_scenario(seed)
    best, levels, draw = optimum(scenario), levels_of(scenario), np.random.default_rng(seed)
    shelves = build_shelves(scenario, levels)
    for memory, reach in [(1, 1), (1, 2), (1, 4), (3, 4)]:
        patterns = OrderPatterns(scenario, levels[-1], memory, reach, ahead=seed % 4 > 0)
        prices = FlexiblePrices(scenario, shelves, levels[-1], patterns)
        for scale in (0.1, 1, 30):
            noise = draw.normal(0, scale, prices.agreement.shape)
            prices.agreement = noise - noise.mean(axis=0)
            prices.carry = draw.exponential(scale, prices.carry.shape)
            prices.release = draw.exponential(scale, prices.carry.shape) * patterns.ends_wait
            prices.opening_price = draw.normal(0, scale, prices.opening_price.shape)
            assert bound_at(scenario, shelves, prices) <= best + 1e-6


@pytest.mark.parametrize("seed", range(30))
def test_waits_that_end_by_waste_against_enumeration(seed):
    """The climb comes close enough to these optima that an overcharge would show."""
    scenario = waiting_scenario(seed)
    relaxation = LagrangianDual(new_search(scenario), levels_of(scenario))
    for memory in (1, 3):
        relaxation.climb(Effort(100, 0.3, 0.01, 0, memory), lambda bound: None)
    best = optimum(scenario)
    assert 0.8 * best <= relaxation.bound <= best + 1e-6


def test_an_idle_purchase_is_found_and_proved():
    """One unit of day 1's purchase expires on day 4, and so lets the warehouse order on day 5."""
    scenario = Scenario(
        ordering="flexible",
        review="padded",
        shelf_life=5,
        min_remaining_life=1,
        demand={"values": [[2, 0, 0, 0, 3, 1, 1]]},
        retailers={"reorder_level": 0, "order_cost": 60, "lost_sale_cost": 100},
        warehouse={"reorder_level": 3, "order_cost": 20, "outdate_cost": 15},
    )
    search = solved(scenario, gap=0.01)
    assert search.best.wasted[-1, :4].tolist() == [0, 0, 0, 1]
    assert search.bound - 1e-6 <= optimum(scenario) == search.cost
    assert search.gap <= 0.01


def test_level_prices_stay_where_the_bound_covers_every_quantity():
    """However wild the step, they sum to zero and never pay a retailer to waste."""
    scenario = base_case(periods=30)
    shelves = build_shelves(scenario, levels_of(scenario))
    prices = LevelPrices(scenario, shelves)
    for _ in range(10):
        prices.move(paths.cheapest_paths(new_search(scenario), shelves, prices.quote()[0]), 5)
        assert prices.daily.sum() == pytest.approx(0, abs=1e-9)
        assert (prices.daily >= prices.floor).all()
    assert (prices.daily == prices.floor).any()


def sparse_scenario(seed, **changes):
    """Demand so low that stock which will be thrown away can save an order."""
    draw = np.random.default_rng(seed)
    keys = {
        "shelf_life": int(draw.integers(3, 8)),
        "demand": {"values": draw.poisson(3, (1, 25)) * (draw.random((1, 25)) < 0.6)},
        "retailers": {
            "reorder_level": int(draw.integers(0, 9)),
            "order_cost": int(draw.choice([10, 40, 200])),
        },
    }
    return Scenario(**keys | changes)


@pytest.mark.parametrize("review", REVIEWS)
@pytest.mark.parametrize("seed", range(8))
def test_the_few_points_lose_nothing_against_every_whole_position(seed, review, monkeypatch):
    """The bound rests on this, and the enumerated cases are too small to leave points out."""
    scenario = sparse_scenario(seed, ordering="level", review=review)
    few = build_shelves(scenario, levels_of(scenario))
    monkeypatch.setattr(
        "perishable.optimize.lagrangian.shelves._between",
        lambda _, demand: np.setdiff1d(np.arange(demand[-1]), demand),
    )
    every = build_shelves(scenario, levels_of(scenario))
    prices = LevelPrices(scenario, few)
    prices.daily = np.random.default_rng(seed).normal(0, 12, 25).clip(prices.floor)
    assert few.rows < every.rows
    assert bound_at(scenario, few, prices) == pytest.approx(bound_at(scenario, every, prices))


def test_bought_ballast_is_valid_and_tighter_than_rented(monkeypatch):
    """Rent is what is left when the states for ballast would not fit in memory."""
    scenarios = [
        Scenario(
            shelf_life=5,
            min_remaining_life=4,
            demand={"values": sparse_scenario(seed).demand[:, :9].clip(0, 2)},
            retailers={"reorder_level": 2, "order_cost": 30 + 20 * seed},
        )
        for seed in range(6)
    ]
    best = np.array([optimum(scenario) for scenario in scenarios])
    bought = np.array([first_round(scenario).bound for scenario in scenarios])
    monkeypatch.setattr(tuning, "MOST_LIFT_ROWS", -1)
    rented = np.array([first_round(scenario).bound for scenario in scenarios])
    assert (np.maximum(rented, bought) <= best + 1e-6).all()
    assert (bought >= 0.95 * best).all()
    assert rented.sum() < bought.sum()


def ballast_scenario(seed, days):
    """Dear orders at both levels, so that ballast pays and only some days have a purchase."""
    draw = np.random.default_rng(seed)
    return Scenario(
        shelf_life=5 + days // 8,
        min_remaining_life=2,
        demand={"values": draw.integers(1, 3, (1, days)) * (draw.random((1, days)) < 0.4)},
        retailers={"reorder_level": 1 + days // 8, "order_cost": 60, "holding_cost": seed % 3},
        warehouse={"reorder_level": int(draw.integers(3)), "order_cost": 90},
    )


def climbed(scenario):
    relaxation = LagrangianDual(new_search(scenario), levels_of(scenario))
    for memory in (1, 3):
        relaxation.climb(Effort(100, 0.3, 0.01, 0, memory), lambda bound: None)
    return relaxation.bound


@pytest.mark.parametrize("seed", range(12))
def test_ballast_from_few_purchases_against_enumeration(seed):
    """The climb comes close enough to these optima that an overcharge would show."""
    scenario = ballast_scenario(seed, days=6)
    best = optimum(scenario)
    assert 0.98 * best <= climbed(scenario) <= best + 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_ballast_comes_only_from_purchases_that_the_pattern_has(seed, monkeypatch):
    """At the same prices, that gives a higher bound than the least price under any pattern."""
    scenario = ballast_scenario(seed, days=30)
    shelves, level = build_shelves(scenario, levels_of(scenario)), levels_of(scenario)[-1]
    prices = FlexiblePrices(scenario, shelves, level, OrderPatterns(scenario, level, 3, 6))
    own, shelved = bound_at(scenario, shelves, prices), FlexiblePrices._shelved
    monkeypatch.setattr(FlexiblePrices, "_shelved", lambda *given: shelved(*given).clip(max=-1e9))
    assert bound_at(scenario, shelves, prices) < own <= first_round(scenario).cost


def test_averaging_min_marginals_never_lowers_the_bound():
    """It needs no step size, and the multipliers still sum to zero."""
    scenario = base_case(
        ordering="flexible", periods=20, shelf_life=6, demand={"mean": [2, 5, 10, 20, 40]}
    )
    search, shelves = new_search(scenario), build_shelves(scenario, levels_of(scenario))
    prices, bounds = FlexiblePrices(scenario, shelves, 15, OrderPatterns(scenario, 15, 3, 3)), []
    for _ in range(6):
        bounds.append(bound_at(scenario, shelves, prices))
        tariff = prices.quote()[0]
        values = paths.cheapest_paths(search, shelves, tariff).values
        prices.agreement += average_marginals(search, shelves, tariff, values)
    assert np.diff(bounds).min() >= -1e-9
    assert bounds[-1] > bounds[0]
    assert np.abs(prices.agreement.sum(axis=0)).max() < 1e-9


def test_opening_stock_that_older_deliveries_overtake():
    """The warehouse's old stock sells first, and the bound must allow for what that dooms."""
    for demand in ([1, 1, 1, 0], [0, 2, 0, 1], [2, 0, 0, 2]):
        scenario = Scenario(
            demand={"values": [demand]},
            min_remaining_life=1,
            warehouse={"opening_stock": {1: 2}, "reorder_level": 1, "outdate_cost": 50},
            retailers={"opening_stock": {1: 2}, "reorder_level": 2, "outdate_cost": 1},
        )
        relaxation = LagrangianDual(new_search(scenario), levels_of(scenario))
        relaxation.climb(Effort(100, 0.3, 0.01, 0, 3), lambda bound: None)
        assert 0.5 * optimum(scenario) < relaxation.bound <= optimum(scenario) + 1e-6


@pytest.mark.parametrize(
    ("changes", "gap"),
    [
        ({}, 0.005),
        ({"shelf_life": 7, "periods": 60}, 0.01),
        ({"retailers": {"reorder_level": "free"}, "warehouse": {"reorder_level": "free"}}, 0.015),
        ({"periods": 30, "warehouse": {"opening_stock": {1: 80}}}, 0.01),
        (LARGE_LEVEL, 0.01),
        (LARGE_LEVEL | {"review": "optional", "retailers": DEAR_LOST_SALES}, 0.01),
        ({"shelf_life": 12, "periods": 60, "warehouse": {"order_cost": 500}}, 0.01),
        (RARE_SHIPMENTS, 0.01),
        ({"demand": {"mean": [1, 1, 2, 2, 3]}, "retailers": {"reorder_level": "auto"}}, 0.01),
        ({"ordering": "level", "periods": 40, "demand": {"retailers": 150}}, 0.01),
    ],
    ids=[
        "base",
        "long-life",
        "free-levels",
        "opening-stock",
        "large-level",
        "optional-level",
        "dear-warehouse-order",
        "rare-shipments",
        "small-demand",
        "many-retailers",
    ],
)
def test_real_sizes_reach_a_small_gap_with_no_solver(changes, gap):
    """Prices and beam alone close these gaps."""
    search = solved(base_case(**{"ordering": "flexible", **changes}), gap=gap)
    assert search.gap <= gap
    assert search.solver == "none"


def test_the_work_does_not_grow_with_demand():
    """A thousand times the units need no more points."""
    small, large = (Scenario(demand={"mean": mean}) for mean in (100, 100_000))
    rows = [build_shelves(scenario, levels_of(scenario)).rows for scenario in (small, large)]
    assert rows[1] <= 1.05 * rows[0]


def test_threads_and_slices_do_not_change_the_result(monkeypatch):
    """The same plan and bound, to the last bit."""
    scenario = base_case(ordering="flexible", periods=40)
    alone = solved(scenario, gap=0.01)
    monkeypatch.setattr(tuning, "STEPS_PER_THREAD", 1)
    monkeypatch.setattr(tuning, "STEPS_PER_SLICE", 5_000)
    shared = solved(scenario, gap=0.01, threads=3)
    assert (shared.bound, shared.best.plan.to_dict()) == (alone.bound, alone.best.plan.to_dict())


@pytest.mark.parametrize("ordering", ORDERINGS)
@pytest.mark.parametrize("unit", [2.0**-27, 2.0**20])
def test_the_unit_of_money_does_not_matter(ordering, unit):
    """Powers of two round nothing, so any difference would come from an absolute constant."""
    scenario = base_case(ordering=ordering, periods=15, warehouse={"order_cost": 100})
    scaled = scenario.replace(
        **{
            name: {key: unit * cost for key, cost in place.to_dict().items() if "_cost" in key}
            for name, place in [
                ("warehouse", scenario.warehouse),
                ("retailers", scenario.retailers[0]),
            ]
        }
    )
    plain, other = first_round(scenario), first_round(scaled)
    assert other.best.plan.to_dict() == plain.best.plan.to_dict()
    assert other.bound / unit == plain.bound


def test_the_memory_estimate_covers_the_arrays_of_a_solve(monkeypatch):
    """And it is not ten times too high."""
    scenario = base_case(ordering="flexible", periods=10, shelf_life=6, demand={"mean": 3})
    brief = [effort._replace(passes=3) for effort in tuning.ROUNDS["flexible"]]
    monkeypatch.setitem(tuning.ROUNDS, "flexible", brief)
    first_round(scenario)  # compiles
    tracemalloc.start()
    solved(scenario)
    peak = tracemalloc.get_traced_memory()[1] / 1e9
    tracemalloc.stop()
    assert peak < lagrangian.estimate_gigabytes(scenario) < 10 * peak


def test_a_dead_end_is_recovered_from():
    """The mean demand as Q leaves stock above s on day 2, when nobody may take the next Q."""
    scenario = Scenario(
        ordering="level", demand={"values": [[1, 9, 9, 9]]}, retailers={"reorder_level": 0}
    )
    search = new_search(scenario)
    relaxation = LagrangianDual(search, levels_of(scenario))
    relaxation.climb(Effort(1, 0.01, 0.01, 0), search.prove)
    relaxation.plan(Effort(0, 0, 0, width=4, quantities=4))
    assert search.cost == optimum(scenario)
    assert greedy_plan(scenario).warehouse_orders[0] <= 1


@pytest.mark.parametrize("seed", range(45))
def test_a_held_quantity_against_enumeration(seed):
    """The bound is for this Q alone, and where no plan exists none is offered."""
    scenario = random_scenario(seed, "level", review=REVIEWS[seed % 3])
    scenario = scenario.replace(warehouse={"order_quantity": seed % 5})
    best, search = optimum(scenario), first_round(scenario)
    assert search.bound - 1e-6 <= best <= search.cost + 1e-6
    assert search.best is not None or best == np.inf or None in levels_of(scenario)


def test_with_no_time_there_is_still_a_sensible_plan_and_bound():
    """They come before anything is compiled or built."""
    search = solved(base_case(ordering="flexible"), time_limit=0.0)
    assert search.best.lost.sum() == 0
    assert 0.1 < search.gap < 0.25


def test_an_interrupt_stops_the_climb(monkeypatch):
    """Nothing more is proved or planned once the flag is up."""
    search = new_search(base_case(ordering="flexible"))
    monkeypatch.setattr(FlexiblePrices, "move", lambda *_: setattr(search, "interrupted", True))
    lagrangian.run(search)
    assert len(search.milestones) == 3  # the simple bound, the greedy plan and one pass


def test_replanning_goes_on_while_it_closes_the_gap(monkeypatch):
    """One beam has too little width for each of many slow retailers."""
    slow = {
        "periods": 40,
        "ordering": "flexible",
        "shelf_life": 7,
        "demand": {"mean": 1, "retailers": 24},
        "warehouse": {"order_cost": 350, "reorder_level": 6},
        "retailers": {"reorder_level": 2, "lost_sale_cost": 60},
    }

    def mean_gap():
        return np.mean([first_round(base_case(seed, **slow)).gap for seed in range(4)])

    earning = mean_gap()
    monkeypatch.setattr(tuning, "EARNED_TRIES", 0)
    assert earning < 0.9 * mean_gap()
