"""Dual ascent on the rule that all retailers' copies of the warehouse's orders agree.

A retailer's *min-marginal* is the cost of its cheapest path that has a given pattern on a given
day. Moving money between retailers until their min-marginals are equal cannot lower the bound, and
needs no step size. One sweep does so for each day in turn. The same sweep can also settle on one
sequence of order days.
"""

from collections.abc import Callable

import numpy as np

from perishable.compiled import Floats, Units, inner_kernel, kernel
from perishable.optimize.cost_table import ORDER
from perishable.optimize.lagrangian import day_graph
from perishable.optimize.lagrangian.day_graph import NONE, DayGraph
from perishable.optimize.lagrangian.paths import check
from perishable.optimize.lagrangian.shelves import ShelfGrid
from perishable.optimize.lagrangian.tariff import Tariff
from perishable.optimize.lagrangian.tuning import AVERAGING
from perishable.optimize.search import Search


def average_marginals(search: Search, shelves: ShelfGrid, tariff: Tariff, values: Floats) -> Floats:
    """The change of the multipliers in one sweep. It sums to zero over the retailers."""

    def average(marginals: Floats) -> Floats:
        possible = np.isfinite(marginals).all(axis=0)
        known = np.where(possible, marginals, 0)
        return AVERAGING * (known.mean(axis=0) - known)

    return _sweep(search, shelves, tariff, values, average)


def settle_days(search: Search, shelves: ShelfGrid, tariff: Tariff, values: Floats) -> Units:
    """Settle each day in turn on the pattern that is cheapest for all, and return those patterns.

    Unlike in a beam, the retailers' earlier orders stay open until the last day is settled.
    """

    def settle(marginals: Floats) -> Floats:
        totals = marginals.sum(axis=0)
        return np.where(np.arange(len(totals)) == totals.argmin(), 0, np.inf)

    return _sweep(search, shelves, tariff, values, settle)[0].argmin(axis=1)


def _sweep(
    search: Search,
    shelves: ShelfGrid,
    tariff: Tariff,
    values: Floats,
    respond: Callable[[Floats], Floats],
) -> Floats:
    """Go through the days, and charge what ``respond`` makes of each one's min-marginals."""
    count, days, patterns = tariff.pattern.shape
    change, graph = np.zeros(tariff.pattern.shape), day_graph.new_graph(shelves)
    reached = np.full((count, shelves.width, patterns), np.inf)  # the cost up to this morning
    reached[:, : shelves.start.shape[1]] = shelves.start[:, :, None]
    for day in range(days):
        check(search)
        marginals = _min_marginals(shelves.top, values, day, reached)
        change[:, day] = respond(marginals - marginals.min(axis=1, keepdims=True))
        charges = tariff.pattern[:, day] + change[:, day]
        reached = _reach_tomorrow(shelves, tariff, graph, day, reached, charges)
    return change


@kernel
def _min_marginals(top: Units, values: Floats, day: int, reached: Floats) -> Floats:
    count, _, patterns = reached.shape
    marginals = np.full((count, patterns), np.inf)
    for i in range(count):
        for at in range(top[i, day + 1] - top[i, day]):
            for pattern in range(patterns):
                through = reached[i, at, pattern] + values[top[i, day] + at, pattern]
                marginals[i, pattern] = min(marginals[i, pattern], through)
    return marginals


@kernel
def _reach_tomorrow(
    shelves: ShelfGrid, tariff: Tariff, graph: DayGraph, day: int, reached: Floats, charges: Floats
) -> Floats:
    count, width, patterns = reached.shape
    tomorrow, follows = np.full(reached.shape, np.inf), tariff.follows.astype(np.uint32)
    ordered, evening = np.empty((width, patterns)), np.empty(patterns)
    prices = day_graph.new_prices(shelves, tariff)
    for i in range(count):
        sizes = day_graph.lay_out_day(shelves, tariff, i, day, graph)
        for pattern in range(patterns):
            day_graph.fill_prices(shelves, tariff, i, day, graph, pattern, prices[:, pattern])
        _order(graph, sizes, prices, reached[i], ordered)
        order_cost = shelves.costs[i, ORDER]
        for at in range(sizes[0]):
            state = graph.states[at]
            row, skip = state.tomorrow - shelves.top[i, day + 1], state.skip
            rented, kind = state.rented, state.kind
            for pattern in range(patterns):
                cost = ordered[at, pattern] + (order_cost - tariff.rebate[day, pattern])
                skipped = reached[i, at, pattern] + skip + rented * prices[kind, pattern]
                cost = min(skipped, cost)
                evening[pattern] = cost + state.evening + charges[i, pattern]
            for pattern in range(patterns):
                if evening[pattern] < np.inf:
                    for choice in range(3):
                        after = follows[pattern, choice]
                        tomorrow[i, row, after] = min(tomorrow[i, row, after], evening[pattern])
    return tomorrow


@inner_kernel
def _order(
    graph: DayGraph, sizes: tuple[int, int], prices: Floats, morning: Floats, ordered: Floats
) -> None:
    """Fill ``ordered`` with the least cost of coming to each state by an order, but for its k."""
    ordered[: sizes[0]] = np.inf
    for at in range(sizes[0]):
        enters = graph.states[at].enters
        if enters != NONE:
            for pattern in range(ordered.shape[1]):
                ordered[enters, pattern] = min(ordered[enters, pattern], morning[at, pattern])
    for number in range(sizes[1] - 1, -1, -1):
        arc = graph.arcs[number]
        day_graph.relax(arc, prices, ordered, arc.tail, arc.head)
