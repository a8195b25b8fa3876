description: >-
  Ten seeds a scenario, for confidence intervals. Branch and bound runs at its real horizons on
  HiGHS, with shorter limits.
defaults: {seeds: 10, solve: {gap: 0.01}}
grids:
  # Branch and bound, scaled down. HiGHS needs the strong formulation to find plans this soon.
  4_1_1_optimality_gaps:
    seeds: 3
    solve: {formulation: strong, solver: highs, time_limit: 100}
  4_1_1_longer_horizon:
    solve: {formulation: strong, solver: highs, time_limit: 150}
  4_1_2_time_limits:
    solve: {formulation: strong, solver: highs, time_limit: 180}
  4_1_2_difficulty:
    changes: {periods: 15}
    solve: {formulation: strong, solver: highs, time_limit: 2}
  4_2_1_base_case: {seeds: 10}
  5_1_horizons: {seeds: 10}
  5_1_long_horizons: {seeds: 3}
notebooks:
