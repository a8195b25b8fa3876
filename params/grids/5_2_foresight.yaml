description: Plans that know the demand, to set beside policies that do not
scenarios:
  level: {}
  flexible: {ordering: flexible, solve: {gap: 0.02}}
