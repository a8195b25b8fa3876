format_version: 1
parameters: {profile: quick, seeds: null, changes: null, solve: null}
grids: 643cab39abc5
numbers:
  cost_level: {value: 70110.0, relative: 0.0102, why: two plans within 1% of one optimum}
  cost_flexible: {value: 65496.25, relative: 0.0102, why: two plans within 1% of one optimum}
  flexible_bound_over_fixed_cost: {at_most: 1.000001, why: no bound can pass the cost of a plan}
  cost_a_day_50: {value: 347.72667, relative: 0.0102, why: two plans within 1% of one optimum}
  cost_a_day_2000: {value: 350.41275, relative: 0.0102, why: two plans within 1% of one optimum}
