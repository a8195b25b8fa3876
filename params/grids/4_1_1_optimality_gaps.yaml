# As published, but for a time limit, which the thesis does not state. Profiles scale it down.
description: Branch and bound down to a gap of 5% (Tables 4 to 7)
seeds: 1
changes: {periods: 200}
solve: {method: milp, formulation: thesis, gap: 0.05, time_limit: 3600}
