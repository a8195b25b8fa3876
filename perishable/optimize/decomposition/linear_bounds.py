"""The first two turns of a Q: linear prices, each set of which bounds other values of Q too."""

from concurrent.futures import Executor

import numpy as np

from perishable.compiled import Floats
from perishable.optimize.daily_ascent import price_range
from perishable.optimize.decomposition import tuning
from perishable.optimize.decomposition.bounds import QuantityBounds
from perishable.optimize.decomposition.graph import ANY_ORDER
from perishable.optimize.decomposition.graphs import Graphs
from perishable.optimize.decomposition.linear_prices import (
    LinearPrices,
    price_floor,
    tune_linear_prices,
)
from perishable.optimize.pooled_prices import pooled_prices

ONE_PASS = (1, 1, 1)  # steps that leave the prices as they are


class LinearBounds:
    def __init__(
        self, bounds: QuantityBounds, graphs: Graphs, pool: Executor, start: Floats | None = None
    ) -> None:
        """``start`` is another method's prices, in money."""
        self.bounds, self.graphs, self.pool = bounds, graphs, pool
        self._floor, self._range = price_floor(graphs.whole), price_range(bounds.money.rates)
        # The last fine prices, to start from.
        self.daily = np.zeros(len(self._floor)) if start is None else start / bounds.money.unit
        self._fine: dict[int, tuple[float, Floats]] = {}  # by Q: the bound and its prices

    def tune_coarsely(self, quantity: int) -> Floats:
        """Prices that allow any order, and so bound every Q."""
        mixed, will_do = self._between_tuned(quantity)
        if mixed is not None and will_do:
            return mixed
        scenario, rates = self.bounds.search.scenario, self.bounds.money.rates
        pooled = pooled_prices(scenario, rates, self._floor, quantity)
        # Steps are too short to reach the price of a dear shortage, so that is taken over.
        start = np.where(pooled > self._range / 2, pooled, self.daily)
        tuned = (
            self._tune(quantity, *each)
            for each in ((pooled, ONE_PASS), (start, tuning.COARSE_STEPS))
        )
        return max(tuned, key=lambda each: float(each.bound(quantity))).daily

    def tune_finely(self, quantity: int, daily: Floats) -> Floats:
        """Prices that allow no order above Q. Where shelves overflow, they have far to fall."""
        bounds, (first, last, count) = self.bounds, tuning.FINE_STEPS
        mixed, will_do = self._between_tuned(quantity)
        if mixed is not None:
            if will_do:
                return mixed
            daily, (first, last, count) = mixed, tuning.NEAR_STEPS
        for restart in range(tuning.MOST_RESTARTS):
            lacking, steps = bounds.lacking(quantity), (first * tuning.LONGER**restart, last, count)
            tuned = self._tune(quantity, daily, steps, quantity)
            falling = tuned.daily < np.minimum(self._floor, daily - tuning.FALLING * self._range)
            daily, left = tuned.daily, bounds.lacking(quantity)
            if not (falling.any() and lacking - left > tuning.WORTH_A_RESTART * left > 0):
                break
        if bounds.is_open[quantity]:  # else tuning stopped early
            self._fine[quantity] = bounds.buying[quantity] + tuned.bound(quantity), daily
        self.daily = self._tune(quantity, daily, ONE_PASS).daily
        self._bound_larger(quantity, daily)
        return daily

    def _bound_larger(self, quantity: int, daily: Floats) -> None:
        """Value these prices with ever larger orders allowed, for as long as that lifts a bound."""
        bounds, done = self.bounds, quantity
        while len(above := np.flatnonzero(bounds.is_open[done + 1 :]) + done + 1):
            served = above[: 1 + int(tuning.STRIDE * (above[0] - quantity))]
            done, before = int(served[-1]), bounds.values[served]
            self._tune(done, daily, ONE_PASS, done)
            if (bounds.values[served] == before).all() or bounds.search.must_stop:
                return

    def _between_tuned(self, quantity: int) -> tuple[Floats | None, bool]:
        """A mix of the fine prices on both sides of Q, and whether its own would gain little.

        The best linear bound is convex in Q, so it lies under the chord between theirs.
        """
        below = max((each for each in self._fine if each < quantity), default=None)
        above = min((each for each in self._fine if each > quantity), default=None)
        if below is None or above is None:
            return None, False
        share = (quantity - below) / (above - below)
        (low, lower), (high, higher) = self._fine[below], self._fine[above]
        gain = low + share * (high - low) - self.bounds.values[quantity]
        little = gain < tuning.WORTH_TUNING * self.bounds.lacking(quantity)
        return lower + share * (higher - lower), little

    def _tune(
        self,
        quantity: int,
        daily: Floats,
        shares: tuple[float, float, int],
        largest_order: int = ANY_ORDER,
    ) -> LinearPrices:
        def enough(bound: float) -> bool:
            return self.bounds.search.must_stop or self.bounds.would_close(quantity, bound)

        steps = self._range * np.geomspace(*shares)
        ending = enough, self.pool, largest_order
        if len(steps) > 1 and (sketch := self.graphs.for_linear_prices(largest_order)):
            rough = tune_linear_prices(sketch, quantity, daily, steps, *ending)
            real = self._tune(quantity, rough.daily, ONE_PASS, largest_order)
            hidden = abs(real.bound(quantity) - rough.bound(quantity))
            scale = self.bounds.values[quantity]
            if hidden <= tuning.ALIKE * abs(scale):
                return real
            self.graphs.sketch_is_alike &= hidden < tuning.LIKENESS * scale
            stride = np.clip(tuning.LIKENESS * scale / hidden, 1, tuning.SKETCHED_STEPS)
            daily, steps = rough.daily, steps[len(steps) // 2 :: round(stride)]
        tuned = tune_linear_prices(self.graphs.whole, quantity, daily, steps, *ending)
        self.bounds.lift(slice(None), tuned.bound(self.bounds.quantities))
        return tuned
