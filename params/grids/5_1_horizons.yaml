description: The base case over 50 to 500 days, on enough draws to show their spread
notebook: 5_1_orderings_and_horizon
seeds: 3
scenarios:
  T = 50: {periods: 50}
  T = 100: {periods: 100}
  T = 200: {periods: 200}
  T = 500: {periods: 500}
