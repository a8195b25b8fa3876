description: The cost of a lost sale, p, at both echelons (Tables 26 to 30, Appendices C and D)
scenarios:
  p = 0: {retailers: {lost_sale_cost: 0}, warehouse: {lost_sale_cost: 0}}
  p = 5: {retailers: {lost_sale_cost: 5}, warehouse: {lost_sale_cost: 5}}
  p = 9: {retailers: {lost_sale_cost: 9}, warehouse: {lost_sale_cost: 9}}
  p = 10: {retailers: {lost_sale_cost: 10}, warehouse: {lost_sale_cost: 10}}
  p = 11: {retailers: {lost_sale_cost: 11}, warehouse: {lost_sale_cost: 11}}
  base: {}
  p = 50: {retailers: {lost_sale_cost: 50}, warehouse: {lost_sale_cost: 50}}
  p = 200: {retailers: {lost_sale_cost: 200}, warehouse: {lost_sale_cost: 200}}
