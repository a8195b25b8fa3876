description: Lower, higher and unequal demand (Tables 19 to 22)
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
  mixed means:
    demand: {mean: [5, 5, 10, 15, 15]}
    retailers: {reorder_level: [4, 4, 6, 7, 7]}
    warehouse: {reorder_level: 12}
  ten retailers:  # the thesis prints no reorder levels here, so its 95% rule sets them
    demand: {mean: [3, 3, 5, 5, 10, 10, 20, 20, 50, 50]}
    retailers: {reorder_level: auto}
    warehouse: {reorder_level: auto}
