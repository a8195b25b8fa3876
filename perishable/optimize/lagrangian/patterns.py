"""What a retailer's path knows of the days on which the warehouse orders."""

import copy

import numpy as np

from perishable.compiled import Units
from perishable.model.scenario import Scenario


class OrderPatterns:
    """The patterns that can occur, and which follows which. Bit j of one is Y of j days ago.

    A pattern holds the latest ``memory`` orders, as far as they are less than ``reach`` days ago.
    With ``ahead``, tomorrow's Y comes first, and a pattern also tells whether the latest purchase
    is *idle*: none of it is shipped before the next one, which waits for older stock to expire.
    A ``level`` of None stands for every reorder level of the warehouse.
    """

    def __init__(
        self, scenario: Scenario, level: int | None, memory: int, reach: int, ahead: bool = False
    ) -> None:
        optional, ages = scenario.review == "optional", scenario.shipping_ages
        self.memory, self.reach, self.ahead = memory, reach, int(ahead)
        stock = scenario.warehouse.opening_stock  # counts as the orders of the days before
        past = sum(2**ago for ago, units in enumerate(stock) if units)
        due = sum(stock) <= (level or 0)
        first_orders = sorted({int(due and not optional), int(due or level is None)})
        # Idleness matters only if older stock can outlast the day of a purchase.
        may_idle = ahead and ages > 2 and level != 0
        known = [(self._recall(past), False)]
        self.number, follows = {known[0]: 0}, []
        for bits, idle in known:  # which grows as new patterns turn up
            may_skip = optional or reach < ages or 2 * bits % 2**ages
            skips, buys = self._recall(2 * bits + (not may_skip)), self._recall(2 * bits + 1)
            stays, starts = idle and bits % 2 == 0, may_idle and bits % 2 == 1
            for after in ((skips, stays), (buys, stays), (skips, stays or starts)):
                if after not in self.number:
                    self.number[after] = len(known)
                    known.append(after)
                follows.append(self.number[after])
        self.follows = np.reshape(follows, (-1, 3))
        first = self.follows[0, first_orders]
        self.first = self.follows[first].ravel() if self.ahead else first
        self.buys = np.array([bits >> self.ahead & 1 for bits, _ in known])
        self.idle = np.array([idle for _, idle in known])
        self.ends_wait = np.array([self.ahead and bits % 4 == 1 for bits, _ in known])  # Y: 0, 1
        # The age of the latest purchase, or 0 where the pattern has forgotten it.
        self.latest = np.array([_lowest(bits >> self.ahead).bit_length() for bits, _ in known])

    def knows_more(self, other: "OrderPatterns") -> bool:
        gains = [self.memory - other.memory, self.reach - other.reach, self.ahead - other.ahead]
        return min(gains) >= 0 and any(gains)

    def within(self, other: "OrderPatterns") -> list[int]:
        """Each pattern as a number among those that know less."""
        return [
            other.number[
                other._recall(bits >> self.ahead - other.ahead), idle and bool(other.ahead)
            ]
            for bits, idle in self.number
        ]

    def along(self, order_days: Units) -> Units:
        """Each day's pattern, given each day's Y, if no purchase is idle."""
        passed = [0]
        for buys in [*order_days, 0]:
            passed.append(self.follows[passed[-1], buys])
        return np.array(passed[1 + self.ahead :][: len(order_days)])

    def settled(self, passed: Units) -> "OrderPatterns":
        """A single pattern, which stands for another of these on each day."""
        only = copy.copy(self)
        only.follows, only.first = np.zeros((1, 3), dtype=np.int64), np.zeros(1, dtype=np.int64)
        only.buys, only.ends_wait = self.buys[passed, None], self.ends_wait[passed, None]
        only.idle, only.latest = self.idle[passed, None], self.latest[passed, None]
        return only

    def _recall(self, bits: int) -> int:
        past, coming = divmod(bits, 2**self.ahead)
        past = forgotten = past % 2**self.reach
        for _ in range(self.memory):
            forgotten -= _lowest(forgotten)
        return (past - forgotten) * 2**self.ahead + coming


def _lowest(bits: int) -> int:
    return bits & -bits
