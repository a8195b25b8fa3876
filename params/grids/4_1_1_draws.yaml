# As published, but for a time limit, which the thesis does not state. Profiles scale it down.
description: Branch and bound down to a gap of 5% on several draws (Tables 10 and 11)
notebook: 4_1_1_optimality_gaps
seeds: 5
changes: {periods: 200}
solve: {method: milp, formulation: thesis, gap: 0.05, time_limit: 3600}
