"""With few retailers: the largest Q that their shelves can take.

Where lost sales are dear, each unit of Q saves much, so the best Q is the last that has a plan.
"""

from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from perishable.compiled import Units
from perishable.model.scenario import Scenario
from perishable.optimize.decomposition.bottleneck import Bottlenecks, Look
from perishable.optimize.decomposition.passage import Passage, Walker

LONGEST_LIFE = 30  # days
LARGEST_COUNT = 2**25  # units, so that any sum of counts fits in 32 bits
LIVES_AROUND = (-2, 4)  # the days that count as near a dead end
MOST_CELLS_A_STEP = 3e8  # a few seconds


class Proof(NamedTuple):
    orders: int  # that a room notes for each retailer. One is far faster, and mostly as strong.
    width: int
    all_days: bool = False  # or else those near the day on which a walk got stuck


QUICK, EXACT = Proof(1, 4000, all_days=True), Proof(LONGEST_LIFE, 4000)
THOROUGH = EXACT._replace(all_days=True)


class WalkEffort(NamedTuple):
    widths: tuple[int, ...]  # of a walk, and of each retreat from a dead end
    at_once: list[Proof]  # for the first Q that a walk fails with
    later: list[Proof | Look | int]  # in turn, while the limit is in doubt; a number is a width


EFFORTS = {  # by retailers: each one more makes a room about eight times the work
    2: WalkEffort((200,), [THOROUGH], [Look(500), Look(8000, 4.5)]),
    3: WalkEffort((40, 200, 1000), [QUICK, THOROUGH], [Look(500), Look(8000, 4.5)]),
    4: WalkEffort(
        (10, 50, 250),
        [Proof(1, 4000)],
        [QUICK, Look(300), 1000, Proof(2, 8000), Look(4000, 4.5), EXACT],
    ),
    5: WalkEffort((8, 40), [], [Look(150, 2.7), Look(1200, 2.7), Look(5000, 4.5)]),
}


def may_overflow(scenario: Scenario) -> bool:
    """And is small enough for rooms. With a retailer for each day of a life, all Q can expire."""
    levels, life = [at.reorder_level for at in scenario.retailers], scenario.shelf_life - 1
    if None in levels or len(levels) not in EFFORTS or not len(levels) < life <= LONGEST_LIFE:
        return False
    held = [*filter(None, levels), scenario.warehouse.order_quantity or 0]
    held += [sum(at.opening_stock) for at in scenario.retailers]
    return bool(life * scenario.demand.max() + max(held) < LARGEST_COUNT)


class Overflow:
    """What is known of the limit. If the shelves cannot overflow, that is nothing."""

    def __init__(self, scenario: Scenario, stop: Callable[[], bool]) -> None:
        self.passes = 0  # the largest Q known to get through
        self.fails = np.inf  # the least Q for which no way was found
        self._walker = Walker(scenario, stop) if may_overflow(scenario) else None
        effort = EFFORTS.get(len(scenario.retailers), WalkEffort((), [], []))
        self._widths, self._at_once, self._later = effort
        self._bottlenecks = Bottlenecks(scenario, stop)
        self.looks = 0  # closer ones, so far
        self._passage: Passage | None = None  # for ``passes``
        self._stuck_on = 0  # the day that the last walk to fail could not get past

    def stops_at(self, quantity: int, planned: int) -> bool:
        """Whether this Q has no way through, and that is news. ``planned`` has a plan."""
        known = max(planned, self.passes)
        if self.fails <= known:  # a walk is narrow, and can miss what a beam finds
            self.fails = np.inf
            if known < quantity and not self.passage(known + 1):  # which spares a bisection
                self.fails = known + 1
                return True
        if not self._walker or not known < quantity < self.fails or self.passage(quantity):
            return False
        self.fails = _first(range(known + 1, quantity), lambda q: not self.passage(q))
        return True

    def passage(self, quantity: int) -> Passage | None:
        """A way through for this Q, if one is found. That of a larger Q serves it too."""
        if not self._walker or quantity >= self.fails:
            return None
        if quantity > self.passes:
            found = self._walker.walk(quantity, self._widths)
            if isinstance(found, int):
                self._stuck_on = found
            else:
                self.passes, self._passage = quantity, found
        if self._passage is None or quantity > self.passes:
            return None
        return self._passage._replace(shelves=self._walker.shelves(quantity))

    def fails_for_certain(self) -> bool:
        """Whether it is quickly proved that ``fails`` has no plan."""
        return any(self._refutes(int(self.fails), proof) for proof in self._at_once)

    def look_closer(self, end: int) -> int | None:
        """Work on the values from ``fails`` to ``end``. The least that has no plan, or ``end``.

        None if there is nothing left to try.
        """
        if not self._walker or self.looks == len(self._later) or self.fails >= end:
            return None
        walker, step, doubtful = self._walker, self._later[self.looks], range(int(self.fails), end)
        self.looks += 1
        most = walker.cells + MOST_CELLS_A_STEP
        if isinstance(step, Proof):
            return _first(doubtful, lambda q: walker.cells < most and self._refutes(q, step))
        if isinstance(step, Look):
            end = self._bottlenecks.first_refuted(doubtful, step, self._stuck_on)
            self.follow(self._bottlenecks.way)
        else:
            self._widths, self.fails = (*self._widths, step), end
            self.fails = _first(doubtful, lambda q: walker.cells > most or not self.passage(q))
        return end

    def follow(self, way: Units | None) -> None:
        """Widen orders that get through to a passage, in which beams can find a cheap plan."""
        if self._walker and way is not None and (quantity := int(way[:, 0].sum())) > self.passes:
            found = self._walker.walk(quantity, self._widths, way)
            if isinstance(found, Passage):
                self.passes, self._passage, self.fails = quantity, found, quantity + 1

    def _refutes(self, quantity: int, proof: Proof) -> bool:
        assert self._walker
        days = range(self._walker.days)
        if not proof.all_days:
            first, end = (self._stuck_on + lives * self._walker.life for lives in LIVES_AROUND)
            days = days[max(0, first) : end]
        return self._walker.refutes(quantity, days, proof.orders, proof.width)


def _first(values: range, holds: Callable[[int], bool]) -> int:
    """The least value for which a bisection finds that it holds, or else their end."""
    return values.start + bisect_left(values, True, key=holds)
