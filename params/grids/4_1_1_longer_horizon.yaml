# As published, but for a time limit, which the thesis does not state. Profiles scale it down.
description: Branch and bound down to a gap of 5% on the longer horizon (Tables 8 and 9)
notebook: 4_1_1_optimality_gaps
seeds: 1
changes: {periods: 500}
solve: {method: milp, formulation: thesis, gap: 0.05, time_limit: 21600}
