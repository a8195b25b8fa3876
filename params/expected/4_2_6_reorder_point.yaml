format_version: 1
parameters: {profile: quick, seeds: null, changes: null, solve: null}
grids: 3a482d42b1bc
numbers:
  cost_free: {value: 70001.0, relative: 0.0102, why: two plans within 1% of one optimum}
  free_bound_over_given_cost: {at_most: 1.000001, why: no bound can pass the cost of a plan}
  worst_gap: {at_most: 0.015, why: the target for every scenario of section 4.2}
