"""Prices for what links the retailers under ``flexible``: the days on which the warehouse orders.

Each retailer plans with its own copy of those days. Three things are priced, not enforced: that
the copies agree, that the warehouse carries more than s_j into a day on which it does not order,
and that its opening stock is shipped or wasted exactly once.
"""

import numpy as np

from perishable.optimize.rolling.doomed import Doomed
from perishable.optimize.rolling.paths import Prices
from perishable.optimize.rolling.retailers import Paths
from perishable.optimize.rolling.shelves import HOLDING, ORDER, OUTDATE, UNIT, Floats, Shelves
from perishable.scenario import Scenario

MOMENTUM = 0.7


def order_patterns(memory: int, ages: int) -> list[int]:
    """Bit j is Y of j days ago. After ``ages`` days with no order the warehouse would be empty."""
    return [bits for bits in range(2**memory) if "0" * ages not in f"{bits:0{memory}b}"]


class FlexiblePrices:
    """The multipliers, for patterns of ``memory`` days. Any values of them give a valid bound."""

    def __init__(
        self, scenario: Scenario, shelves: Shelves, level: int | None, memory: int
    ) -> None:
        days, ages, warehouse = scenario.periods, scenario.shipping_ages, scenario.warehouse
        self.memory, self.costs = memory, shelves.costs[-1]
        self.least_carried = (level or 0) + 1
        self.doomed = Doomed(shelves, ages)
        listed = order_patterns(memory, ages)
        self.bits = bits = np.array(listed)
        shifted = 2 * bits % 2**memory
        skips = np.where(np.isin(shifted, bits), shifted, shifted + 1)
        self.follows = np.searchsorted(bits, np.stack([skips, shifted + 1], axis=1))

        opening = np.array(warehouse.opening_stock, dtype=float)
        self.opening = opening[::-1]  # by purchase
        history = sum(2**age for age in range(1, min(memory, ages)) if opening[age - 1])
        history += 2**memory - 2 ** min(memory, ages)  # too long ago to matter
        may_skip = opening.sum() >= self.least_carried
        may_buy = not may_skip or level is None
        self.impossible = np.zeros((days, len(bits)))
        self.impossible[0, ~((bits == history) & may_skip | (bits == history + 1) & may_buy)] = (
            np.inf
        )

        # What a unit has cost by the day on which it is shipped, by [purchase, age − 1].
        arrival, age = self.doomed.arrival, np.arange(ages)
        self.spent = self.costs[HOLDING] * np.minimum(age, arrival)
        self.spent[ages - 1 :] += self.costs[UNIT]
        self.spent[: ages - 1][self.opening == 0] = np.inf
        self.purchase = np.arange(days)[:, None] - age + ages - 1  # [day, age − 1]
        recent = bits[:, None] >> np.minimum(age, memory)  # [pattern, days ago]
        self.not_bought = np.where((recent % 2 == 0) & (age < memory), np.inf, 0)

        # Carrying has a price for each morning and each pattern, as far as every later shipment
        # of the carried stock still remembers it. Column 0 of ``carry`` is for no order at all.
        self.contexts = 2 ** max(1, min(memory, memory + 2 - ages))
        self.context = bits % self.contexts
        morning = np.arange(days)[:, None, None] - age[:-1]
        self.carry_index = np.where(
            morning < 0, 1, morning * self.contexts + recent[:, :-1] % self.contexts
        )

        self.agreement = np.zeros((len(scenario.retailers), days, len(bits)))
        self.carry = np.zeros((days, self.contexts))
        self.opening_price = np.zeros(ages - 1)
        self.direction: list[Floats] = []

    def start_from(self, shorter: "FlexiblePrices") -> None:
        """Take over the multipliers of a shorter memory, which give at least the same bound."""
        known = self.bits % 2**shorter.memory
        self.agreement = shorter.agreement[:, :, np.searchsorted(shorter.bits, known)]
        self.carry = shorter.carry[:, np.arange(self.contexts) % shorter.contexts].copy()
        self.opening_price = shorter.opening_price.copy()

    def quote(self) -> tuple[Prices, float]:
        """The prices for the retailers, and the part of the bound that lies outside their paths."""
        days, ages = self.purchase.shape
        spent = self.spent.copy()
        spent[: ages - 1] += self.opening_price[:, None]
        unit = spent[self.purchase, np.arange(ages)][:, None, :] + self.not_bought
        unit[:, :, 1:] -= self.carry.ravel()[self.carry_index].cumsum(axis=2)
        buys = self.bits % 2
        shared = self.costs[ORDER] * buys + self.least_carried * self.carry[:, self.context]
        pattern = self.agreement + (shared / len(self.agreement) + self.impossible)

        # A unit that is never sold earns the best carrying price of each morning that it waits.
        arrival = self.doomed.arrival
        earned = self.carry.max(axis=1)[arrival.clip(0, days - 1)] * (
            (arrival >= 0) & (arrival < days)
        )
        earned[:, 0] = 0
        spent -= earned.cumsum(axis=1)
        last_age = np.minimum(ages - 1, days - 1 - arrival[:, 0])
        ending = np.where(arrival[:, -1] < days, self.costs[OUTDATE], self.costs[HOLDING])
        at_retailers = self.doomed.cost + spent
        never_sold = at_retailers.min(axis=0)
        purchases = np.arange(len(spent))
        never_sold[purchases, last_age] = np.minimum(
            never_sold[purchases, last_age], spent[purchases, last_age] + ending
        )
        # More than s_j + 1 such units of one purchase add nothing to the rule, so they earn nothing.
        most = np.concatenate([self.opening, np.full(days, self.least_carried)])
        gain = never_sold.min(axis=1).clip(None, 0)
        self.unsold, self.unsold_age = most * (gain < 0), never_sold.argmin(axis=1)
        constant = most @ gain - self.opening @ self.opening_price
        rent = self.doomed.rent(at_retailers.min(axis=2))
        return Prices(self.follows, pattern, unit, rent), constant

    def _slopes(self, paths: Paths) -> list[Floats]:
        """How far the paths of the last quote are from each priced rule, on a scale of about 1."""
        ages, patterns = self.purchase.shape[1], len(self.bits)
        chosen = paths.patterns[:, :, None] == np.arange(patterns)
        share = chosen.mean(axis=0)
        shipped = np.matmul(
            chosen.transpose(1, 2, 0).astype(float), paths.shipped.transpose(1, 0, 2)
        )
        waited = shipped[:, :, :0:-1].cumsum(axis=2)[:, :, ::-1]
        carried = np.bincount(self.carry_index.ravel(), waited.ravel(), self.carry.size)
        carried = carried.reshape(self.carry.shape).astype(float)
        for purchase in np.flatnonzero(self.unsold):
            mornings = self.doomed.arrival[purchase, 1 : self.unsold_age[purchase] + 1]
            mornings = mornings[mornings >= 0]
            carried[mornings, self.carry[mornings].argmax(axis=1)] += self.unsold[purchase]
        skipped = share @ (self.context[:, None] == np.arange(self.contexts))
        short = skipped - carried / self.least_carried
        short[:, 1::2] = 0
        used = np.bincount(self.purchase.ravel(), shipped.sum(axis=1).ravel()) + self.unsold
        overdrawn = (used[: ages - 1] - self.opening) / self.opening.clip(1)
        return [chosen - share, short.clip(-3), overdrawn.clip(None, 1)]

    def move(self, paths: Paths, step: float) -> None:
        """A subgradient step, with momentum."""
        slopes = self._slopes(paths)
        for slope, before in zip(slopes, self.direction, strict=False):
            slope += MOMENTUM * (before - slope)
        self.direction = slopes
        money = step * self.costs[ORDER]
        self.agreement += money * slopes[0]
        self.carry = (self.carry + money / self.least_carried * slopes[1]).clip(0)
        self.opening_price += step * (self.costs[UNIT] + self.costs[OUTDATE]) * slopes[2]
