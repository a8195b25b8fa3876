"""A *room*: stocks from which the retailers can take Q on every day that is left.

Each room belongs to one choice of who orders when. It is a table with an axis for each retailer,
and a cell limits the sum of one count from each. Along an axis the counts grow: nothing, the units
that will be sold, and then those plus the ballast that is still there at one of the next orders.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from perishable.compiled import Units, inner_kernel, kernel

Table = NDArray[np.int32]
SELLABLE, FIRST_WAIT = 1, 2  # places along an axis
GRADES = 16
WORD = 63  # bits, without the sign


class RoomRules(NamedTuple):
    sold_before: Units  # [retailer, day]: all demand before that day, up to a shelf life past T
    levels: Units
    life: int  # the days on which a delivery can be sold
    quantity: int


class Rooms(NamedTuple):
    """The rooms of one morning.

    An *outline* has each retailer's own limit for every wait, and then what each group of them may
    have to sell. Nearly all that does not fit a room fails on that.
    """

    sizes: Table  # [room, retailer]: the table's shape, of which the first axis runs fastest
    waits: Table  # [room, retailer, place]: the days until that order, the longest first
    outlines: Table  # [room, column]
    starts: Units  # [room]: in ``limits``, and then the end
    limits: Table

    def first(self, count: int) -> "Rooms":
        sizes, waits, outlines = (each[:count] for each in self[:3])
        return Rooms(sizes, waits, outlines, self.starts[: count + 1], self.limits)

    def largest(self, width: int, favoured: np.ndarray | None = None) -> "Rooms":
        """So many of those that no other contains. Room for a retailer's own stock counts most.

        Up to half of the places go to ``favoured`` rooms first.
        """
        groups = 1 << self.sizes.shape[1]
        own, shared = self.outlines[:, :-groups].sum(axis=1), self.outlines[:, -groups:].sum(axis=1)
        above = self.outlines - self.outlines.min(axis=0)
        grades = (above // (above.max(axis=0) // GRADES + 1)).astype(np.uint8)
        ranking = np.lexsort((-shared, -own))
        if favoured is not None:
            ranking = np.append(ranking[favoured[ranking]][: (width + 1) // 2], ranking)
        kept = _uncontained(self, ranking, grades[:, ::-1].copy(), width)
        cells = np.diff(self.starts)[kept]
        starts = np.append(0, cells.cumsum())
        limits = self.limits[np.repeat(self.starts[kept] - starts[:-1], cells) + range(starts[-1])]
        return Rooms(self.sizes[kept], self.waits[kept], self.outlines[kept], starts, limits)


def any_stock(shelves: RoomRules, day: int, orders: int) -> Rooms:
    """The one room of a morning after which nobody must order. Earlier ones note ``orders``."""
    sold, retailers, days = shelves.sold_before, len(shelves.levels), shelves.life - 1
    members = np.arange(1 << retailers)[:, None] >> np.arange(retailers) & 1
    limits = (members @ (sold[:, day + days] - sold[:, day])).astype(np.int32)
    outline = np.append(np.repeat(shelves.levels + shelves.quantity, days), limits)
    return Rooms(
        sizes=np.full((1, retailers), FIRST_WAIT, np.int32),
        waits=np.zeros((1, retailers, FIRST_WAIT + orders), np.int32),
        outlines=outline[None].astype(np.int32),
        starts=np.array([0, len(limits)]),
        limits=limits,
    )


@kernel
def _uncontained(rooms: Rooms, ranking: Units, grades: np.ndarray, width: int) -> Units:
    """The first ``width`` in the ranking, of the rooms that no earlier one contains.

    ``grades`` are coarse outlines. A bit for each kept room says whether it reaches a grade, so
    that a word of them is compared at once.
    """
    kept, count = np.empty(width, np.int64), 0
    reaches = np.zeros((width // WORD + 1, grades.shape[1], GRADES), np.int64)
    terms = np.zeros(rooms.waits.shape[1:], np.int32)
    cells = np.empty(len(terms[0]) ** len(terms), np.int32)
    for room in ranking:
        inside, word = False, count // WORD
        while word >= 0 and not inside:
            rivals, other = _reaching(reaches[word], grades[room]), word * WORD
            while rivals and not inside:
                inside = rivals & 1 == 1 and _contains(rooms, kept[other], room, terms, cells)
                rivals, other = rivals >> 1, other + 1
            word -= 1
        if not inside:
            for column in range(grades.shape[1]):
                for grade in range(grades[room, column] + 1):
                    reaches[count // WORD, column, grade] |= 1 << count % WORD
            kept[count], count = room, count + 1
        if count == width:
            break
    return kept[:count]


@inner_kernel
def _reaching(reaches: Units, grades: np.ndarray) -> int:
    bits = -1
    for column in range(len(grades)):
        bits &= reaches[column, grades[column]]
        if column % 8 == 7 and not bits:  # a test after each would take longer than it saves
            break
    return bits


@inner_kernel
def _contains(rooms: Rooms, outer: int, inner: int, terms: Table, cells: Table) -> bool:
    """A limit holds for every longer wait too, so each is matched with the next shorter one."""
    if not within(rooms.outlines[inner], rooms.outlines[outer]):
        return False
    stride = 1
    for at in range(len(terms)):
        terms[at, SELLABLE], match = stride, FIRST_WAIT
        for place in range(FIRST_WAIT, rooms.sizes[outer, at]):
            wait, last = rooms.waits[outer, at, place], rooms.sizes[inner, at] - 1
            while match <= last and rooms.waits[inner, at, match] > wait:
                match += 1
            if match > last:
                return False
            terms[at, place] = match * stride
        stride *= rooms.sizes[inner, at]
    wide, narrow = rooms.limits[rooms.starts[outer] :], rooms.limits[rooms.starts[inner] :]
    cell = outer_sum(terms, rooms.sizes[outer], cells) - 1
    while cell >= 0 and narrow[np.uint64(cells[cell])] <= wide[cell]:
        cell -= 1
    return cell < 0


@inner_kernel
def within(counts: Table, limits: Table) -> bool:
    cell = len(counts) - 1
    while cell >= 0 and counts[cell] <= limits[cell]:
        cell -= 1
    return cell < 0


@inner_kernel
def outer_sum(terms: Table, sizes: Table, sums: Table) -> int:
    """Write, for every cell, the sum of one term from each row. Returns the number of cells."""
    sums[0], cells = 0, 1
    for at in range(len(sizes)):
        for place in range(sizes[at] - 1, -1, -1):
            term, first = terms[at, place], np.uint64(place * cells)
            for cell in range(np.uint64(cells)):
                sums[first + cell] = sums[cell] + term
        cells *= sizes[at]
    return cells
