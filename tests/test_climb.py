"""A climb of the Lagrangian prices spends few passes where they gain nothing."""

import numpy as np
import pytest
from test_lagrangian import new_search

from perishable import base_case
from perishable.optimize.greedy import order_nothing
from perishable.optimize.lagrangian import tuning
from perishable.optimize.lagrangian.relaxation import LagrangianDual

SECOND_ROUND = tuning.ROUNDS["level"][1]


def steps_taken(gap, rise):
    """The bound is ``gap`` below the plan, and closes ``rise`` of what is left each pass."""
    scenario = base_case(periods=3)
    search = new_search(scenario)
    relaxation = LagrangianDual(search, [at.reorder_level for at in scenario.locations])
    search.offer(order_nothing(scenario))
    relaxation.highest = search.bound = (1 - gap) * search.cost
    steps = []
    for step, last in relaxation._steps(SECOND_ROUND, 800):
        relaxation.highest += rise * (search.cost - relaxation.highest)
        steps.append((step, last))
    return steps


@pytest.mark.parametrize(
    ("gap", "rise", "passes"), [(0.05, 0, 123), (0.05, 0.001, 800), (0.005, 0, 800)]
)
def test_only_a_climb_that_stalls_far_from_the_plan_skips_steps(gap, rise, passes):
    steps, lasts = zip(*steps_taken(gap, rise), strict=True)
    assert len(steps) == passes
    assert (steps[0], steps[-1]) == (SECOND_ROUND.first_step, SECOND_ROUND.last_step)
    assert (np.diff(steps) < 0).all()
    assert lasts == (False,) * (passes - 1) + (True,)
