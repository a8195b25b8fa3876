"""The tuning constants. None of them bears on whether a bound is valid."""

MOST_RETAILERS = 10
MOST_LEVEL = 0.25  # of the mean demand: with more, pooling what is left over loses too much
SPARE_DAYS = 5  # of Q in the highest total, which then rules out most Q that are too large

# States a day.
FIRST_WIDTH = 100
WIDER = 4  # after a bound has suffered from dropped states
MOST_WIDTH = 2000
MOST_CELLS = 2.5e7  # in the way back through all days
SPARE_ROWS = 20  # days' worth of those, to work in
PLANS = ((60, 2), (300, 3), (600, 5))  # for each Q in turn: the width, and the points

# A step is the work on one total. A core takes some 150 million a second.
STEPS_A_DAY = 2e4  # the time that Python takes around the kernel
STEPS_A_STATE = 2e4  # on one day, at most
CHEAP_STEPS = 1e7  # a bound that took fewer is tried wider, even if it gained nothing
MOST_STEPS_A_TURN = 4e8
MOST_STEPS = 1e9

WORTH_GOING_ON = 0.2  # of what the bound lacks, if it rises that much before states are dropped
WIDE_GAP = 0.05  # what it lacks beyond this is the plan's fault
TURN_PENALTY = 0.2  # of the gap, for each plan that a Q has had
POLISHING_GAIN = 0.005  # a way through may be this much dearer than the best plan
