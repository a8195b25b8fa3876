# The thesis's base case (its Tables 1 and 17).
periods: 200
shelf_life: 4
min_remaining_life: 2
ordering: level
demand: {mean: 10, retailers: 5, seed: 1}
warehouse:
  unit_cost: 2
  holding_cost: 0.25
  outdate_cost: 10
  order_cost: 20
  lost_sale_cost: 20
  reorder_level: 15
retailers:
  unit_cost: 3
  holding_cost: 0.5
  outdate_cost: 10
  order_cost: 20
  lost_sale_cost: 20
  reorder_level: 6
