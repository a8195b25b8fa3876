"""The method as a whole, and branch and bound on free reorder levels."""

import heapq
import itertools
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor

from perishable.compiled import Floats
from perishable.model.plan import Plan
from perishable.optimize import due_days
from perishable.optimize.decomposition.best_first import BestFirst
from perishable.optimize.decomposition.bounds import QuantityBounds
from perishable.optimize.decomposition.graph import (
    ANY_LEVEL,
    Graph,
    LevelRange,
    Ranges,
    build_graph,
    level_ranges,
    surplus_thresholds,
)
from perishable.optimize.decomposition.one_retailer import try_every_quantity
from perishable.optimize.decomposition.tuning import (
    FEW_RETAILERS,
    FIRST_BRANCHING_STEPS,
    MOST_BRANCHING_STATES,
    MOST_BRANCHING_STEPS,
)
from perishable.optimize.greedy import greedy_plan, order_nothing, simple_bound
from perishable.optimize.search import Search


def run(search: Search, rival: Iterator[object] | None = None, daily: Floats | None = None) -> None:
    """Improve the plan and the bound of a ``level`` scenario, until the gap or the work runs out.

    Parameters
    ----------
    search
        Holds the scenario and the options, and takes each plan and bound. A plan that it already
        has is the one to beat, and its Q is tried early.
    rival
        Another method's rounds on the same search. They get turns while its plans are the better.
    daily
        That method's price of a unit on each day, to start from.

    Examples
    --------
    >>> from perishable import base_case, solve
    >>> scenario = base_case(periods=5, demand={"retailers": 2})
    >>> solve(scenario, method="decomposition", gap=0, progress=False).status
    'optimal'
    """
    scenario, held = search.scenario, search.scenario.warehouse.order_quantity
    if not held:
        search.offer(order_nothing(scenario))  # the best plan with Q = 0
    if search.bound == 0:
        search.offer(greedy_plan(scenario))
    search.prove(search.cost if held == 0 else simple_bound(scenario))
    if search.finished:
        return
    if len(scenario.retailers) == 1:
        try_every_quantity(search)
        return
    due_days.run(search)
    ranges = level_ranges(scenario)
    states = surplus_thresholds(scenario, ranges)[:FEW_RETAILERS].prod(axis=0, dtype=float).sum()
    small = len(ranges) <= FEW_RETAILERS and states <= MOST_BRANCHING_STATES
    with ThreadPoolExecutor(min(2, search.options.threads)) as pool:
        free = max(map(len, ranges)) > 1
        branching = _branch_on_levels(search, ranges, pool) if small and free else iter(())
        # Branching settles the smallest cases at once, but in others its plans come late.
        list(itertools.takewhile(lambda steps: steps < FIRST_BRANCHING_STEPS, branching))
        if graph := _graph(search, ranges):
            bounds = QuantityBounds(search, graph, search.prove)
            BestFirst(bounds, ranges, graph, pool, rival, daily=daily).run()
        list(itertools.takewhile(lambda steps: steps < MOST_BRANCHING_STEPS, branching))


def _graph(search: Search, ranges: Ranges) -> Graph | None:
    return build_graph(search.scenario, ranges, stop=lambda: search.finished)


def _branch_on_levels(search: Search, ranges: Ranges, pool: Executor) -> Iterator[float]:
    """Give each free retailer one range of levels, and halve the ranges that its plan abuses.

    Yields the steps taken so far, after each branch.
    """
    whole: Ranges = [own if len(own) == 1 else [LevelRange(0, ANY_LEVEL)] for own in ranges]
    numbers, steps = itertools.count(), 0.0
    open_: list[tuple[float, int, Ranges, Floats | None]] = [(0.0, next(numbers), whole, None)]
    settled = search.cost  # the lowest bound of the branches that have ended
    while open_ and not search.finished:
        bound, _, ranges, inherited = heapq.heappop(open_)
        graph = _graph(search, ranges)
        if graph is None:
            settled = min(settled, bound)
            continue
        bounds = QuantityBounds(search, graph, lambda bound: None, inherited)
        branch = BestFirst(bounds, ranges, graph, pool, bound_only=True)
        branch.run()
        steps += sum(found.joint_steps for found in branch.found.values())
        lowest = int(bounds.values.argmin())
        plan = branch.found[lowest].joint_plan
        halves = _halves(ranges, plan) if plan and bounds.is_open[lowest] else []
        for half in halves:
            heapq.heappush(open_, (bounds.lowest, next(numbers), half, bounds.values))
        settled = settled if halves else min(settled, bounds.lowest)
        search.prove(min(settled, search.cost, *(each[0] for each in open_[:1])))
        yield steps


def _halves(ranges: Ranges, plan: Plan) -> list[Ranges]:
    """Split the range whose orders need a level furthest above the one that it was charged for."""
    assert plan.reorder_levels is not None
    above = [
        int(level) - own.low for (own,), level in zip(ranges, plan.reorder_levels, strict=False)
    ]
    retailer = above.index(max(above))
    low, high = ranges[retailer][0]
    middle = low + (above[retailer] + 1) // 2
    parts = (LevelRange(low, middle - 1), LevelRange(middle, high)) if middle > low else ()
    return [[*ranges[:retailer], [part], *ranges[retailer + 1 :]] for part in parts]
