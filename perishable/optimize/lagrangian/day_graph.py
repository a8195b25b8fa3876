"""The states and arcs of one retailer's day, which are the same under every pattern.

A day starts in a state. If the retailer orders, it moves along arcs, each of which delivers some
units or buys ballast. The state that it stops in decides the evening's cost and tomorrow's state.

The first states are the day's points. Each lift then has two: one in which the ballast up to that
morning has been bought, and one in which ballast left over from such a purchase is rented.
"""

from typing import NamedTuple

import numpy as np

from perishable.compiled import Floats, inner_kernel, kernel
from perishable.model.stock import PADDED
from perishable.optimize.cost_table import HOLDING, LOST_SALE, UNIT
from perishable.optimize.lagrangian.rents import refunded
from perishable.optimize.lagrangian.shelves import ShelfGrid
from perishable.optimize.lagrangian.tariff import Tariff, ballast_prices, ballast_rate, least_prices

BOUGHT, LEFT_OVER = 0, 1
NONE = -1
LEAST_RENT = 1e-12  # zero times the infinite price of no stock would not be a number
STATE = np.dtype(
    [
        ("evening", float),  # holding or lost sales
        ("tomorrow", int),  # the row that follows
        ("skip", float),  # the cost of not ordering
        ("rented", float),  # and on top of that, the price of so many units
        ("kind", int),  # of those units: see ``new_prices``
        ("enters", int),  # where an order starts, if one is allowed
        ("ballast", float),  # the units that skipping rents, or that coming here buys
        ("last_day", int),  # of those units
        ("until", int),  # the morning up to which they are bought, or NONE if they are rented
    ]
)
ARC = np.dtype(
    [
        ("tail", int),
        ("head", int),
        ("cost", float),  # without the warehouse's price
        ("units", float),
        ("kind", int),  # of those units: see ``new_prices``
    ]
)


class DayGraph(NamedTuple):
    states: np.recarray
    arcs: np.recarray  # each comes after all that leave its head
    rates: Floats  # [last day − today]: the price or the rent of a unit of ballast
    paid: Floats  # the share of that price which is not refunded, for the morning being laid out
    net_rates: Floats  # their product


def new_graph(shelves: ShelfGrid) -> DayGraph:
    states, arcs = np.zeros(shelves.width, STATE), np.zeros((2 + shelves.life) * shelves.width, ARC)
    return DayGraph(states, arcs, *np.zeros((3, shelves.life)))  # type: ignore[arg-type]


@kernel
def new_prices(shelves: ShelfGrid, tariff: Tariff) -> Floats:
    """A price for each ``[kind, pattern]``.

    First come units that will sell, by the highest age − 1 at which they last until then. Ballast
    follows, by its last day − today, and then by the latest that this may be. The last kind is
    NONE, and costs nothing.
    """
    _, patterns, ages = tariff.unit.shape
    return np.zeros((ages + 2 * shelves.life + 1, patterns))


@inner_kernel
def lay_out_day(
    shelves: ShelfGrid, tariff: Tariff, i: int, day: int, graph: DayGraph
) -> tuple[int, int]:
    """Fill the graph, and return its numbers of states and arcs."""
    first, ages = shelves.first[i, day], tariff.unit.shape[2]
    lifts = has_lifts(shelves, i, day)
    for later in range(shelves.life):
        graph.rates[later] = ballast_rate(shelves, tariff.unsold, i, day, day + later)
    _add_points(shelves, i, day, graph)
    arcs = _add_bought(shelves, tariff, i, day, graph) if lifts else 0
    for selling in range(day + shelves.life - 1, day - 1, -1):
        oldest = _oldest(shelves, i, day, selling, ages)
        for point in range(shelves.first[i, selling + 1] - 1, shelves.first[i, selling] - 1, -1):
            units = shelves.points[point + 1] - shelves.points[point]
            tail, cost = point - first, units * shelves.costs[i, UNIT]
            arcs = _add_arc(graph, arcs, (tail, tail + 1), cost, units, oldest)
    if lifts:
        arcs = _add_left_over(shelves, i, day, graph, arcs, ages)
    return shelves.top[i, day + 1] - shelves.top[i, day], arcs


