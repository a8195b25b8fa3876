"""The decomposition's tuning constants. None of them bears on whether a bound is valid.

Work is counted in steps, never in seconds, so that load cannot change a result. A step is an
addition and a comparison, and a core takes some three billion of them a second.
"""

from typing import NamedTuple

MOST_ARCS = 3e6  # a graph that would have more is thinned

# The search over Q.
MOST_QUANTITIES = 60  # that get more than linear prices, unless the joint programme is cheap
HELD_QUANTITIES = 12  # of those, at one time
FEWEST_HELD = 3
HELD_PRICES = 1e7  # fewer values of Q are held if they would have more prices together
FEW_RETAILERS = 3  # up to here the joint programme is often faster than tuning linear prices
FIRST_BEAMS = 3  # the turn in which a Q gets them
LOOKS_A_TURN = 2  # closer looks at an overflow, for each further turn of the best plan's Q
HEAD_START = 4  # turns that count as a fair trial of a Q
SCOUTING_GAP = 0.05  # a wider gap after those turns suggests that this Q runs into dead ends
SCOUTED_SHARES = (0.15, 0.3, 0.5, 0.7, 0.9)  # of the way from that Q down to the last open one
LONGEST_RUN = 15  # days in which a dead end is looked for
OVERFLOW_GAP = 0.015  # within it, the largest Q with a plan is not worth looking for
FIRST_LOOK = 1.2  # times the mean demand: before any prices, a lower bound further up means little
NEAR_OVERFLOW = 0.95  # of the Q that overflows: from here on, even the first beams are careful
TURN_PENALTY = 0.06  # of the gap, for each turn that a Q has had, so that its rivals get some too
RIVAL_GAP = 0.01  # within it, another method's plans leave too little to gain
REACH = 0.25  # standard deviations of daily demand: so far off a Q, its first prices serve too
SPARE_ORDERS = 0.03  # a graph cut off this far above Q serves the next few values of Q too

# Linear prices: the first and last step, as shares of the range of prices, and how many there are.
COARSE_STEPS = (0.2, 0.02, 50)  # enough to rule out most values of Q
FINE_STEPS = (0.1, 0.001, 200)
NEAR_STEPS = (0.02, 0.001, 100)  # in their place, between two values of Q that have had them
WORTH_TUNING = 0.1  # of what the bound lacks, if its own prices may gain that much
MOST_RESTARTS = 5  # of the fine steps, where shelves overflow
FALLING = 0.5  # of the range of prices: one that fell further in those steps may have further to go
LONGER = 3  # times the first step, at each restart
WORTH_A_RESTART = 0.03  # of what the bound still lacks, if the last steps gained that much
STRIDE = 0.3  # of its distance from the tuned Q: so many larger values share one pass
SKETCHED_STEPS = 4  # after a sketch, the graph itself gets one in so many of the later half
SKETCHED_FROM = 3e5  # nodes and arcs; a smaller graph is fast enough
THICK = 6  # nodes and arcs for each order; with fewer, there is little to thin
ALIKE = 0.001  # it gets none if its bound is within this share of the sketch's
LIKENESS = 0.015  # towards this share it gets more; past it, all, and the sketch is thickened
SKETCHED_SHARE = 0.13  # of the graph's nodes and arcs, in such a sketch
SKETCHED_ROUNDS = 2  # of beams, while they all get stuck
AFTER_A_SKETCH = 0.33  # of the usual sweeps: so many are taken on the graph itself
THREADED_ARCS = 1e5  # a second thread does not pay for fewer

# Prices per quantity.
SWEEPS = 6  # forward and back, at one temperature
COOLING_STEPS = 4e8  # the first gain most, so there are fewer if their knapsacks would take more
FEWEST_SWEEPS = 2
MOST_MOMENTUM = 0.98  # the share of the last move in the next
OVERSHOOT = 1.3  # of the exact coordinate step; converges faster, and below 2 it is stable
HOPELESS = 50.0  # temperatures: larger regrets all count as this, which spares work on them
USUAL_GAP = 0.02  # temperatures follow the gap, but at first a wider one is the plan's fault
USUAL_RETAILERS = 5  # more of them share the gap, and are cooled further
NEARLY_CLOSED = 0.03  # of its gap: a Q that lacks less is cooled first, and may then need no plan
SHARE_SCALE = 0.04  # of wasting a unit every day: a range dearer by this loses most of its share
SHARE_DRIFT = 0.4  # how much of that loss lasts beyond one sweep
LEAST_SHARE = 1e-4  # so that a range of levels can come back
REFITTING_TEMPERATURES = (0.15, 0.075)  # fit them to lots, or to one set of free levels
MOST_COOLING_STEPS = 1.5e9  # of all days' knapsacks; past it, linear prices are nearly as good
MOST_SWEEP_STEPS = 6e8  # the same, for a plan

