description: The thesis's formulation on Gurobi, with the gaps and time limits that it published.
needs_full_gurobi: true
defaults:
  seeds: 1
  solve: {method: milp, formulation: thesis, solver: gurobi, gap: 0.0001, time_limit: 900}
grids:
  # Section 4.1 has its published gaps and limits in its grids. Section 5.1 is not in the thesis.
  5_1_orderings_and_horizon: &own_methods
    solve: {method: auto, formulation: strong, gap: 0.01}
  5_1_horizons: *own_methods
  5_1_long_horizons: *own_methods
notebooks:
