"""Rooms against a plain search through every stock, and the plans that keep to them."""

import itertools
from functools import cache

import numpy as np
import pytest

from perishable import Scenario, base_case, replay, solve
from perishable.model.stock import REVIEWS
from perishable.optimize.decomposition import overflow as overflow_module
from perishable.optimize.decomposition import passage as passage_module
from perishable.optimize.decomposition.beam import JointBeam
from perishable.optimize.decomposition.best_first import BestFirst
from perishable.optimize.decomposition.careful_beam import CarefulBeam
from perishable.optimize.decomposition.dead_ends import first_dead_end
from perishable.optimize.decomposition.graph import build_graph, level_ranges
from perishable.optimize.decomposition.overflow import EFFORTS, Overflow, may_overflow
from perishable.optimize.decomposition.passage import Passage, Walker
from perishable.optimize.decomposition.quantity_prices import starting_prices
from perishable.optimize.level_plan import level_plan
from perishable.optimize.search import Search, SolveOptions

ALL_ORDERS, WIDE = 30, 10_000


def never():
    return False


def intermittent(seed, days=9, scale=1, youngest=2):
    """Few retailers and a long life, so that a run of slow days fills every shelf."""
    draw = np.random.default_rng(seed)
    count = 2 + seed % 3
    life = count + int(draw.integers(2, 4))
    demand = draw.integers(0, scale * (11 - 2 * count), (count, days))
    opening = draw.integers(0, 3, (count, life - 1)) * (draw.random((count, life - 1)) < 0.15)
    return Scenario(
        ordering="level",
        review=REVIEWS[seed // 3 % 3],
        shelf_life=life,
        demand={"values": demand * (draw.random((count, days)) < 0.5)},
        retailers={
            "reorder_level": draw.integers(0, scale * 3, count).tolist(),
            "opening_stock": [
                dict([*enumerate(own, 1)][youngest - 1 :]) for own in opening.tolist()
            ],
        },
    )


def plain_search(scenario, quantity):
    """Whether stocks can go on from a day. A stock has the units carried overnight, by age − 1."""
    demand, levels = scenario.demand.T.tolist(), [at.reorder_level for at in scenario.retailers]

    @cache
    def overnight(stock, order, wanted):
        shelf = [order + stock[0], *stock[1:]]
        for age in reversed(range(len(shelf))):
            sold = min(shelf[age], wanted)
            shelf[age], wanted = shelf[age] - sold, wanted - sold
        return (0, *shelf[:-1])

    @cache
    def goes_on(day, stocks):
        if day == len(demand):
            return True
        choices = [
            range(1 + quantity * (sum(stock) <= level))
            for stock, level in zip(stocks, levels, strict=True)
        ]
        return any(
            goes_on(day + 1, tuple(map(overnight, stocks, (*first, last), demand[day])))
            for first in itertools.product(*choices[:-1])
            if (last := quantity - sum(first)) in choices[-1]
        )

    return goes_on


@cache
def largest_quantity(seed, youngest=2):
    scenario = intermittent(seed, youngest=youngest)
    opening = tuple(at.opening_stock for at in scenario.retailers)
    return next(q for q in itertools.count(1) if not plain_search(scenario, q)(0, opening)) - 1


def last_with_a_way(scenario):
    overflow = Overflow(scenario, never)
    assert overflow.stops_at(10 * int(scenario.demand.max()), planned=0)
    return overflow


@pytest.mark.parametrize("seed", range(45))
def test_walks_and_proofs_meet_at_the_largest_q_that_has_a_plan(seed):
    walker, largest = Walker(intermittent(seed), never), largest_quantity(seed)
    assert not largest or isinstance(walker.walk(largest, (WIDE,)), Passage)
    assert walker.refutes(largest + 1, range(walker.days), ALL_ORDERS, WIDE)


@pytest.mark.parametrize("seed", range(45))
@pytest.mark.parametrize("youngest", [1, 2])
def test_no_proof_rules_out_a_q_that_has_a_plan(seed, youngest):
    """Not with stock as fresh as a delivery, on some days only, or with too many rooms."""
    walker = Walker(intermittent(seed, youngest=youngest), never)
    largest = largest_quantity(seed, youngest)
    kinds = itertools.product((range(walker.days), range(2, 8)), (1, 2, ALL_ORDERS), (1, 4, WIDE))
    assert not largest or not any(walker.refutes(largest, *kind) for kind in kinds)


def test_rooms_rule_out_more_than_a_run_of_days_does_and_more_with_every_order_noted():
    beyond_runs = beyond_one_order = 0
    for seed in range(45):
        scenario, first = intermittent(seed), largest_quantity(seed) + 1
        beyond_runs += first < first_dead_end(scenario)
        beyond_one_order += not Walker(scenario, never).refutes(first, range(9), 1, WIDE)
    assert beyond_runs >= 20 and beyond_one_order >= 3


@pytest.mark.parametrize("seed", range(18))
def test_a_stock_fits_a_room_exactly_if_it_can_go_on(seed):
    scenario, draw = intermittent(seed), np.random.default_rng(seed)
    quantity, day = max(1, largest_quantity(seed)), 2
    walker, goes_on = Walker(scenario, never), plain_search(scenario, quantity)
    passage = walker.walk(quantity, (WIDE,))
    if not largest_quantity(seed):
        assert not isinstance(passage, Passage)
        return
    levels = [at.reorder_level for at in scenario.retailers]
    stocks = np.zeros((60, len(levels), scenario.shelf_life), np.int64)
    for state, (at, level) in itertools.product(stocks, enumerate(levels)):
        ages = draw.integers(2, scenario.shelf_life, draw.integers(level + quantity + 1))
        np.add.at(state[at], ages, 1)
    expected = [goes_on(day, tuple(map(tuple, state[:, 1:].tolist()))) for state in stocks]
    assert passage.fitting(day, stocks, 60).tolist() == np.flatnonzero(expected).tolist()


def test_a_morning_with_too_many_rooms_narrows_a_walk_and_proves_nothing(monkeypatch):
    monkeypatch.setattr(passage_module, "MOST_ROOMS", 81)
    for seed in range(2, 30, 3):
        walker, largest = Walker(intermittent(seed), never), largest_quantity(seed)
        assert not walker.refutes(max(1, largest), range(9), ALL_ORDERS, WIDE)
        assert isinstance(walker.walk(largest + 1, (WIDE,)), int)


def test_a_careful_beam_finds_a_plan_at_the_limit_where_plain_ones_get_stuck():
    plain = 0
    for seed in range(18):
        scenario = intermittent(seed, days=40, scale=6)
        overflow, search = (
            last_with_a_way(scenario),
            Search(scenario, SolveOptions(0, None, "auto", "strong", 1)),
        )
        graph = build_graph(scenario, level_ranges(scenario), most_arcs=(0, np.inf)[seed % 2])
        given = search, graph, starting_prices(graph, np.zeros(40)).by_order
        plain += JointBeam(*given, overflow.passes, 1).search(4) is not None
        for quantity in (overflow.passes, overflow.passes - 1):
            orders = CarefulBeam(overflow.passage(quantity), *given, quantity, 1).search(4, 0)
            plan = replay(scenario, level_plan(scenario, orders)).plan
            assert (plan.warehouse_orders == quantity).all()
    assert plain <= 12


def test_a_walk_gives_up_before_it_keeps_too_much(monkeypatch):
    walker = Walker(intermittent(1, days=40, scale=6), never)
    assert isinstance(walker.walk(1, (40,)), Passage)
    monkeypatch.setattr(passage_module, "MOST_KEPT", 500)
    assert not isinstance(walker.walk(1, (40,)), Passage)


def test_closer_looks_meet_at_the_limit_even_after_the_narrowest_walks(monkeypatch):
    narrowest = {count: each._replace(widths=(1,)) for count, each in EFFORTS.items()}
    monkeypatch.setattr(overflow_module, "EFFORTS", narrowest)
    missed = 0
    for seed in range(2, 45, 3):  # four retailers
        overflow, end = last_with_a_way(intermittent(seed)), 99
        missed += overflow.passes < largest_quantity(seed)
        while (first := overflow.look_closer(end)) is not None:
            end = first
        assert overflow.passes == largest_quantity(seed) == end - 1
    assert missed >= 3


def test_dear_shortages_are_mostly_solved_at_the_last_q_that_has_a_plan():
    at_the_limit = 0
    for seed in range(9):
        scenario = intermittent(seed, days=40, scale=4).replace(retailers={"lost_sale_cost": 200})
        result = solve(scenario, gap=0.03, progress=False)
        assert result.gap <= 0.03
        at_the_limit += result.ledger.plan.warehouse_orders[0] == last_with_a_way(scenario).passes
    assert at_the_limit >= 6


def test_the_best_plan_gets_its_beams_before_any_dear_proof(monkeypatch):
    """Else a time limit may end the solve with the plan that another method handed in."""
    slow = {count: each._replace(widths=(1,), at_once=[]) for count, each in EFFORTS.items()}
    monkeypatch.setattr(overflow_module, "EFFORTS", slow)
    work, waiting = BestFirst._work_on_overflow, []

    def watched(self, in_play):
        best, turns = self.bounds.best_quantity, self._turns.copy()
        untried = in_play[best] and turns[best] < 3 and self.bounds.overflow.passes <= best
        worked = work(self, in_play)
        if untried:
            waiting.append(self._turns[best] == turns[best])
        return worked

    monkeypatch.setattr(BestFirst, "_work_on_overflow", watched)
    for seed in range(2, 20, 3):  # four retailers
        scenario = intermittent(seed, days=30, scale=4).replace(retailers={"lost_sale_cost": 200})
        solve(scenario, gap=0.03, progress=False)
    assert waiting
    assert not any(waiting)


def test_rooms_are_left_alone_where_they_cannot_help_or_would_not_fit():
    few = base_case(shelf_life=8, demand={"retailers": 3})
    assert may_overflow(few)
    for changes in (
        {"shelf_life": 4},
        {"shelf_life": 40},
        {"retailers": {"reorder_level": "free"}},
        {"retailers": {"reorder_level": 10**8}},
    ):
        assert not may_overflow(few.replace(**changes))
        assert not Overflow(few.replace(**changes), never).stops_at(10**4, planned=0)
