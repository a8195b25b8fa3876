format_version: 1
parameters: {profile: quick, seeds: null, changes: null, solve: null}
grids: 7b15bc8cad89
numbers:
  first_cost: {value: 70110.0, relative: 0.0102, why: two plans within 1% of one optimum}
  mean_cost: {value: 69684.6, relative: 0.0102, why: two plans within 1% of one optimum}
  worst_gap: {at_most: 0.015, why: the target for every scenario of section 4.2}