@inner_kernel
def _add_points(shelves: ShelfGrid, i: int, day: int, graph: DayGraph) -> None:
    first, empty = shelves.first[i, day], shelves.first[i, day + 1]
    holding, lost_sale = shelves.costs[i, HOLDING], shelves.costs[i, LOST_SALE]
    for point in range(first, shelves.first[i, day + shelves.life] + 1):
        state = graph.states[point - first]
        stock = shelves.points[point] - shelves.points[first]
        left = shelves.points[point] - shelves.points[empty]
        state.evening = holding * left if left > 0 else -lost_sale * left
        state.tomorrow = shelves.top[i, day + 1] + max(point - empty, 0)
        state.enters = point - first if stock <= shelves.order_up_to[i, day] else NONE
        state.skip, state.ballast, state.last_day = 0.0, 0.0, day
        state.rented, state.kind = 0.0, NONE
        state.until, short = NONE, shelves.skip_from[i, day] - stock
        if short > 0:
            selling = _selling_day(shelves, i, day, point)
            rate, last_day = _cheapest_ballast(graph.rates, day, day, selling)
            state.last_day = last_day
            padding = holding if shelves.review == PADDED else np.inf
            state.skip = short * padding
            if shelves.rents and rate < padding:
                state.skip = short * rate
                state.ballast = short / shelves.useful[i, last_day]


@inner_kernel
def _add_bought(shelves: ShelfGrid, tariff: Tariff, i: int, day: int, graph: DayGraph) -> int:
    """The states in which ballast has been bought, and the arcs that buy it."""
    first, last, arcs = shelves.first[i, day], shelves.first[i, day + shelves.life], 0
    for until in range(max(day - 1, 0), day + shelves.life):
        selling = max(day, until)
        for point in range(shelves.first[i, until + 1], past_lifts(shelves, i, until)):
            at = lift_state(shelves, i, day, until, point)
            for mode in (BOUGHT, LEFT_OVER):
                state, plain = graph.states[at + mode], graph.states[min(point, last) - first]
                state.evening, state.tomorrow = plain.evening, plain.tomorrow
                state.skip, state.enters, state.ballast = plain.skip, plain.enters, 0.0
                state.rented, state.kind = 0.0, NONE
                state.until, state.last_day = NONE, plain.last_day
                if until >= day + mode:
                    state.tomorrow = shelves.top[i, day + 1] + mode
                    state.tomorrow += lift_state(shelves, i, day + 1, until, point)
                if until >= day:
                    state.skip = 0.0
                    state.enters = at + mode if mode == LEFT_OVER and plain.enters >= 0 else NONE
            state, left_over = graph.states[at + BOUGHT], graph.states[at + LEFT_OVER]
            if point > last:  # no order so far can have reached it
                state.enters = left_over.enters = NONE
                continue
            known, selling = selling, _selling_day(shelves, i, selling, point)
            short = shelves.skip_from[i, day] - shelves.points[point] + shelves.points[first]
            if until >= day and short > 0:
                left_over.ballast = short
                left_over.rented = short * max(shelves.rent[i, day], LEAST_RENT)
                left_over.kind = tariff.unit.shape[2] + shelves.life + selling - 1 - day
            if until > day:
                state.until = until
                stock = shelves.points[point] - shelves.cumulative[i, until]
                state.ballast = shelves.skip_from[i, until] - stock
                for later in range(known - day, selling - day):
                    graph.paid[later] = max(0.0, 1 - refunded(shelves, i, day, until, day + later))
                    graph.net_rates[later] = graph.rates[later] * graph.paid[later]
                arcs = _add_purchases(tariff, graph, arcs, (point - first, at), day, selling)
            elif until < day and state.enters >= 0:  # it has run out: what is left may help again
                keeps = min(selling, shelves.days) - 1
                if keeps > day and shelves.reuses:
                    state.enters = lift_state(shelves, i, day, keeps, point) + LEFT_OVER
    return arcs


@inner_kernel
def _add_purchases(
    tariff: Tariff, graph: DayGraph, arcs: int, ends: tuple[int, int], day: int, selling: int
) -> int:
    """The arcs from a point to a state with ballast: one for each last day that may be cheapest."""
    state, (_, patterns, ages) = graph.states[ends[1]], tariff.unit.shape
    earliest, end = state.until, selling
    if patterns == 1:
        _, earliest = _cheapest_ballast(graph.net_rates, day, state.until, selling)
        end = earliest + 1
    for later in range(earliest - day, end - day):
        if graph.rates[later] < np.inf:
            arcs = _add_arc(graph, arcs, ends, 0.0, state.ballast * graph.paid[later], ages + later)
    return arcs


