"""Values of Q that have no plan, because a day must come on which no retailer may order."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import linear_sum_assignment

from perishable.compiled import Units
from perishable.model.scenario import Scenario
from perishable.optimize.decomposition.tuning import DEAD_END_DAYS, DEAD_END_NODES, LONGEST_RUN
from perishable.optimize.milp import Controls, solve_program
from perishable.optimize.milp.program import Program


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


def largest_passing(scenario: Scenario, quantity: int, stop: Callable[[], bool]) -> int:
    """At most ``quantity``. If it is less, no larger Q gets through some stretch of days."""
    levels, life = [at.reorder_level for at in scenario.retailers], scenario.shelf_life - 1
    if None in levels or len(levels) >= life:  # so many can take turns to let all of Q expire
        return quantity
    for start in range(0, max(1, scenario.periods - DEAD_END_DAYS // 2), DEAD_END_DAYS // 2):
        if stop():
            break
        demand = scenario.demand[:, start : start + DEAD_END_DAYS]
        controls = Controls(nodes=DEAD_END_NODES, should_stop=stop)
        answer = solve_program(
            _program(demand, np.array(levels), life, quantity), controls=controls
        )
        # The nearest unit, so that the solver's tolerance cannot rule out a Q that has a plan.
        quantity = round(min(quantity, -answer.bound))
    return quantity


def _program(demand: Units, levels: Units, life: int, quantity: int) -> Program:
    """The largest Q under one rule: to order, a retailer must have taken at most s more than its
    demand, on each run of days just before whose deliveries have not expired.
    """
    program = Program()
    largest = program.variables("Q", (1,), quantity, integer=True)
    q = program.variables("q", demand.shape, quantity)
    orders = program.variables("Y", demand.shape, 1, integer=True)
    program.require("share_out", q.sum(axis=0) >= largest)
    program.require("order", q <= quantity * orders)
    taken, room = 0 * q, levels[:, None] + 0 * demand
    for run in range(1, min(life, demand.shape[1])):
        most = np.minimum(run * quantity, room[:, :-1] + quantity)
        taken = taken[:, :-1] + q[:, run - 1 : -1]
        room = room[:, :-1] + demand[:, run - 1 : -1]
        program.require(
            f"run_{run}", taken + (most - room).clip(0) * orders[:, run:] <= np.maximum(most, room)
        )
    program.minimise(-1 * largest)
    return program
