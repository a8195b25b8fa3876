"""Rounds of growing effort, until the gap is reached or the last one is done."""

import contextlib
from collections.abc import Iterator

import numpy as np

from perishable.compiled import Floats
from perishable.model.scenario import Scenario
from perishable.optimize import due_days
from perishable.optimize.greedy import greedy_plan, order_nothing, simple_bound
from perishable.optimize.lagrangian import tuning
from perishable.optimize.lagrangian.paths import Stopped
from perishable.optimize.lagrangian.relaxation import LagrangianDual
from perishable.optimize.lagrangian.tuning import ROUNDS, TRIED_LEVELS
from perishable.optimize.search import Search


def run(search: Search) -> None:
    """Run every round."""
    for _ in rounds(search):
        pass


def rounds(search: Search) -> Iterator[Floats]:
    """Yield after each round of effort, so that another method can work in between.

    Under ``level``, what is yielded is the best price so far for a unit on each day.
    """
    search.prove(simple_bound(search.scenario))
    search.offer(greedy_plan(search.scenario))
    if not search.scenario.warehouse.order_quantity:
        search.offer(order_nothing(search.scenario))
    with contextlib.suppress(Stopped):
        if not search.finished:
            yield from _price_and_plan(search)


def estimate_gigabytes(scenario: Scenario) -> float:
    """About the most memory that any round needs, found without building anything.

    >>> from perishable import base_case
    >>> estimate_gigabytes(base_case()) < 0.5
    True
    """
    cells, life = scenario.demand.size, scenario.shelf_life - 1
    levels = [retailer.reorder_level or 0 for retailer in scenario.retailers]
    # A day has at most three points, and no more than it has units, besides its own.
    points = np.minimum(scenario.demand.clip(1), 3).sum()
    lifts = (scenario.demand <= np.array(levels)[:, None]).sum() * 3 * life
    rows = points * life + cells + min(2 * life * lifts, tuning.MOST_LIFT_ROWS)
    ages, patterns = 1, 1
    if scenario.ordering == "flexible":
        ages = scenario.shipping_ages
        patterns = min(2 ** (ages + 4), tuning.MOST_PATTERNS, max(3, tuning.MOST_VALUES / rows))
    # The best values so far, the last pass's and this one's; then prices, paths, plans and ledgers.
    tables = 3 * rows * patterns + patterns * (
        8 * cells + scenario.periods * (11 * ages + 5 * life)
    )
    plans = cells * (12 + 8 * scenario.shipping_ages + 3 * life)
    beam = min(tuning.MOST_VALUES, max(e.width for e in ROUNDS["flexible"]) * (cells + 300 * life))
    beam *= 2 if scenario.ordering == "level" else 1  # two values of Q at a time
    return float(8 * (tables + plans + beam) / 1e9) + due_days.estimate_gigabytes(scenario)


def _price_and_plan(search: Search) -> Iterator[Floats]:
    scenario = search.scenario
    given = [location.reorder_level for location in scenario.locations]
    prover = LagrangianDual(search, given)
    planners = [prover]
    if None in given:
        planners = [LagrangianDual(search, levels) for levels in _levels_to_try(scenario)]
    for effort in ROUNDS[scenario.ordering]:
        prover.climb(effort, search.prove)
        for planner in planners:
            if search.finished:
                return
            if planner is not prover:  # its bound holds for its own levels only
                planner.climb(effort, lambda bound: None)
            planner.plan(effort)
        if scenario.ordering == "level":
            due_days.run(search)
        yield prover.guide.tariff.unit[:, 0, 0] - scenario.warehouse.unit_cost
        if search.finished:
            return
        planners = [min(planners, key=lambda planner: planner.cost)]


def _levels_to_try(scenario: Scenario) -> list[tuple[int, ...]]:
    """Values for the free levels. The warehouse's is 0, or lets it order on top of its stock."""
    means, warehouse = scenario.demand.mean(axis=1), scenario.warehouse
    own = {0, sum(warehouse.opening_stock)}
    tried = [
        (
            *(
                round(days * mean) if retailer.reorder_level is None else retailer.reorder_level
                for retailer, mean in zip(scenario.retailers, means, strict=True)
            ),
            level if warehouse.reorder_level is None else warehouse.reorder_level,
        )
        for days in TRIED_LEVELS
        for level in sorted(own)
    ]
    return list(dict.fromkeys(tried))
