format_version: 1
parameters: {profile: quick, seeds: null, changes: null, solve: null}
grids: d1ae407e6579
numbers:
  cost: {value: 7148.5, relative: 0.0205, why: two plans within 2% of one optimum}
  bound_over_cost: {at_most: 1.000001, why: no bound can pass the cost of a plan}
