"""Move the price of a unit for weeks at a time, which sweeps take hundreds of passes to do.

If the paths order a little too much all June, each day's disagreement is tiny, and so is a sweep's
step. Yet June's price may be far off. So the excess is summed over nearby days and charged for.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import convolve1d

from perishable.compiled import Floats, lean_kernel
from perishable.optimize.decomposition import tuning
from perishable.optimize.decomposition.softmin import least

# The rows of a tally: what the paths order beyond the splits, and how much their orders vary.
EXCESS, VARIANCE = range(2)
WEIGHTS = np.exp(-abs(np.linspace(-6, 6, 12 * tuning.TILT_DAYS + 1)))


class Tilt(NamedTuple):
    """Its gain grows while it keeps its direction, and shrinks when it does not."""

    gain: float = tuning.FIRST_GAIN
    excess: Floats | None = None  # by day, in the last sweep

    def after(self, tally: Floats) -> "Tilt":
        excess, gain = tally[EXCESS], self.gain
        if self.excess is not None:
            lengths = np.sqrt(_overlap(excess, excess) * _overlap(self.excess, self.excess))
            steady = _overlap(excess, self.excess) > tuning.STEADY_COSINE * lengths
            gain = min(tuning.MOST_GAIN, gain * (tuning.GAINING if steady else tuning.LOSING))
        return Tilt(gain, excess)

    def charges(self, tally: Floats, temperature: float, orders: int) -> Floats:
        """``[day, order]``. Orders that vary much respond much to a price, so it moves less."""
        response = (1 + tally[VARIANCE] + tally[EXCESS] ** 2).mean() / temperature
        return np.outer(self.gain / response * _nearby(tally[EXCESS]), np.arange(orders))


@lean_kernel
def add_to_tally(
    tally: Floats, day: int, on_paths: Floats, in_split: Floats, temperature: float
) -> None:
    """From what each order of one retailer costs its paths, and the day's split."""
    ordered, variance = _moments(on_paths, temperature)
    tally[EXCESS, day] += ordered - _moments(in_split, temperature)[0]
    tally[VARIANCE, day] += variance


@lean_kernel
def _moments(costs: Floats, temperature: float) -> tuple[float, float]:
    """The mean and the variance of an order. Its odds exp(−d) are taken as (1 − d/16)¹⁶."""
    best, scale, total, first, second = least(costs), 1 / (16 * temperature), 0.0, 0.0, 0.0
    for order in range(len(costs)):
        odds = max(0.0, 1 - (costs[order] - best) * scale) ** 16
        total, first, second = total + odds, first + odds * order, second + odds * order * order
    return (first / total, second / total - (first / total) ** 2) if best < np.inf else (0.0, 0.0)


def _nearby(daily: Floats) -> Floats:
    return convolve1d(daily, WEIGHTS)


def _overlap(first: Floats, second: Floats) -> float:
    return float((first * _nearby(second)).sum())
