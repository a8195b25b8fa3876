description: >-
  Ten seeds a scenario, for confidence intervals. Branch and bound runs at its real horizons on
  HiGHS, with shorter limits.
defaults: {seeds: 10, solve: {gap: 0.01}}
grids:
notebooks:
