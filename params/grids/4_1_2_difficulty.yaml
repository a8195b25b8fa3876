# As published. Profiles scale it down.
description: The gap that branch and bound leaves in equal time, in scenarios of section 4.2
notebook: 4_1_2_time_limits
changes: {periods: 200}
solve: {method: milp, formulation: thesis, gap: 0.0001, time_limit: 900}
scenarios:
  base: {}
  mean 5:
    demand: {mean: 5}
    retailers: {reorder_level: 4}
    warehouse: {reorder_level: 8}
  mean 50:
    demand: {mean: 50}
    retailers: {reorder_level: 12}
    warehouse: {reorder_level: 26}
  k = 0: {retailers: {order_cost: 0}, warehouse: {order_cost: 0}}
  k = 50: {retailers: {order_cost: 50}, warehouse: {order_cost: 50}}
  p = 200: {retailers: {lost_sale_cost: 200}, warehouse: {lost_sale_cost: 200}}
  M = 3, v = 1: {shelf_life: 3, min_remaining_life: 1}
