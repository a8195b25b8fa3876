description: What the notebooks run by default, and the tests with them. One seed, small sizes.
defaults: {seeds: 1, solve: {gap: 0.01}}
grids:
  5_2_foresight: {changes: {periods: 40}}
  # Branch and bound, scaled down. HiGHS needs the strong formulation to find plans this soon.
  4_1_1_optimality_gaps: &short
    changes: {periods: 20}
    solve: {formulation: strong, solver: highs, time_limit: 8}
  4_1_1_draws: *short
  4_1_1_longer_horizon:
    changes: {periods: 30}
    solve: {formulation: strong, solver: highs, time_limit: 10}
  4_1_2_time_limits:
    changes: {periods: 20}
    solve: {formulation: strong, solver: highs, time_limit: 12}
  4_1_2_difficulty:
    changes: {periods: 12}
    solve: {formulation: strong, solver: highs, time_limit: 2}
notebooks:
