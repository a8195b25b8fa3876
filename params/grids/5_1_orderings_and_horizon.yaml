description: The base case under each of the three orderings
scenarios:
  level: {}
  flexible: {ordering: flexible, solve: {gap: 0.02}}
  fixed: {ordering: fixed}
