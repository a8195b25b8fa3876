"""Prices for what links the retailers under ``level``: their orders add up to Q every day.

The prices add up to zero, so Q drops out of the bound, which therefore holds for every Q.
Where Q is held they need not, and the bound is for that Q.
"""

import numpy as np

from perishable.compiled import Floats
from perishable.model.scenario import Scenario
from perishable.optimize.cost_table import HOLDING, ORDER, UNIT
from perishable.optimize.daily_ascent import DailyAscent, price_range
from perishable.optimize.lagrangian.paths import Paths
from perishable.optimize.lagrangian.shelves import ShelfGrid, cheapest_disposal
from perishable.optimize.lagrangian.tariff import Tariff
from perishable.optimize.pooled_prices import pooled_prices


class LevelPrices:
    """A price for each day. ``quantity`` is the Q that the paths at these prices suggest."""

    def __init__(self, scenario: Scenario, shelves: ShelfGrid) -> None:
        self.costs = shelves.costs[-1]
        self.life = shelves.life
        # Any lower, and a retailer would gain without end by ordering units to throw away.
        self.floor = -self.costs[UNIT] - cheapest_disposal(shelves, 1)[:, 0]
        self.no_charge = np.zeros((len(scenario.retailers), scenario.periods, 1))
        self.money = price_range(shelves.costs)
        self.held = scenario.warehouse.order_quantity
        self.daily = np.zeros(scenario.periods)
        retailer, bought = shelves.costs[:-1].mean(axis=0), self.costs[UNIT]
        if retailer[ORDER] <= retailer[HOLDING] * scenario.demand.mean():  # ordering daily pays
            pooled = pooled_prices(scenario, shelves.costs, self.floor + bought, self.held)
            self.daily = self._allowed(pooled - bought)
        self.quantity = float(scenario.demand.sum(axis=0).mean())
        self.ascent = DailyAscent(scenario.periods)

    def quote(self) -> tuple[Tariff, float]:
        """The prices for the retailers, and the part of the bound that lies outside their paths."""
        unit = (self.daily + self.costs[UNIT])[:, None]
        follows = np.zeros((1, 2), dtype=np.int64)
        shelved = np.full((len(unit), 1, self.life), -np.inf)  # with one pattern it adds nothing
        prices = Tariff(follows, self.no_charge, unit[:, None], unit, 0 * unit, shelved)
        return prices, self.costs[ORDER] * len(self.daily) - (self.held or 0) * self.daily.sum()

    def move(self, paths: Paths, step: float) -> None:
        ordered = (paths.shipped[:, :, 0] + paths.ballast[:, self.life - 1 : -2]).sum(axis=0)
        # At the floor a surplus is thrown away for nothing, so only an excess counts there.
        least = np.where(self.daily <= self.floor, 0, -np.inf)
        quantity = _shift_to_zero_sum(ordered, least) if self.held is None else self.held
        self.quantity += 0.05 * (quantity - self.quantity)
        self.ascent.turn(np.maximum(ordered - quantity, least))
        self.daily = self._allowed(self.daily + step * self.money * self.ascent.direction)

    def _allowed(self, wanted: Floats) -> Floats:
        """The nearest prices that give a valid bound."""
        shift = _shift_to_zero_sum(wanted, self.floor) if self.held is None else 0.0
        return np.maximum(wanted - shift, self.floor)


def _shift_to_zero_sum(values: Floats, least: Floats) -> float:
    """The shift at which ``max(values − shift, least)`` sums to zero, where ``least`` ≤ 0."""
    order = np.argsort(least - values, kind="stable")  # the last to be clipped first
    clipped = np.append(least[order][:0:-1].cumsum()[::-1], 0)
    return float(((values[order].cumsum() + clipped) / np.arange(1, len(values) + 1)).max())
