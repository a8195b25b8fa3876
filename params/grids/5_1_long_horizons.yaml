description: The base case over 1,000 and 2,000 days, on fewer draws
notebook: 5_1_orderings_and_horizon
seeds: 1
scenarios:
  T = 1000: {periods: 1000}
  T = 2000: {periods: 2000}
