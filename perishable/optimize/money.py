"""Costs in a unit of their own, so that no result depends on the unit of money."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from perishable.compiled import Floats
from perishable.model.scenario import Scenario
from perishable.optimize.cost_table import cost_table

FINEST = 10**7  # units in the largest cost; sums of such whole numbers are still exact as floats


class Money(NamedTuple):
    """With costs of 0.5, 2 and 20, the ``unit`` is 0.5 and the ``rates`` are 1, 4 and 40."""

    rates: Floats  # the cost table, in units
    unit: float
    whole: bool  # if so, every plan costs a whole number of units

    @classmethod
    def of(cls, scenario: Scenario) -> "Money":
        table = cost_table(scenario)
        largest = table.max() or 1.0
        parts = 1
        for share in np.unique(table / largest):
            fraction = Fraction(share).limit_denominator(FINEST)
            parts = math.lcm(parts, fraction.denominator)
            if parts > FINEST or not math.isclose(fraction, share, rel_tol=1e-14):
                return cls(table / largest, largest, False)
        return cls(np.round(table / largest * parts), largest / parts, True)

    def in_units(self, cost: float) -> float:
        return float(np.round(cost / self.unit) if self.whole else cost / self.unit)

    def round_up(self, bounds: Floats | float) -> Floats | float:
        """A bound rises to the next cost that a plan can have, after allowing for float error."""
        return np.ceil(np.multiply(bounds, 1 - 1e-10) - 1e-6) if self.whole else bounds
