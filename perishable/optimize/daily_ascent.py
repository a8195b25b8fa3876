"""The subgradient step for one price a day, which both methods for ``level`` use."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from perishable.compiled import Floats
from perishable.optimize.cost_table import HOLDING, LOST_SALE, OUTDATE, UNIT

SPANS = (1, 3, 9, 27, 81)  # days over which the prices move together
MOMENTUM = 0.7  # the share of the last direction in the next: it damps zigzags
FADING = 0.9  # the same, for the mean square of a slope
LEAST_SQUARE = 0.01  # of the mean over the days: a slope of next to nothing makes no full step


class DailyAscent:
    """A direction with momentum, as large over weeks as over days.

    The best prices move like a random walk, which a plain step would build far too slowly.
    Each day's step is scaled by its own recent slopes, so that a small shortage that persists
    soon raises that day's price.
    """

    def __init__(self, days: int) -> None:
        self.direction = np.zeros(days)
        self._square: Floats | None = None  # the running mean square of the slope, by span and day

    def turn(self, excess: Floats) -> None:
        """Take in by how much each day's orders exceed Q."""
        smooth = np.array([uniform_filter1d(uniform_filter1d(excess, n), n) for n in SPANS])
        square = smooth**2 + LEAST_SQUARE * (smooth**2).mean(axis=1, keepdims=True)
        self._square = square if self._square is None else square + FADING * (self._square - square)
        slope = (smooth / np.sqrt(self._square + 1e-9)).mean(axis=0)
        self.direction = slope + MOMENTUM * (self.direction - slope)


def price_range(costs: Floats) -> float:
    """From a wasted unit to a lost sale, unless one is so dear that plans simply avoid it."""
    mean = costs[:-1].mean(axis=0)
    wasted = costs[-1, UNIT] + mean[UNIT] + mean[HOLDING] + mean[OUTDATE]
    return float(min(wasted + mean[LOST_SALE], 5 * min(wasted, mean[LOST_SALE])))
