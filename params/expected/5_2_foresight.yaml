format_version: 1
parameters:
  profile: quick
  seeds: null
  tuning_replications: 4
  replications: 200
  lead_times: [0, 1, 2]
  lifo_shares: [0.0, 0.5, 1.0]
grids: 9a52d2d08e00
numbers:
  bound: {value: 306.1625, relative: 0.01}
  flexible_plan: {value: 323.525, relative: 0.025, why: any plan within the gap}
  tuned_policy: {value: 378.06875, relative: 0.01}
  rise_with_lead_time: {value: 0.44727208, relative: 0.01}
  rise_with_lifo: {value: 0.21075564, relative: 0.01}
