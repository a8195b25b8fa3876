"""Each retailer's cheapest path through (day, state, pattern), at given prices."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from perishable.compiled import Floats, Units, inner_kernel, kernel
from perishable.optimize.cost_table import ORDER
from perishable.optimize.lagrangian import day_graph, rents, tuning
from perishable.optimize.lagrangian.day_graph import NONE, DayGraph
from perishable.optimize.lagrangian.shelves import ShelfGrid
from perishable.optimize.lagrangian.tariff import Tariff
from perishable.optimize.search import Search


class Paths(NamedTuple):
    values: Floats  # [row, pattern]: the priced cost from a morning on
    costs: Floats  # [retailer]
    rows: Units  # [retailer]: how far the path has been followed
    patterns: Units  # [retailer, day]
    orders: Units  # [retailer, day]: Y
    shipped: Floats  # [retailer, day, age at shipping − 1]: units that will be sold
    ballast: Floats  # [retailer, last day]: units that will not
    overused: Floats  # [retailer, day]: the left-over ballast that is used, less what is there
    bought: Floats  # [retailer, day]: the ballast that an order pays for
    bought_age: Units  # [retailer, day]: its age − 1


class Labels(NamedTuple):
    """By state of one day, under one pattern."""

    stop: Floats  # the cost from here on, if the day ends in this state
    best: Floats  # the same, if an order may go on from it
    arc: Units  # the arc by which it does
    price: Floats  # by kind of unit


class Stopped(Exception):
    """The search ran out of time, or was interrupted, in the middle of a step."""


def check(search: Search) -> None:
    if search.must_stop:
        raise Stopped


def steps_per_pass(shelves: ShelfGrid, patterns: int) -> int:
    """Laying out the days and following the paths cost about as much as four patterns more."""
    return shelves.rows * (patterns + 4)


def cheapest_paths(search: Search, shelves: ShelfGrid, tariff: Tariff) -> Paths:
    """Each retailer writes only its own rows, so the number of threads changes nothing."""
    count = len(shelves.cumulative)
    days, patterns, ages = tariff.unit.shape
    paths = Paths(
        np.zeros((shelves.rows, patterns)),
        np.zeros(count),
        np.zeros(count, dtype=np.int64),
        np.zeros((count, days), dtype=np.int64),
        np.zeros((count, days), dtype=np.int64),
        np.zeros((count, days, ages)),
        np.zeros(shelves.useful.shape),
        np.zeros(shelves.useful.shape),
        np.zeros((count, days)),
        np.zeros((count, days), dtype=np.int64),
    )
    steps = steps_per_pass(shelves, patterns)
    length = max(1, days * tuning.STEPS_PER_SLICE // steps)
    slices = [(start, min(start + length, days)) for start in range(0, days, length)]

    def solve(retailers: Units) -> None:
        size, prices = shelves.width, day_graph.new_prices(shelves, tariff)[:, 0].copy()
        labels = Labels(np.zeros(size), np.zeros(size), np.zeros(size, int), prices)
        work = day_graph.new_graph(shelves), labels
        for span in reversed(slices):
            check(search)
            _price_days(shelves, tariff, paths.values, work[0], retailers, span)
        states = np.arange(shelves.start.shape[1])
        rows = np.minimum(shelves.top[retailers, :1] + states, shelves.rows - 1)
        costs = (paths.values[rows] + shelves.start[retailers, :, None]).reshape(len(rows), -1)
        state, paths.patterns[retailers, 0] = np.divmod(costs.argmin(axis=1), patterns)
        paths.rows[retailers], paths.costs[retailers] = rows[:, 0] + state, costs.min(axis=1)
        for span in slices:
            check(search)
            _follow_days(shelves, tariff, paths, work, retailers, span)

    threads = max(1, min(search.options.threads, count, steps // tuning.STEPS_PER_THREAD))
    if threads == 1:
        solve(np.arange(count))
    else:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(solve, np.array_split(np.arange(count), threads)))
    return paths


@kernel
def _price_days(
    shelves: ShelfGrid,
    tariff: Tariff,
    values: Floats,
    graph: DayGraph,
    retailers: Units,
    span: tuple[int, int],
) -> None:
    """Fill the values for a span of days, from the last one back.

    This is ``_label`` for all patterns at once. They run innermost, where the loops vectorise.
    """
    patterns = len(tariff.follows)
    stop, best = np.empty((shelves.width, patterns)), np.empty((shelves.width, patterns))
    prices, follows = day_graph.new_prices(shelves, tariff), tariff.follows.astype(np.uint32)
    for i in retailers:
        for day in range(span[1] - 1, span[0] - 1, -1):
            states, arcs = day_graph.lay_out_day(shelves, tariff, i, day, graph)
            for pattern in range(patterns):
                day_graph.fill_prices(shelves, tariff, i, day, graph, pattern, prices[:, pattern])
            for at in range(states):
                row, evening = graph.states[at].tomorrow, graph.states[at].evening
                for pattern in range(patterns):
                    later = _cheapest_next(values, row, follows, pattern)
                    stop[at, pattern] = best[at, pattern] = evening + later
            for number in range(arcs):
                arc = graph.arcs[number]
                day_graph.relax(arc, prices, best, arc.head, arc.tail)
            top, order_cost = shelves.top[i, day], shelves.costs[i, ORDER]
            for at in range(states):
                skip, enters = graph.states[at].skip, graph.states[at].enters
                rented, kind = graph.states[at].rented, graph.states[at].kind
                for pattern in range(patterns):
                    value = stop[at, pattern] + skip + rented * prices[kind, pattern]
                    if enters != NONE:
                        ordered = best[enters, pattern] + (order_cost - tariff.rebate[day, pattern])
                        value = min(value, ordered)
                    values[top + at, pattern] = value + tariff.pattern[i, day, pattern]


@kernel
def _follow_days(
    shelves: ShelfGrid,
    tariff: Tariff,
    paths: Paths,
    work: tuple[DayGraph, Labels],
    retailers: Units,
    span: tuple[int, int],
) -> None:
    """Walk the cheapest paths on through a span of days, and record what they take."""
    graph, labels = work
    for i in retailers:
        for day in range(span[0], span[1]):
            if day > 0:
                least = np.inf
                for after in tariff.follows[paths.patterns[i, day - 1]]:
                    if paths.values[paths.rows[i], after] <= least:
                        least, paths.patterns[i, day] = paths.values[paths.rows[i], after], after
            pattern = paths.patterns[i, day]
            sizes = day_graph.lay_out_day(shelves, tariff, i, day, graph)
            day_graph.fill_prices(shelves, tariff, i, day, graph, pattern, labels.price)
            _label(tariff, paths.values, graph, sizes, day, pattern, labels)
            at = paths.rows[i] - shelves.top[i, day]
            state = graph.states[at]
            order_cost = shelves.costs[i, ORDER] - tariff.rebate[day, pattern]
            ordered = labels.best[state.enters] + order_cost
            skipped = labels.stop[at] + state.skip + state.rented * labels.price[state.kind]
            orders = state.enters != NONE and ordered <= skipped
            if orders:
                paths.orders[i, day] = 1
                shipped = paths.shipped[i, day]
                at = _deliver(tariff.unit[day, pattern], work, day, state.enters, shipped)
            if orders == (graph.states[at].until != NONE):
                _note_ballast(shelves, paths, i, day, graph.states[at])
            paths.rows[i] = graph.states[at].tomorrow


@inner_kernel
def _note_ballast(shelves: ShelfGrid, paths: Paths, i: int, day: int, state: np.record) -> None:
    """Record what an order has bought, or what skipping one has rented."""
    share = 1.0
    if state.until != NONE:
        share -= rents.refunded(shelves, i, day, state.until, state.last_day)
        paths.bought[i, day] = share * state.ballast
        paths.bought_age[i, day] = shelves.life - 1 - (state.last_day - day)
        for morning in range(max(0, state.last_day - shelves.life + 2), state.last_day + 1):
            if rents.is_spare(shelves, i, morning, state.last_day, (day, state.until)):
                paths.overused[i, morning] -= state.ballast
    elif not shelves.rents:
        share = shelves.rent[i, day]
        paths.overused[i, day] += state.ballast
    paths.ballast[i, state.last_day] += share * state.ballast


@inner_kernel
def _label(
    tariff: Tariff,
    values: Floats,
    graph: DayGraph,
    sizes: tuple[int, int],
    day: int,
    pattern: int,
    labels: Labels,
) -> None:
    for at in range(sizes[0]):
        state = graph.states[at]
        later = _cheapest_next(values, state.tomorrow, tariff.follows, pattern)
        labels.stop[at] = labels.best[at] = state.evening + later
        labels.arc[at] = NONE
    for number in range(sizes[1]):
        arc = graph.arcs[number]
        # With no stock the price is infinite, and this is then infinite or not a number.
        cost = labels.best[arc.head] + (arc.cost + arc.units * labels.price[arc.kind])
        better = cost < labels.best[arc.tail]
        labels.best[arc.tail] = cost if better else labels.best[arc.tail]
        labels.arc[arc.tail] = number if better else labels.arc[arc.tail]


@inner_kernel
def _cheapest_next(values: Floats, row: int, follows: np.ndarray, pattern: int) -> float:
    skips, buys, idles = follows[pattern, 0], follows[pattern, 1], follows[pattern, -1]
    return min(values[row, skips], values[row, buys], values[row, idles])


@inner_kernel
def _deliver(
    prices: Floats, work: tuple[DayGraph, Labels], day: int, at: int, shipped: Floats
) -> int:
    """Follow an order's arcs, add its units to ``shipped``, and return the state it stops in."""
    graph, labels = work
    while labels.arc[at] != NONE:
        arc, age = graph.arcs[labels.arc[at]], 0
        if arc.kind >= len(prices):
            graph.states[arc.head].last_day = day + arc.kind - len(prices)
        elif arc.units:
            while prices[age] > labels.price[arc.kind]:
                age += 1
            shipped[age] += arc.units
        at = arc.head
    return at
