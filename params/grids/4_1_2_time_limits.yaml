# As published. Profiles scale it down, and the four shorter limits keep their share of this one.
description: Branch and bound up to the longest time limit (Tables 12 to 16)
seeds: 1
changes: {periods: 200}
solve: {method: milp, formulation: thesis, gap: 0.0001, time_limit: 21600}
