format_version: 1
parameters: {profile: quick, seeds: null, changes: null, solve: null}
grids: 356041b1804c
numbers:
  cost_v_1: {value: 73696.5, relative: 0.0102, why: two plans within 1% of one optimum}
  cost_v_2: {value: 73696.5, relative: 0.0102, why: two plans within 1% of one optimum}
  bound_over_cost: {at_most: 1.000001, why: no bound can pass the cost of a plan}
  worst_gap: {at_most: 0.015, why: the target for every scenario of section 4.2}
