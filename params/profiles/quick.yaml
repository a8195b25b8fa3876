description: What the notebooks run by default, and the tests with them. One seed, small sizes.
defaults: {seeds: 1, solve: {gap: 0.01}}
grids:
notebooks:
