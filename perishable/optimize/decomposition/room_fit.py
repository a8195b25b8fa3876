"""Real stocks against rooms: which of them fit one, and which orders keep them so.

``stocks[state, retailer, age − 1]`` are those of the morning to which the rooms belong.
"""

import numpy as np

from perishable.compiled import Units, inner_kernel, kernel
from perishable.model.stock import sell_and_close
from perishable.optimize.decomposition.rooms import (
    FIRST_WAIT,
    SELLABLE,
    RoomRules,
    Rooms,
    Table,
    outer_sum,
    within,
)


@kernel
def fitting(shelves: RoomRules, day: int, rooms: Rooms, stocks: Units, most: int) -> Units:
    """The first few states that fit in some room."""
    found, count = np.empty(most, np.int64), 0
    outline, stock, terms, sums = _scratch(shelves, rooms)
    for state in range(len(stocks)):
        _count_stock(shelves, day, stocks[state], stock, outline)
        for room in range(len(rooms.sizes)):
            if _holds(rooms, room, outline, terms, sums):
                found[count], count = state, count + 1
                break
        if count == most:
            break
    return found[:count]


@kernel
def holding(shelves: RoomRules, day: int, rooms: Rooms, stocks: Units) -> np.ndarray:
    """For each room, whether one state fits in it."""
    fits = np.empty(len(rooms.sizes), np.bool_)
    outline, stock, terms, sums = _scratch(shelves, rooms)
    _count_stock(shelves, day, stocks, stock, outline)
    for room in range(len(fits)):
        fits[room] = _holds(rooms, room, outline, terms, sums)
    return fits


@kernel
def fitting_orders(
    shelves: RoomRules, day: int, rooms: Rooms, stocks: Units, lost: Units, turns: Units, most: int
) -> Units:
    """Ways to split yesterday's Q, for one state in which nobody ordered and ``lost`` some sales.

    In each row of ``turns``, the retailers take all that fits, one after another. Those are the
    corners of a room.
    """
    orders, count = np.zeros((most, len(stocks)), np.int64), 0
    outline, stock, terms, sums = _scratch(shelves, rooms)
    _count_stock(shelves, day, stocks, stock, outline)
    for room in range(len(rooms.sizes)):
        for row in range(len(turns)):
            if count == most or not _holds(rooms, room, outline, terms, sums):
                break
            left = shelves.quantity
            for at in turns[row]:
                unsold = shelves.sold_before[at, day + shelves.life - 1]
                unsold -= shelves.sold_before[at, day] + terms[at, SELLABLE]
                taken = _fill(rooms, room, at, unsold, max(0, left - lost[at]), terms, sums)
                orders[count, at] = min(left, lost[at] + taken)
                left -= orders[count, at]
            count += left == 0
    return orders[:count]


@inner_kernel
def _fill(
    rooms: Rooms, room: int, at: int, unsold: int, most: int, terms: Table, sums: Table
) -> int:
    """Add what fits to a retailer's counts, and return it. Past ``unsold``, it is all ballast."""
    limits, size, stride = rooms.limits[rooms.starts[room] :], rooms.sizes[room, at], 1
    for earlier in range(at):
        stride *= rooms.sizes[room, earlier]
    for first in range(0, outer_sum(terms, rooms.sizes[room], sums), stride * size):
        for cell in range(first + stride, first + stride * size):
            spare = limits[cell] - sums[cell]
            if spare < unsold or cell >= first + FIRST_WAIT * stride:
                most = min(most, spare)
    terms[at, SELLABLE] += min(most, unsold)
    for place in range(FIRST_WAIT, size):
        terms[at, place] += most
    return most


@kernel
def _scratch(shelves: RoomRules, rooms: Rooms) -> tuple[Table, Units, Table, Table]:
    retailers, places = rooms.waits.shape[1:]
    return (
        np.empty(rooms.outlines.shape[1], np.int32),
        np.empty(shelves.life + 1, np.int64),
        np.zeros((retailers, places), np.int32),
        np.empty(places**retailers, np.int32),
    )


@inner_kernel
def _count_stock(shelves: RoomRules, day: int, stocks: Units, stock: Units, outline: Table) -> None:
    """Write the outline of the smallest room for one state."""
    sold, days = shelves.sold_before, shelves.life - 1
    groups = outline[len(stocks) * days :]
    groups[0] = 0
    for at in range(len(stocks)):
        counted = 0
        for age in range(len(stock)):
            stock[age] = stocks[at, age]
            counted += stock[age]
        for wait in range(days):
            outline[at * days + wait] = min(counted, shelves.levels[at] + shelves.quantity)
            counted -= sell_and_close(stock, sold[at, day + wait + 1] - sold[at, day + wait])[1]
        for group in range(1 << at):
            groups[group | 1 << at] = groups[group] + counted


@inner_kernel
def _holds(rooms: Rooms, room: int, outline: Table, terms: Table, sums: Table) -> bool:
    """If it does, ``terms`` are the counts along its axes."""
    if not within(outline, rooms.outlines[room]):
        return False
    groups = len(outline) - (1 << len(terms))
    for at in range(len(terms)):
        terms[at, SELLABLE] = outline[groups + (1 << at)]
        for place in range(FIRST_WAIT, rooms.sizes[room, at]):
            terms[at, place] = outline[at * groups // len(terms) + rooms.waits[room, at, place]]
    cells = outer_sum(terms, rooms.sizes[room], sums)
    return within(sums[:cells], rooms.limits[rooms.starts[room] :])
