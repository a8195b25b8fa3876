format_version: 1
parameters: {profile: quick, seeds: null, changes: null, solve: null}
grids: 23c85d80e86c
numbers:
  cost_of_nothing: {value: 24000.0, absolute: 0.001, why: six locations order on 200 days at 20}
  cost_p_0: {value: 24000.0, relative: 0.0102, why: two plans within 1% of one optimum}
  cost_p_5: {value: 66536.5, relative: 0.0102, why: two plans within 1% of one optimum}
  cost_p_9: {value: 68793.5, relative: 0.0102, why: two plans within 1% of one optimum}
  cost_p_10: {value: 69001.5, relative: 0.0102, why: two plans within 1% of one optimum}
  cost_p_11: {value: 69196.0, relative: 0.0102, why: two plans within 1% of one optimum}
  cost_p_50: {value: 70742.0, relative: 0.0102, why: two plans within 1% of one optimum}
  cost_p_200: {value: 72086.0, relative: 0.0102, why: two plans within 1% of one optimum}
  worst_gap: {at_most: 0.015, why: the target for every scenario of section 4.2}
