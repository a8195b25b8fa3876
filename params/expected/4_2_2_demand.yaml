format_version: 1
parameters: {profile: quick, seeds: null, changes: null, solve: null}
grids: 30328fab0b03
numbers:
  cost_mean_5: {value: 43717.0, relative: 0.0102, why: two plans within 1% of one optimum}
  cost_mean_50: {value: 279532.0, relative: 0.0102, why: two plans within 1% of one optimum}
  cost_mixed: {value: 70291.0, relative: 0.0102, why: two plans within 1% of one optimum}
  cost_ten_retailers: {value: 212219.0, relative: 0.0102, why: two plans within 1% of one optimum}
  worst_gap: {at_most: 0.015, why: the target for every scenario of section 4.2}
