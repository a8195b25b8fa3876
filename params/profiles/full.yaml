description: >-
  Ten seeds a scenario, for confidence intervals. Branch and bound runs at its real horizons on
  HiGHS, with shorter limits.
defaults: {seeds: 10, solve: {gap: 0.01}}
grids:
  5_2_foresight: {seeds: 3}
  # Branch and bound, scaled down. On HiGHS the strong formulation gets further.
  4_1_1_optimality_gaps: &one_trace  # the same solve serves the gaps and the time limits
    solve: {formulation: strong, solver: highs, gap: 0.0001, time_limit: 480}
  4_1_1_draws:  # ten runs at T = 200 would not fit the time
    seeds: 10
    changes: {periods: 20}
    solve: {formulation: strong, solver: highs, time_limit: 12}
  4_1_1_longer_horizon:
    solve: {formulation: strong, solver: highs, time_limit: 150}
  4_1_2_time_limits: *one_trace
  4_1_2_difficulty:
    changes: {periods: 12}
    solve: {formulation: strong, solver: highs, time_limit: 2}
  4_2_1_base_case: {seeds: 10}
  5_1_horizons: {seeds: 10}
  5_1_long_horizons: {seeds: 3}
notebooks:
  1_bullwhip: {tuning_replications: 40, replications: 1000}
  2_policies: {tuning_replications: 40, replications: 1000}
  5_2_foresight: {tuning_replications: 40, replications: 1000}
