description: >-
  Every scenario at its real size, on one seed and the base case on five. Branch and bound runs on
  a shorter horizon with shorter limits.
defaults: {seeds: 1, solve: {gap: 0.01}}
grids:
notebooks:
