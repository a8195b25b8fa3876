"""The method's tuning constants. None of them can make a bound invalid or a plan infeasible."""

from typing import NamedTuple

import numpy as np


class Effort(NamedTuple):
    """One round: passes over the retailers, with steps that shrink, and then a beam search.

    Work is counted in steps, not seconds, so that the result never depends on the machine's load.
    """

    passes: int
    first_step: float
    last_step: float
    width: int
    memory: int = 1  # the warehouse's orders that a pattern holds, under flexible
    quantities: int = 1  # values of Q to try, under level
    # Under level, moving a retailer's next order to another day upsets that day's balance by more
    # than it mends today's. The beam charges this share of a day's demand, at the range of prices.
    upset: float = 0.0
    steps: float = 3e9  # the passes, and the memory, are cut to fit
    beam_steps: float = 1e10  # and so is the width
    haste: int = 1  # a climb that stalls takes only one step in so many
    crowd: float = np.inf  # so many retailers' choices average out, and a width of 1 will do


ROUNDS = {
    "flexible": (
        Effort(20, 0.3, 0.03, width=32, steps=3e8, beam_steps=1e9),
        Effort(60, 0.15, 0.01, width=128, steps=5e8, beam_steps=1e9),
        Effort(80, 0.1, 0.005, width=256, memory=2, steps=6e8, beam_steps=2e9),
        Effort(100, 0.05, 0.003, width=512, memory=2, steps=6e8, beam_steps=2e9),
        Effort(300, 0.1, 0.003, width=1024, memory=3, steps=1e9, beam_steps=3e9),
        Effort(1000, 0.04, 0.001, width=4096, memory=7),
    ),
    "level": (
        Effort(
            200,
            0.2,
            0.001,
            width=32,
            quantities=8,
            upset=0.03,
            steps=8e8,
            beam_steps=2e9,
            crowd=1500,
        ),
        Effort(800, 0.02, 0.0002, width=192, quantities=8, upset=0.01, beam_steps=5e9, haste=8),
        Effort(1000, 0.005, 0.00005, width=1024, quantities=6),
    ),
}
LEAST_PASSES = 0.5  # the share of a round's passes that a longer memory must leave
TRIED_LEVELS = (0, 0.25, 0.5, 1, 2)  # for a free reorder level, in days of mean demand

# Memory, and stopping in time.
MOST_VALUES = 3e7  # numbers in one table
MOST_PATTERNS = 600  # with more, the paths visit each too rarely for its prices to settle
MOST_LIFT_ROWS = 1e7  # with more, ballast is rented, which takes no rows and is less exact
STEPS_PER_SLICE = 50_000_000  # between two looks at the clock
STEPS_PER_THREAD = 500_000  # with fewer, starting a thread costs more than it saves
PASSES_PER_REPORT = 20  # each report is a milestone of the result

# Prices.
AVERAGING = 0.5  # of the way to equal min-marginals: going all the way stalls at a lower bound
PATIENCE = 25  # passes without a notable rise of the bound, after which a climb stalls
NOTABLE_RISE = 0.005  # of the gap
HASTY_GAP = 0.01  # within it, the little that all steps add may be much of the gap
MOMENTUM = 0.7  # the share of the last direction in the next: it damps zigzags
CARRY_STEP = 0.2  # of a carried unit's worth: it earns on several mornings
FIRST_RENT = 0.5  # of left-over ballast, as a share of its cost, over all its mornings
RENT_STEP = 2.0
# The weight of other days and patterns in a slope. It is a bias, so it shrinks with the step.
POOLING = 10  # times the step
MOST_POOLING = 0.7

# The beam under flexible, once the warehouse's order days are settled.
SETTLED_PASSES = 30  # of the climb to prices for those days
SETTLED_STEPS = (0.15, 0.01)  # its first and last
SETTLED_SHARE = 0.2  # of a round's steps, at most
STRAYING = 1.0  # the penalty for each day that differs, in units of the highest order cost
REPLANNED = 2  # retailers at a time, while the others keep their orders
REPLAN_WIDTH = 24  # of each such beam. Together they are as wide as the round's
TRIES_A_RETAILER = 0.125  # but there are at least so many
EARNED_TRIES = 6  # and so many more for closing one retailer's share of the gap

# The beam under level.
STRIDE = 0.5  # between the first values of Q, in standard errors of the mean daily demand
FEWEST_TRIES = 3  # values of Q: enough for one on each side
NARROW = 8  # a narrower beam plans badly, so rather try fewer values of Q
# Changes of a day's price at which the beam asks who would take the rest of Q, as shares of the
# range of prices.
OFFSETS = np.array([-0.3, -0.1, -0.03, -0.01, -0.003, 0, 0.003, 0.01, 0.03, 0.1, 0.3])
# The beam keeps plans that leave different amounts of Q. It tells amounts apart to this fraction of
# a retailer's daily demand, and aims at so many of them.
GRAINS_A_DAY = 16
GRAINS_IN_BEAM = 64
MOST_UPSET = 0.5  # of an order cost: where orders are free, so is moving one
# The prices do not see that Q fits badly when few retailers may order. With only one, the beam
# expects this share of a retailer's daily demand to be misplaced, and this share of that with each
# further one.
MISFIT = 0.3
MISFIT_FALLS = 0.4
