# Copy this file to grids/my_grid.yaml, edit it, and run: perishable reproduce --only my_grid
description: Does a longer shelf life matter more when orders are dear?
seeds: 3
changes:                  # to base_case.yaml, for every point
  periods: 30
  min_remaining_life: 1
  demand: {mean: 5, retailers: 3}
  retailers: {reorder_level: auto}
solve: {gap: 0.01}
vary:                     # every combination is solved on every seed
  retailers.order_cost: [0, 10, 20]
  shelf_life: [3, 4]
