description: Reorder levels as decisions (Table 33)
scenarios:
  base: {}
  free levels: {retailers: {reorder_level: free}, warehouse: {reorder_level: free}}
