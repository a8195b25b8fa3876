"""Values of Q that have no plan, because a day must come on which no retailer may order."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from perishable.model.scenario import Scenario
from perishable.optimize.decomposition.tuning import LONGEST_RUN


def first_dead_end(scenario: Scenario) -> float:
    """A Q that is too large for some run of n days, in which no delivery expires.

    Going back in time, give each of the I retailers the first day on which it orders that no other
    has. By that morning it has taken at most s and its sales, which must cover the other days' Q.
    """
    levels = [at.reorder_level for at in scenario.retailers]
    if None in levels:
        return np.inf
    sold, largest = np.pad(scenario.demand.cumsum(axis=1), ((0, 0), (1, 0))), np.inf
    for days in range(len(levels) + 1, min(scenario.shelf_life, LONGEST_RUN)):
        for start in range(scenario.periods - days + 1):
            taken = sold[:, start : start + days] - sold[:, [start]] + np.c_[levels]
            most = taken[linear_sum_assignment(taken, maximize=True)].sum()
            largest = min(largest, most // (days - len(levels)))
    return largest + 1