@inner_kernel
def _add_left_over(
    shelves: ShelfGrid, i: int, day: int, graph: DayGraph, arcs: int, ages: int
) -> int:
    """With ballast left over, an order either tops up or goes on as it would with none."""
    first, last = shelves.first[i, day], shelves.first[i, day + shelves.life]
    for until in range(day, day + shelves.life):
        top = min(past_lifts(shelves, i, until) - 1, last)
        for point in range(top, shelves.first[i, until + 1] - 1, -1):
            at = lift_state(shelves, i, day, until, point) + LEFT_OVER
            arcs = _add_arc(graph, arcs, (at, point - first), 0.0, 0, NONE)
            if point < top:
                units = shelves.points[point + 1] - shelves.points[point]
                oldest = _oldest(shelves, i, day, _selling_day(shelves, i, until, point), ages)
                cost = units * shelves.costs[i, UNIT]
                arcs = _add_arc(graph, arcs, (at, at + 2), cost, units, oldest)
    return arcs


@inner_kernel
def _add_arc(
    graph: DayGraph, arcs: int, ends: tuple[int, int], cost: float, units: float, kind: int
) -> int:
    arc = graph.arcs[arcs]
    arc.tail, arc.head, arc.cost, arc.units, arc.kind = ends[0], ends[1], cost, units, kind
    return arcs + 1


@inner_kernel
def _cheapest_ballast(rates: Floats, day: int, morning: int, selling: int) -> tuple[float, int]:
    """The rate and last day of ballast that lasts until a morning, but not until ``selling``."""
    rate, chosen = np.inf, morning
    for last_day in range(morning, selling):
        if rates[last_day - day] < rate:
            rate, chosen = rates[last_day - day], last_day
    return rate, chosen


@inner_kernel
def _selling_day(shelves: ShelfGrid, i: int, day: int, point: int) -> int:
    """The first day from ``day`` on that a point does not cover."""
    while day + 1 < len(shelves.first[i]) and shelves.first[i, day + 1] <= point:
        day += 1
    return day


@inner_kernel
def _oldest(shelves: ShelfGrid, i: int, day: int, selling: int, ages: int) -> int:
    """While opening stock keeps, a delivery of any age may sell first and so free some of it."""
    lasts = day + shelves.life - 1 - selling
    return ages - 1 if selling < shelves.opening_days[i] else min(lasts, ages - 1)


@inner_kernel
def has_lifts(shelves: ShelfGrid, i: int, day: int) -> bool:
    """Whether ballast may matter on this day, which also holds yesterday's lifts."""
    return shelves.first_lift[i, day + shelves.life] > shelves.first_lift[i, max(day - 1, 0)]


@inner_kernel
def past_lifts(shelves: ShelfGrid, i: int, until: int) -> int:
    """The first point that needs no ballast on a morning."""
    lifts = shelves.first_lift[i, until + 1] - shelves.first_lift[i, until]
    return shelves.first[i, until + 1] + lifts


@inner_kernel
def lift_state(shelves: ShelfGrid, i: int, day: int, until: int, point: int) -> int:
    """The state on ``day`` of a point with ballast bought up to the morning ``until``."""
    points = shelves.first[i, day + shelves.life] - shelves.first[i, day] + 1
    lift = shelves.first_lift[i, until] + point - shelves.first[i, until + 1]
    return points + 2 * (lift - shelves.first_lift[i, max(day - 1, 0)])


@inner_kernel
def fill_prices(
    shelves: ShelfGrid,
    tariff: Tariff,
    i: int,
    day: int,
    graph: DayGraph,
    pattern: int,
    prices: Floats,
) -> None:
    """Fill one pattern's column of ``new_prices``, once the day is laid out."""
    least_prices(tariff.unit[day, pattern], prices)
    if has_lifts(shelves, i, day):
        of_ballast = prices[tariff.unit.shape[2] :]
        ballast_prices(shelves, i, day, graph.rates, tariff.shelved[day, pattern], of_ballast)


@inner_kernel
def relax(arc: np.record, prices: Floats, labels: Floats, source: int, target: int) -> None:
    """Under each pattern, lower one state's label to another's plus the cost of the arc."""
    fixed, units, price = arc.cost, arc.units, prices[arc.kind]
    known, lowered = labels[source], labels[target]
    for pattern in range(len(price)):
        # With no stock the price is infinite, and this is then infinite or not a number.
        cost = known[pattern] + (fixed + units * price[pattern])
        lowered[pattern] = cost if cost < lowered[pattern] else lowered[pattern]
