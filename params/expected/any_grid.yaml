format_version: 1
parameters: {profile: quick, grid: example_grid.yaml}
grids: 947cd0b44bc1
numbers:
  lowest_cost: {value: 3079.0, relative: 0.01, why: any plan within the gap}
  highest_cost: {value: 4544.3333, relative: 0.01, why: any plan within the gap}
