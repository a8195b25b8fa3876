description: The base case under each of the three orderings
scenarios:
  level: {}
  flexible: {ordering: flexible}
  fixed: {ordering: fixed}
