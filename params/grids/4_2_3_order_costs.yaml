description: The fixed cost of an order, k, at both echelons (Tables 23 to 25)
scenarios:
  k = 0: {retailers: {order_cost: 0}, warehouse: {order_cost: 0}}
  base: {}
  k = 50: {retailers: {order_cost: 50}, warehouse: {order_cost: 50}}
  mean 3, k = 50:  # the thesis prints no reorder levels here, so its 95% rule sets them
    demand: {mean: 3}
    retailers: {order_cost: 50, reorder_level: auto}
    warehouse: {order_cost: 50, reorder_level: auto}
