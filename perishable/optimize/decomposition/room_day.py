"""One day back in time: from tomorrow morning's rooms to today's.

Some retailers order, and some of those get more than they can sell. They can take Q only if every
cell that counts them all has Q to spare. So no stock that can go on is left out of the rooms.
"""

from typing import NamedTuple

import numpy as np

from perishable.compiled import inner_kernel, kernel
from perishable.optimize.decomposition.rooms import (
    FIRST_WAIT,
    SELLABLE,
    RoomRules,
    Rooms,
    Table,
    outer_sum,
)

# A place on today's axis: its offset in tomorrow's table, the same but with an order counted, and
# what is added to the limit.
PLAIN, COUNTED, ADDED = range(3)


class Room(NamedTuple):
    sizes: Table
    waits: Table
    limits: Table


@kernel
def rooms_before(shelves: RoomRules, day: int, later: Rooms, space: Rooms) -> int:
    """Write the rooms of this morning that lead to a later one. How many, or −1 if too many."""
    retailers, places = later.waits.shape[1:]
    groups, most_cells, count = 1 << retailers, places**retailers, 0
    tables = np.empty((groups, most_cells), np.int32)  # by the group that gets too much
    terms, cells = np.zeros((3, retailers, places), np.int32), np.empty((3, most_cells), np.int32)
    sellable_cells = np.zeros(groups, np.int32)
    for row in range(len(later.sizes)):
        sizes, size = later.sizes[row], later.starts[row + 1] - later.starts[row]
        _before_sales(shelves, day, sizes, later.limits[later.starts[row] :], terms[0], tables[0])
        _find_groups(sizes, sellable_cells)
        for overfull in range(groups):
            room = Room(sizes, later.waits[row], tables[overfull, :size])
            if overfull and not _overfill(shelves, day, overfull, tables, room):
                room.limits[0] = -1
                continue
            for ordering in range(groups):
                if overfull & ~ordering or room.limits[sellable_cells[ordering]] < shelves.quantity:
                    continue
                start = space.starts[count]
                if count == len(space.sizes) or start + most_cells > len(space.limits):
                    return -1
                new = Room(space.sizes[count], space.waits[count], space.limits[start:])
                _choose_places(shelves, ordering, room, new, terms)
                end = start + _before_orders(shelves, day, ordering, room, new, terms, cells)
                _draw_outline(shelves, new, space.outlines[count])
                space.starts[count + 1], count = end, count + 1
    return count


@inner_kernel
def _before_sales(
    shelves: RoomRules, day: int, sizes: Table, later: Table, terms: Table, limits: Table
) -> None:
    for at in range(len(sizes)):
        for place in range(sizes[at]):
            terms[at, place] = _demand(shelves, at, day, min(place, 1))
    for cell in range(outer_sum(terms, sizes, limits)):
        limits[cell] += later[cell]


@inner_kernel
def _demand(shelves: RoomRules, at: int, day: int, days: int) -> int:
    return shelves.sold_before[at, day + days] - shelves.sold_before[at, day]


@inner_kernel
def _find_groups(sizes: Table, cells: Table) -> None:
    """Write the cell that counts what each group has to sell. A group's bits are its members."""
    cells[0], stride = 0, 1
    for at in range(len(sizes)):
        for group in range(1 << at):
            cells[group | 1 << at] = cells[group] + stride
        stride *= sizes[at]


@inner_kernel
def _overfill(shelves: RoomRules, day: int, group: int, tables: Table, room: Room) -> bool:
    """Give the group's last member all that it can sell, if that fits and leaves room for more.

    Further units are ballast, so they count only at the orders before they expire.
    """
    at, stride = 0, 1
    while group >> at > 1:
        at, stride = at + 1, stride * room.sizes[at]
    before, limits, size = tables[group ^ 1 << at], room.limits, room.sizes[at]
    sellable, fullest = (
        _demand(shelves, at, day, shelves.life),
        shelves.levels[at] + shelves.quantity,
    )
    if before[0] < 0:  # the other members do not fit
        return False
    own = before[FIRST_WAIT * stride] if size > FIRST_WAIT else fullest
    if before[stride] < sellable or own <= sellable:
        return False
    for first in range(0, len(limits), stride * size):
        for cell in range(first, first + stride):
            others = limits[cell] = min(before[cell], before[cell + stride] - sellable)
            counted = others + own
            for place in range(size - 1, SELLABLE, -1):
                step = place * stride
                counted = limits[cell + step] = min(before[cell + step], others + before[step])
            limits[cell + stride] = counted
    return True


