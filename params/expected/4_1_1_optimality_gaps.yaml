format_version: 1
parameters: {profile: quick, seeds: null, changes: null, solve: null}
grids: a62c662fe778
numbers:
  cost_first_horizon: {value: 7148.5, relative: 0.0205, why: two plans within 2% of one optimum}
  cost_longer_horizon: {value: 10595.5, relative: 0.0205, why: two plans within 2% of one optimum}
  bound_over_cost: {at_most: 1.000001, why: no bound can pass the cost of a plan}
