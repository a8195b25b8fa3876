"""Prices for what links the retailers under ``flexible``: the days on which the warehouse orders.

Each retailer plans with its own copy of those days. Four rules are priced, not enforced:

- *agreement*: the copies are the same;
- *carry*: the warehouse carries more than s_j into a day on which it does not order, and no
  more than s_j into the day of an idle purchase;
- *release*: if it then orders on the next day, some stock has been shipped or has expired;
- *opening*: its opening stock is shipped or wasted exactly once.
"""

import numpy as np

from perishable.compiled import Floats, Units, kernel
from perishable.model.scenario import Scenario
from perishable.optimize.cost_table import HOLDING, ORDER, OUTDATE, UNIT
from perishable.optimize.lagrangian import tuning
from perishable.optimize.lagrangian.paths import Paths
from perishable.optimize.lagrangian.patterns import OrderPatterns
from perishable.optimize.lagrangian.shelves import ShelfGrid, cheapest_disposal
from perishable.optimize.lagrangian.tariff import Tariff

ARRIVES = -1


class FlexiblePrices:
    """The multipliers. Any values of them give a valid bound."""

    def __init__(
        self, scenario: Scenario, shelves: ShelfGrid, level: int | None, patterns: OrderPatterns
    ) -> None:
        days, ages, count = scenario.periods, scenario.shipping_ages, len(patterns.follows)
        self.patterns, self.costs = patterns, shelves.costs[-1]
        self.life, self.shelf_holding = shelves.life, shelves.costs[:-1, HOLDING].min()
        self.optional = scenario.review == "optional"  # then the warehouse need carry nothing
        self.least_carried = (level or 0) + 1
        self.opening = np.array(scenario.warehouse.opening_stock[::-1], dtype=float)  # by purchase
        self.impossible = np.zeros((days, count))
        self.impossible[0] = np.inf
        self.impossible[0, patterns.first] = 0

        # By [purchase, age − 1]. The first few purchases are the opening stock.
        age = np.arange(ages)
        self.day = np.arange(1 - ages, days)[:, None] + age
        self.by_day = (np.arange(days)[:, None] - age + ages - 1, age)  # an index into these
        self.spent = self.costs[HOLDING] * np.minimum(age, self.day)  # by the warehouse, on a unit
        self.spent[ages - 1 :] += self.costs[UNIT]
        self.spent[: ages - 1][self.opening == 0] = np.inf
        # What it costs on top of that to get rid of the unit that day, wherever that is cheapest.
        self.disposal = np.full(self.spent.shape, np.inf)
        self.disposal[self.by_day] = cheapest_disposal(shelves, ages)
        in_place = np.where(self.day == days - 1, self.costs[HOLDING], np.inf)
        in_place[:days, -1] = self.costs[OUTDATE]
        self.disposal = np.minimum(self.disposal, in_place)

        # The carry rule is a lower limit (+1), or an upper one (−1), which a free level lacks.
        self.carry_sign = 1 - patterns.buys - patterns.buys * patterns.idle * (level is not None)
        self.carry_limit = self.least_carried - patterns.buys
        # No unit of an idle purchase is for sale.
        self.withheld = np.where((patterns.idle * patterns.latest)[..., None] == age + 1, np.inf, 0)

        # A wait that ends with no shipment ends by waste. If the latest purchase expires, that is
        # all the stock. Oldest first, an earlier one is still there only if the latest is idle.
        # Patterns do not tell that of the opening stock.
        all_expires, opens = patterns.latest == ages, np.arange(days)[:, None] < ages - 1
        some_expires = (patterns.idle | opens) & ~all_expires
        self.may_waste = some_expires | all_expires | (patterns.latest == 0)
        self.least_wasted = np.where(some_expires, 1, self.least_carried)

        # Steps, in money. A carried unit is worth no more than its waste or the orders it saves.
        waste = self.costs[UNIT] + self.costs[HOLDING] * (ages - 1) + self.costs[OUTDATE]
        worth = min(waste, self.costs[ORDER] * ages / self.least_carried)
        self.carry_step = tuning.CARRY_STEP * worth
        self.release_step = (self.costs[ORDER] + shelves.costs[:-1, ORDER].mean()) / 2

        self.agreement = np.zeros((len(scenario.retailers), days, count))
        self.carry = np.zeros((days, count))  # counts only where its sign is not 0
        self.release = np.zeros((days, count))  # 0 but on the last day of a wait
        self.opening_price = np.zeros(ages - 1)
        self.direction: list[Floats] = []

    def start_from(self, shorter: "FlexiblePrices") -> None:
        """Take over the multipliers of a shorter memory."""
        known = self.patterns.within(shorter.patterns)
        self.agreement = np.ascontiguousarray(shorter.agreement[:, :, known])
        self.carry = np.ascontiguousarray(shorter.carry[:, known])
        self.release = np.ascontiguousarray(shorter.release[:, known])
        self.opening_price = shorter.opening_price.copy()

    def settle(self, unsettled: "FlexiblePrices", passed: Units) -> None:
        """Take over the multipliers of the pattern that each day was settled on."""
        day = np.arange(len(passed))
        self.carry = unsettled.carry[day, passed, None]
        self.release = unsettled.release[day, passed, None]
        self.opening_price = unsettled.opening_price.copy()

    def quote(self) -> tuple[Tariff, float]:
        """The prices for the retailers, and the part of the bound that lies outside their paths."""
        days, ages, patterns = len(self.carry), self.spent.shape[1], self.patterns
        earned = np.full((*self.carry.shape, ages), -np.inf)
        carry = self.carry_sign * self.carry
        earned[0, :, 1:] = (carry[0] - self.impossible[0])[:, None]
        earned[:, :, 0] = np.where(patterns.buys, -self.impossible, -np.inf)
        self.came_from = _earn(patterns.follows, carry, earned)
        spent = self.spent.copy()
        spent[: ages - 1] += self.opening_price[:, None]
        unit = spent[self.by_day][:, None, :] - earned
        shared = self.costs[ORDER] * patterns.buys + self.carry_limit * carry
        waste = self.least_wasted * (unit[:, :, -1] + self.costs[OUTDATE]).clip(0)
        self.expiry = np.where(self.may_waste, waste, np.inf)
        shared += np.minimum(self.release, self.expiry)
        pattern = self.agreement + (shared / len(self.agreement) + self.impossible)
        for_sale = unit + self.withheld
        unsold, shelved = unit.min(axis=1), self._shelved(for_sale)
        tariff = Tariff(patterns.follows, pattern, for_sale, unsold, self.release, shelved)

        # It could pay to carry units that are never sold. But more than s_j + 1 of them from one
        # purchase add nothing to the rule, so only that many earn anything.
        spent[self.by_day] = tariff.unsold
        never_sold = spent + self.disposal
        most = np.concatenate([self.opening, np.full(days, self.least_carried)])
        gain, age = never_sold.min(axis=1).clip(None, 0), never_sold.argmin(axis=1)
        purchases = np.flatnonzero(gain)
        day, age = self.day[purchases, age[purchases]], age[purchases]
        self.dumped = np.zeros(unit.shape)
        self.dumped[day, unit[day, :, age].argmin(axis=1), age] = most[purchases]
        return tariff, (most * gain).sum() - (self.opening * self.opening_price).sum()

    def _shelved(self, for_sale: Floats) -> Floats:
        """A unit on a shelf was shipped today, or earlier and has earned minus its holding."""
        earned = np.full((*self.carry.shape, self.life), -np.inf)
        earned[:, :, : for_sale.shape[2]] = -for_sale
        holding = np.full(self.carry.shape, -self.shelf_holding)
        self.shelved_from = _earn(self.patterns.follows, holding, earned)
        return -earned

    def move(self, paths: Paths, step: float) -> None:
        """A subgradient step, with momentum, for all but the agreement."""
        slopes = self._slopes(paths, min(tuning.MOST_POOLING, step * tuning.POOLING))
        for slope, before in zip(slopes, self.direction, strict=False):
            slope += tuning.MOMENTUM * (before - slope)
        self.direction = slopes
        if not self.optional:
            self.carry = (self.carry + step * self.carry_step * slopes[0]).clip(0)
            self.release = (self.release + step * self.release_step * slopes[2]).clip(0)
        self.opening_price += step * (self.costs[UNIT] + self.costs[OUTDATE]) * slopes[1]

    def _slopes(self, paths: Paths, pooling: float) -> list[Floats]:
        """How far the paths of the last quote are from each priced rule, on a scale of about 1."""
        leaving, day = self.dumped.copy(), np.arange(len(self.carry))
        np.add.at(leaving, (day, paths.patterns), paths.shipped)
        ballast = np.zeros(self.shelved_from.shape)
        np.add.at(ballast, (day, paths.patterns, paths.bought_age), paths.bought)
        _trace_back(self.shelved_from, ballast)
        leaving += (ballast * (self.shelved_from == ARRIVES))[:, :, : leaving.shape[2]]
        share = np.zeros(self.carry.shape)
        np.add.at(share, (day, paths.patterns), 1 / len(paths.patterns))
        wastes = share * (self.release > self.expiry)
        leaving[:, :, -1] += wastes * self.least_wasted * (self.expiry > 0)
        used = np.bincount(self.by_day[0].ravel(), leaving.sum(axis=1).ravel())
        overdrawn = (used[: len(self.opening)] - self.opening) / self.opening.clip(1)
        _trace_back(self.came_from, leaving)
        short = (share * self.carry_limit - leaving[:, :, 1:].sum(axis=2)) / self.least_carried
        np.add.at(unreleased := share - wastes, (day, paths.patterns), -paths.orders)

        def pooled(slope: Floats, prices: Floats, priced: np.ndarray) -> Floats:
            """Few paths visit a pattern on a day, so it learns from other days and patterns too."""
            slope = slope.clip(-3, 3) * priced
            movable = np.where(prices > 0, slope, slope.clip(0))
            of_pattern = movable.sum(axis=0) / (share.sum(axis=0) + 1)
            of_day = movable.sum(axis=1, keepdims=True)
            return slope + pooling * priced * (of_pattern + of_day)

        return [
            pooled(self.carry_sign * short, self.carry, self.carry_sign != 0),
            overdrawn.clip(None, 1),
            pooled(unreleased, self.release, self.patterns.ends_wait),
        ]


@kernel
def _earn(follows: Units, carry: Floats, earned: Floats) -> Units:
    """By ``[day, pattern, age − 1]``, the most that a unit can have earned by being carried.

    A pattern does not remember every morning, so this is the best over all that lead to it.
    Returns yesterday's pattern on that way, or ``ARRIVES`` where ``earned`` was best as given.
    """
    days, patterns, ages = earned.shape
    came_from = np.full(earned.shape, ARRIVES)
    for day in range(1, days):
        for before in range(patterns):
            for pattern in follows[before]:
                for age in range(1, ages):
                    total = earned[day - 1, before, age - 1] + carry[day, pattern]
                    if total > earned[day, pattern, age]:
                        earned[day, pattern, age], came_from[day, pattern, age] = total, before
    return came_from


@kernel
def _trace_back(came_from: Units, units: Floats) -> None:
    """Add the units that leave a place to every earlier morning on which they were there."""
    days, patterns, ages = units.shape
    for day in range(days - 1, 0, -1):
        for pattern in range(patterns):
            for age in range(1, ages):
                before = came_from[day, pattern, age]
                if before != ARRIVES:
                    units[day - 1, before, age - 1] += units[day, pattern, age]