@inner_kernel
def _choose_places(shelves: RoomRules, ordering: int, room: Room, new: Room, terms: Table) -> None:
    """Write the new room's axes. Leaving out a later order can only make it larger."""
    stride = 1
    for at in range(len(room.sizes)):
        orders, size, places = ordering >> at & 1, 0, room.sizes[at]
        first_kept = places + orders - (new.waits.shape[1] - FIRST_WAIT)
        fullest = shelves.levels[at] + shelves.quantity
        for place in range(places):
            axis, next_place = (room.limits, stride, places), min(place + 1, places - 1)
            repeats = orders == 1 and place < next_place and _is_above(axis, place, next_place, 0)
            if place < FIRST_WAIT or (
                place >= first_kept
                and room.waits[at, place] + 2 < shelves.life
                and not (repeats or _is_above(axis, place, 0, fullest))
            ):
                new.waits[at, size], terms[ADDED, at, size] = room.waits[at, place] + 1, 0
                terms[PLAIN, at, size] = place * stride
                terms[COUNTED, at, size], size = max(place, orders) * stride, size + 1
        if orders:
            new.waits[at, size], terms[ADDED, at, size] = 0, shelves.levels[at]
            terms[PLAIN, at, size], terms[COUNTED, at, size] = 0, stride
        new.sizes[at], stride = size + orders, stride * places


@inner_kernel
def _is_above(axis: tuple[Table, int, int], place: int, other: int, margin: int) -> bool:
    """Whether each limit at one place is at least ``margin`` above that at the other."""
    limits, stride, size = axis
    for first in range(0, len(limits), stride * size):
        for cell in range(first, first + stride):
            if limits[cell + place * stride] < limits[cell + other * stride] + margin:
                return False
    return True


@inner_kernel
def _before_orders(
    shelves: RoomRules, day: int, ordering: int, room: Room, new: Room, terms: Table, cells: Table
) -> int:
    """Write the new room's limits, and return how many there are."""
    for kind in range(len(terms)):
        total = outer_sum(terms[kind], new.sizes, cells[kind])
    limits, stride = new.limits[:total], 1
    for cell in range(total):
        spare = room.limits[np.uint64(cells[COUNTED, cell])] - shelves.quantity
        limits[cell] = min(room.limits[np.uint64(cells[PLAIN, cell])], spare) + cells[ADDED, cell]
    for at in range(len(new.sizes)):
        size = new.sizes[at]
        _cap(limits, stride, size, SELLABLE, _demand(shelves, at, day, shelves.life - 1))
        for place in range(SELLABLE, size - 1 if ordering >> at & 1 else 0):
            _cap(limits, stride, size, place, shelves.levels[at])
        stride *= size
    return total


@inner_kernel
def _cap(limits: Table, stride: int, size: int, place: int, most: int) -> None:
    """One count is at most ``most``, so no cell with it is further above the cell without it."""
    step = np.uint64(place * stride)
    for first in range(0, len(limits) if most < limits[step] else 0, stride * size):
        for cell in range(np.uint64(first), np.uint64(first + stride)):
            limits[cell + step] = min(limits[cell + step], limits[cell] + most)


@inner_kernel
def _draw_outline(shelves: RoomRules, room: Room, outline: Table) -> None:
    days, stride = shelves.life - 1, 1
    for at in range(len(room.sizes)):
        own, place = shelves.levels[at] + shelves.quantity, room.sizes[at] - 1
        for wait in range(days):
            if place >= FIRST_WAIT and room.waits[at, place] == wait:
                own, place = min(own, room.limits[place * stride]), place - 1
            outline[at * days + wait] = own
        stride *= room.sizes[at]
    groups = outline[len(room.sizes) * days :]
    _find_groups(room.sizes, groups)
    for group in range(len(groups)):
        groups[group] = room.limits[groups[group]]
