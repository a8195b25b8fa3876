"""Whether the shelves can take Q on each day of a stretch, as a small MILP without costs.

An order splits into units that will be sold and *ballast*. Sales are FIFO, so ballast comes only
behind stock for all demand up to its last day. That rule is what makes most bottlenecks.
"""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from perishable.compiled import Units
from perishable.model.scenario import Scenario
from perishable.optimize.milp.linear import Linear
from perishable.optimize.milp.program import Controls, Program
from perishable.optimize.milp.solvers import solve_program

LONGEST_STRETCH = 250  # days; HiGHS cannot be stopped during its first LP
MOST_UNDECIDED = 3  # MILPs in one look; each takes all of its nodes
STRIDE = 0.37  # of a stretch: so much later the next one starts


class Look(NamedTuple):
    nodes: int  # of each MILP
    lives: float = np.inf  # in a stretch. One that has all days also gives a way through.


class Bottlenecks:
    """For a scenario whose reorder levels are given."""

    def __init__(self, scenario: Scenario, stop: Callable[[], bool]) -> None:
        self.scenario, self.stop = scenario, stop
        self.way: Units | None = None  # orders on all days, for the largest Q with any known
        self._passes: Counter[range] = Counter()  # the largest Q known to get through each stretch

    def first_refuted(self, doubtful: range, look: Look, suspect: int) -> int:
        """The least of these Q that is shown to have no plan, or else their end.

        Stretches near the ``suspect`` day come first: the lower Q is, the faster the others pass.
        """
        end, horizon = doubtful.stop, range(self.scenario.periods)
        length = round(min(look.lives * (self.scenario.shelf_life - 1), LONGEST_STRETCH))
        stride = round(STRIDE * length)
        starts = range(0, max(1, len(horizon) - length + stride), stride)
        patience = MOST_UNDECIDED
        for start in sorted(starts, key=lambda start: abs(start + stride - suspect)):
            days = horizon[start : start + length]
            low, quantity = max(doubtful.start, self._passes[days] + 1), end - 1
            while low < end and patience and not self.stop():
                if self.refutes(quantity, days, look.nodes):
                    end = quantity
                else:
                    low, patience = quantity + 1, patience - (self._passes[days] < quantity)
                quantity = (low + end) // 2
        return end

    def refutes(self, quantity: int, days: range, nodes: int) -> bool:
        program, orders = _program(self.scenario, quantity, days)
        controls = Controls(nodes=nodes, should_stop=self.stop, proof_first=True)
        answer = solve_program(program, "highs", controls)
        if answer.values is not None:
            self._passes[days] = quantity
            if len(days) == self.scenario.periods:  # a running total keeps each day's sum at Q
                shares = orders.value(answer.values).cumsum(axis=0).round().astype(np.int64)
                self.way = np.diff(shares, axis=0, prepend=0)
        return answer.status == "infeasible"


def _program(scenario: Scenario, quantity: int, days: range) -> tuple[Program, Linear]:
    """And its orders. The shelves start empty, since less stock never stands in their way."""
    life, level = scenario.shelf_life - 1, np.c_[[at.reorder_level for at in scenario.retailers]]
    coming = sliding_window_view(np.pad(scenario.demand, ((0, 0), (0, life))), life, axis=1)
    # [retailer, day, age]: the demand from that day to the last of a delivery of that age.
    within = coming[:, days].cumsum(axis=2)[..., ::-1]
    demand, sellable, shape = within[..., -1], within[..., 0], within.shape[:2]
    after, blocks = within - demand[..., None], within >= level[..., None]
    program = Program()
    may_order, has_ballast = (program.variables(name, shape, 1, integer=True) for name in "yz")
    sold, ballast = (program.variables(name, shape) for name in "ub")
    stock = program.variables("x", shape, after[..., 0])  # in the evening, without ballast
    carried, earlier = _by_age(stock, 2)[..., 1], np.arange(life) > 0
    morning = carried + (_by_age(ballast, life) * earlier).sum(axis=2)
    most_above = (quantity - np.pad(demand, ((0, 0), (1, 0)))[:, :-1]).clip(0)
    most_ballast = (quantity - (sellable - level).clip(0)).clip(0)
    # Such a delivery has kept the stock above s ever since, so a retailer has at most one.
    blocking = _by_age(has_ballast, life) * blocks
    for name, relation in {
        "all_of_q": (sold + ballast).sum(axis=0) == quantity,
        "order": sold + ballast <= quantity * may_order,
        "sold": sold <= np.minimum(quantity, sellable) * may_order,
        "review": morning <= level + most_above * (1 - may_order),
        "balance": stock >= carried + sold - demand,
        "ballast": ballast <= most_ballast * has_ballast,
        "ballast_ordered": has_ballast <= may_order,
        "blocked": may_order + (blocking * earlier).sum(axis=2) <= 1,
        "covered_once": stock >= (after * blocking).sum(axis=2),
    }.items():
        program.require(name, relation)
    covered = stock[..., None] >= after * _by_age(has_ballast, life)
    program.require("covered", covered, where=~blocks & (after > 0))
    return program, sold + ballast


def _by_age(daily: Linear, ages: int) -> Linear:
    """``[retailer, day, age]``: the value so many days earlier, or 0 before the first day."""
    day = np.arange(daily.shape[1])[:, None] - np.arange(ages)
    return daily[:, day.clip(0)] * (day >= 0)
