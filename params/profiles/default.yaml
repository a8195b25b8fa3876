description: >-
  Every scenario at its real size, on one seed and the base case on five. Branch and bound runs on
  a shorter horizon with shorter limits.
defaults: {seeds: 1, solve: {gap: 0.01}}
grids:
  # Branch and bound, scaled down. HiGHS needs the strong formulation to find plans this soon.
  4_1_1_optimality_gaps: &short
    changes: {periods: 20}
    solve: {formulation: strong, solver: highs, time_limit: 8}
  4_1_1_draws: *short
  4_1_1_longer_horizon:
    changes: {periods: 30}
    solve: {formulation: strong, solver: highs, time_limit: 20}
  4_1_2_time_limits:
    changes: {periods: 20}
    solve: {formulation: strong, solver: highs, time_limit: 24}
  4_1_2_difficulty:
    changes: {periods: 12}
    solve: {formulation: strong, solver: highs, time_limit: 2}
notebooks:
  1_bullwhip: {tuning_replications: 10, replications: 1000}
  2_policies: {tuning_replications: 10, replications: 1000}
  5_2_foresight: {tuning_replications: 10, replications: 1000}
