description: The thesis's formulation on Gurobi, with the gaps and time limits that it published.
needs_full_gurobi: true
defaults:
  seeds: 1
  solve: {method: milp, formulation: thesis, solver: gurobi, gap: 0.0001, time_limit: 900}
grids:
notebooks:
