format_version: 1
parameters:
  profile: quick
  seed: 1
  tuning_replications: 4
  replications: 200
  order_costs: [0, 20, 50, 100]
grids: null
numbers:
  bullwhip_alone: {value: 6.8005945, relative: 0.01}
  bullwhip_together: {value: 2.5729148, relative: 0.01}
  cost_together: {value: 390.43582, relative: 0.01}
  saving_at_least: {value: 16.602673, relative: 0.01}
  bullwhip_at_lowest_order_cost: {value: 0.90255676, relative: 0.01}