# Pruning. A margin is how far above the cheapest a path may be, in gaps per day.
PRUNED_FROM = 3e5  # nodes and arcs
MOST_KEPT = 0.6  # of the nodes, or else a copy is not worth its memory
COOLING_MARGIN = 10  # for what prices move at one temperature, beyond twice what is HOPELESS
PLANNING_MARGIN = 16

# The tilt.
TILT_DAYS = 8  # so far off, a day's excess counts 1/e as much
FIRST_GAIN, MOST_GAIN = 1.0, 3.0
GAINING, LOSING = 1.2, 0.7  # the gain's factor after a steady sweep, and after any other
STEADY_COSINE = 0.3  # between the excesses of two sweeps
SETTLING_GAIN = 0.7  # throughout belief propagation

# Plans in lots.
FEWEST_LOTS = 4  # within the stocks at which a retailer may order
LOT_SHIFT = 0.03  # standard deviations of daily demand: Q may rise so far to fit a lot
WIDER_IN_LOTS = 3  # beams gain more from width where demand is large
WORTH_POLISHING = 0.003  # dearer than the best plan, at most, after the largest saving so far
MOST_REFITTING_STEPS = 2e8  # of all days' knapsacks in lots

# Belief propagation. Over n sweeps the trust grows from FIRST_TRUST to 1 + EXTRA_TRUST / √n.
FIRST_TRUST = 0.9
EXTRA_TRUST = 2.0
DAMPING = 0.65  # of the way to a new price: going all the way oscillates
SETTLING_TEMPERATURES = (0.6, 0.2)  # the first and the last, as shares of the gap per day
WARMTH = 0.6  # of the gap that a round leaves beyond USUAL_GAP: the least scale of those
WIDEST_GAP = 0.15  # a wider one counts as this
SETTLING_BEAMS = (0.55, 0.7, 0.85, 1.0)  # a beam runs after these shares of the sweeps
# Or day by day, in a stretch on whose last day the trust is FRONT_TRUST.
SETTLING_DAYS = 30
FRONT_TRUST = 0.95
TRUST_GAINED = 0.45  # by the stretch's first day
DAY_BY_DAY_TEMPERATURES = (0.45, 0.3, 0.55, 0.2, 0.4, 0.7, 0.25, 0.5, 0.15, 0.35)  # in turn
MOST_SWEEPS_A_TRY = 60  # more tries gain more than longer ones
CROWD = 7  # with more retailers, and a cost for an order, this way is tried first
WARMER = 1.4  # after each retreat from a dead end
MOST_SETTLING_STEPS = 2e10
SETTLING_BEFORE_JOINT = 40  # more sweeps are wasted where the joint programme will find the plan
# How much dearer than the best plan a Q's own may be, as shares of the gap.
BEHIND = 0.35  # to get wide beams and long settling
CLOSE_BEHIND = 0.1  # to be replanned


class Doubt(NamedTuple):
    """Prices misjudge the total stock most of all, so a beam bands its states by it."""

    forgiven: float  # this share of the regret of a band's best state, to keep several in play
    best_lead: bool  # all other states: with free orders, one band's ties would fill the beam


# The beam.
TRUSTING = Doubt(0.6, best_lead=False)
DOUBTING = Doubt(0.99, best_lead=True)  # where stock builds up, prices misjudge it for weeks on end
DOUBTING_GAP = 0.01  # past it, a doubting beam runs too
BANDS = 128
MANY_RETAILERS = 12  # past this, states differ only in total stock and in how many order when
LOOKAHEAD = 3  # days: two stocks are alike if the next review fires on the same one of these
MOST_RETREATS = 4  # from one dead end, each further back and twice as wide
RETREAT_DAYS = 8
REWARDS = (0.3, 1.0)  # for each unit after a dead end, as shares of the range of prices
WIDEST_RESCUE = 200  # wider beams are too slow to repeat
LEAST_MORNINGS = 32  # states that go on to the next day, however large their knapsacks
USUAL_KNAPSACK = 10_000  # steps for one retailer on one day; larger ones narrow the beam
MOST_BEAM_STEPS = 1e11
MOST_BEAM_CELLS = 1.2e7  # in one day's knapsacks, and in the way back through all days
MOST_MISSES = 4  # of a programme's bound, after which only a large one widens the beam
KEPT_WITH_VALUES = 64  # exact costs to go need one state, and pooled ones a few to fall back on
WIDTHS_WITH_VALUES = (300, 2500, 20_000)

