format_version: 1
parameters: {profile: quick, sales_file: null, reading: null, changes: null, min_fill_rate: null, out: null}
grids: null
numbers:
  holdout_cost: {value: 534.71429, relative: 0.01}
  baseline_cost: {value: 606.04464, relative: 0.01}
  bound: {value: 424.27679, relative: 0.01}
  fill_rate: {value: 0.98318747, relative: 0.01}