# Replanning. Each window's size is drawn from these ranges, as no one size finds every saving.
WINDOW_RETAILERS = (4, 19)
WINDOW_DAYS = (15, 80)  # on a log scale
WINDOW_SWEEPS = (12, 36)
WINDOW_TEMPERATURES = ((0.4, 1.5), (0.15, 0.5))  # the first and the last
WINDOW_WIDTH = 100
STEPS_AN_ORDER = 100  # on the paths, in one sweep
STEPS_AN_ARC = 10
STEPS_A_DAY = 2e5  # for each retailer, in the beam
MOST_WINDOW_STEPS = 1e9  # a window that would take more gets fewer retailers
NOTABLE_SAVING = 0.01  # of the gap
REPLANNING_BEFORE_JOINT = 0.1  # of the joint programme's steps, at most

# The joint programme.
MOST_JOINT_RETAILERS = 12
MOST_THINNED_RETAILERS = 6  # with more, even the thinnest graphs have too many states together
JOINT_BYTES = 4.5e8  # some 30 million states a day, in 32 bits
KEPT_STATES = 5e7  # to find the plan with; if all days' are more, the beam bridges the days between
DAYS_A_BOUND = 5  # each bound on the way takes about a tenth of a day's work
SHORTEST_STRAIGHT = 5  # orders along a line of costs: for fewer, a sliding minimum does not pay
THREADED_STATES = 5e4  # a second thread does not pay for fewer
JOINT_STEPS_A_DAY = 2e6  # the time that Python takes around the kernels
CHEAP_JOINT_STEPS = 1e9  # less than prices per quantity would take
MODEST_JOINT_STEPS = 1e10  # a few seconds: worth it for any Q that is still open
MOST_JOINT_STEPS = 2e11
STALLED = 0.5  # of what the best plan's Q lacks: if a round gains less, MOST_JOINT_STEPS are due
IMPATIENCE = 5  # times as many steps are due where prices are unlikely to settle a Q

# Free reorder levels.
MOST_BRANCHING_STATES = 1e6  # over all days; branch and bound solves hundreds of such programmes
FIRST_BRANCHING_STEPS = 8e9  # before the search over all levels at once
MOST_BRANCHING_STEPS = 6e10
LEVEL_SEARCH_STEPS = 2e10  # of joint programmes for neighbouring levels, in one round


class CoolingRound(NamedTuple):
    """One thread cools the prices, while another plans on those of the round before."""

    temperatures: tuple[float, ...]  # as shares of the gap per day
    width: int
    grains: int  # the number of steps in which the beam tells a day's demand apart
    tries: int = 0  # new sets of reorder levels, if any is free; with none, the best so far
    joint_steps: float = 0  # a joint programme that takes no more is run before this round
    settling: int = 0  # sweeps of belief propagation, for further beams
    replanning: float = 0  # then windows are planned anew, until so many steps have saved nothing
    knapsacks: float = 6e8  # plans come in lots if all days' knapsacks take many more steps


def _halving(first: float, count: int) -> tuple[float, ...]:
    """So many temperatures, down to half the first."""
    return tuple(first / 2 ** (step / (count - 1)) for step in range(count))


# A round cools for about as long as it settles, since the two run side by side.
ROUNDS = (
    CoolingRound(_halving(0.12, 2), 60, 2, 1, 0, 20, knapsacks=4e6),
    CoolingRound(_halving(0.048, 3), 200, 3, 1, 2e9, 40, 2e9, knapsacks=5e6),
    CoolingRound(_halving(0.024, 6), 600, 4, 1, 5e9, 70, 3e9, knapsacks=1e7),
    CoolingRound(_halving(0.012, 9), 1500, 5, 0, 1e10, 120, 6e9, knapsacks=4e7),
    CoolingRound(_halving(0.006, 15), 4000, 7, 0, MOST_JOINT_STEPS, 200, 1e10),
    CoolingRound(_halving(0.003, 15), 12000, 10, replanning=1e10),
)
PROBE = CoolingRound((), 60, 1)  # coarse grains keep it varied, which counts for more than cost
PROBE_REWARDS = (1.0, 3.0)  # as REWARDS, side by side: each gets through where the other does not
_TRY_LEVELS = CoolingRound(_halving(0.006, 6), 600, 4, 6, MOST_JOINT_STEPS)
FREE_LEVEL_ROUNDS = (
    *ROUNDS[:2],
    ROUNDS[2]._replace(tries=4),
    _TRY_LEVELS._replace(temperatures=ROUNDS[3].temperatures),
    *[_TRY_LEVELS] * 4,
    ROUNDS[-1]._replace(joint_steps=MOST_JOINT_STEPS),
)
