# Every table of J. Loosveld, "Inventory optimization of a multi-echelon supply chain with
# perishable products with a fixed lifetime" (MSc thesis, July 2023), as printed. The titles are ours.
#
# Rates and gaps are percentages, costs euros, waste units over the horizon. A list has a figure for
# each of `columns`. Printed averages are kept even where they are not the mean of their row. Two
# decimal commas (Tables 14 and 33) are written as points. B1 to B5 are the runs of Appendix B.
format_version: 1
tables:
  "1":
    title: Settings of section 4.1
    rows:
      I: 5
      J: 1
      M: 4
      v: 2
      d_it: 10
      c_j: 2
      c_i: 3
      h_j: 0.25
      h_i: 0.5
      w_j: 10
      w_i: 10
      k_j: 20
      k_i: 20
      p_j: 20
      p_i: 20
      s_i: 6
      s_j: 15
  "2":
    title: Gaps tried, by horizon
    rows:
      gaps_at_200: [20, 10, 5]
      gaps_at_500: [10, 5]
  "3":
    title: Time limits tried
    rows:
      minutes: [5, 15]
      hours: [1, 2, 6]
  "4":
    title: Stop at a gap of 20%, T = 200
    columns: [1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [90.38, 92.03, 90.71, 88.80, 92.15, 90.81]
      cycle_service_level: [78, 77.5, 75.5, 72.5, 81.5, 77.4]
      waste: [0, 0, 0, 0, 0, 0]
      total_cost: 80720
      seconds: 46
  "5":
    title: Stop at a gap of 10%, T = 200
    columns: [1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [96.35, 98.52, 96.79, 97.95, 96.11, 97.14]
      cycle_service_level: [91, 95.5, 92.5, 94, 90, 92.4]
      waste: [11, 11, 13, 36, 43, 22.8]
      total_cost: 73096.5
      seconds: 287
  "6":
    title: Stop at a gap of 5%, T = 200
    columns: [1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [96.80, 98.50, 98.84, 99.25, 98.16, 98.51]
      cycle_service_level: [93.5, 94.5, 95.5, 98, 95, 95.1]
      waste: [1, 2, 7, 10, 8, 5.6]
      total_cost: 71992
      seconds: 341
  "7":
    title: The warehouse at each gap, T = 200
    columns: [gap 5%, gap 10%, gap 20%]
    rows:
      shipped: [50, 48, 45]
      Q: [50, 48, 45]
      fill_rate: [100, 100, 100]
      cycle_service_level: [100, 100, 100]
      waste: [0, 0, 0]
  "8":
    title: Stop at a gap of 10%, T = 500
    columns: [1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [93.42, 94.21, 93.83, 93.08, 93.94, 93.70]
      cycle_service_level: [83.4, 83, 84.2, 81.2, 84, 83.16]
      waste: [0, 0, 0, 0, 0, 0]
      total_cost: 189533.5
      seconds: 5700
  "9":
    title: Stop at a gap of 5%, T = 500
    columns: [1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [99.92, 99.56, 99.74, 99.49, 99.49, 99.44]
      cycle_service_level: [99.6, 98.2, 99, 98.6, 98.8, 98.44]
      waste: [73, 64, 106, 36, 102, 76.2]
      total_cost: 176946.5
      seconds: 7485
  "10":
    title: Five draws at a gap of 5%
    columns: [run 1, run 2, run 3, run 4, run 5]
    rows:
      total_cost: [71992, 71477, 71689.5, 71479.5, 70805.5]
      lowest_fill_rate: [96.8, 99.3, 96.0, 96.4, 98.1]
      highest_fill_rate: [99.2, 99.9, 97.1, 98.7, 99.6]
      lowest_cycle_service_level: [93.5, 96, 87, 90, 94]
      highest_cycle_service_level: [98, 99, 91, 94, 99]
      waste: [5.6, 27.6, 4.4, 0, 16.2]
      seconds: [341, 513, 490, 570, 825]
  "11":
    title: Five draws at a gap of 10%
    columns: [run 1, run 2, run 3, run 4, run 5]
    rows:
      total_cost: [73096.5, 73567.5, 73635, 74558, 74230.5]
      lowest_fill_rate: [96.1, 94.4, 95.9, 93.8, 93.57]
      highest_fill_rate: [98.5, 96.9, 97.9, 96.5, 95.33]
      lowest_cycle_service_level: [90, 85.5, 88, 87, 85]
      highest_cycle_service_level: [95.5, 90.5, 92.5, 91, 90]
      waste: [22.8, 0.4, 6.4, 1, 0.8]
      seconds: [287, 608, 253, 156, 145]
  "12":
    title: Stop after 5 minutes
    columns: [1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [90.14, 90.62, 89.93, 91.82, 89.36, 90.37]
      cycle_service_level: [76.5, 79, 76.5, 81, 74, 77.4]
      waste: [0, 0, 0, 0, 0, 0]
      total_cost: 79713
      gap: 15.23
  "13":
    title: Stop after 15 minutes
    columns: [1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [99.79, 99.62, 99.44, 99.24, 99.32, 99.48]
      cycle_service_level: [98.5, 98.5, 97.5, 97, 98, 97.9]
      waste: [8, 4, 10, 1, 12, 7]
      total_cost: 69480
      gap: 2.78
  "14":
    title: Stop after 1 hour
    columns: [1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [97.31, 98.60, 97.62, 97.67, 97.93, 97.83]
      cycle_service_level: [91, 94.5, 92.5, 93, 92, 92.8]
      waste: [0, 0, 0, 0, 0, 0]
      total_cost: 70239.5
      gap: 2.80
  "15":
    title: Stop after 2 hours
    columns: [1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [99.65, 99.65, 99.44, 99.34, 99.21, 99.46]
      cycle_service_level: [97.5, 98.5, 97, 96.5, 97, 97.3]
      waste: [25, 8, 13, 18, 9, 14.6]
      total_cost: 69214.5
      gap: 1.93
  "16":
    title: Stop after 6 hours
    columns: [1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [99.71, 100, 100, 99.77, 99.83, 99.86]
      cycle_service_level: [98.5, 100, 100, 98.5, 98, 99]
      waste: [46, 31, 31, 42, 5, 31]
      total_cost: 70225.5
      gap: 1.45
  "17":
    title: Settings of the base case
    rows:
      I: 5
      J: 1
      T: 200
      M: 4
      v: 2
      d_it: 10
      c_i: 3
      c_j: 2
      w_i: 10
      w_j: 10
      p_i: 20
      p_j: 20
      h_i: 0.5
      h_j: 0.25
      k_i: 20
      k_j: 20
      s_i: 6
      s_j: 15
  "18":
    title: Base case, five runs
    # Headed as retailers in print, but these are the five runs of Appendix B.
    columns: [run 1, run 2, run 3, run 4, run 5, average]
    rows:
      fill_rate: [99.48, 96.95, 99.75, 98.39, 99.74, 98.86]
      cycle_service_level: [97.9, 89.9, 99.2, 94.6, 98.7, 96.06]
      waste: [7, 0, 4.4, 0.8, 20.2, 6.48]
      Q: [50, 48, 50, 50, 51, 49.8]
      total_cost: [69480, 70838, 68432, 70534.5, 70256.5, 69908.2]
      gap: [2.78, 5.79, 2.79, 3.32, 2.56, 3.45]
  "19":
    title: Mean demand 5
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [100, 95.87, 96.43, 94.72, 94.19, 93.60, 94.96]
      cycle_service_level: [100, 90.5, 90.5, 90, 87, 88, 89.2]
      waste: [0, 1, 0, 1, 0, 0, 0.4]
      Q: 24
      total_cost: 44378
      gap: 4.47
  "20":
    title: Mean demand 50
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [100, 99.87, 99.97, 99.60, 99.82, 99.90, 99.83]
      cycle_service_level: [100, 98.5, 99.5, 98, 99, 99.5, 98.9]
      waste: [0, 0, 0, 0, 0, 25, 5]
      Q: 250
      total_cost: 278558
      gap: 0.72
  "21":
    title: Mean demands from 5 to 15
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [100, 99.61, 99.80, 100, 100, 100, 99.88]
      cycle_service_level: [100, 99, 99, 100, 100, 100, 99.6]
      waste: [0, 52, 53, 6, 0, 1, 22.4]
      Q: 50
      total_cost: 69021.5
      gap: 3.73
  "22":
    title: Ten retailers, mean demands from 3 to 50
    columns: [warehouse, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, average]
    rows:
      fill_rate: [100, 66.76, 74.03, 87.49, 82.21, 99.26, 97.01, 99.83, 100, 100, 99.96, 87.66]
      cycle_service_level: [100, 63, 71, 84, 82, 97, 93, 99, 100, 100, 99.5, 86.85]
      waste: [0, 1, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0.3]
      Q: 171
      total_cost: 216095
      gap: 4.73
  "23":
    title: Order cost 0
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [100, 99.78, 99.69, 98.43, 99.50, 99.44, 99.37]
      cycle_service_level: [100, 98, 99.5, 96.5, 99.5, 98.5, 98.4]
      waste: [0, 19, 28, 17, 23, 0, 17.4]
      Q: 50
      total_cost: 54283
      gap: 0.02
  "24":
    title: Order cost 50
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [100, 95.62, 97.24, 96.73, 96.60, 96.97, 96.63]
      cycle_service_level: [100, 87, 90, 89.5, 90.5, 90.5, 89.5]
      waste: [0, 0, 2, 0, 2, 0, 0.8]
      Q: 48
      total_cost: 89620
      gap: 6.56
  "25":
    title: Mean demand 3, order cost 50
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [100, 94.96, 94.39, 96.60, 95.06, 94.76, 95.15]
      cycle_service_level: [100, 90.5, 92, 92.5, 92.5, 91, 91.7]
      waste: [0, 26, 28, 14, 23, 26, 23.4]
      Q: 15
      total_cost: 51091.5
      gap: 7.58
  "26":
    title: Lost-sale cost 9
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [100, 93.96, 92.34, 94.33, 94.30, 92.55, 93.50]
      cycle_service_level: [100, 84, 82, 85, 82.5, 83, 83.3]
      waste: [0, 0, 0, 0, 0, 0, 0]
      Q: 46
      total_cost: 67449
      gap: 2.81
  "27":
    title: Lost-sale cost 10
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [100, 93.18, 93.96, 94.13, 93.80, 94.22, 93.86]
      cycle_service_level: [100, 81.5, 82, 84, 82, 84.5, 82.8]
      waste: [0, 0, 0, 0, 0, 0, 0]
      Q: 47
      total_cost: 69319
      gap: 2.85
  "28":
    title: Lost-sale cost 11
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [100, 92.70, 95.70, 94.73, 93.68, 95.34, 94.43]
      cycle_service_level: [100, 82, 87, 84, 81, 88, 84.4]
      waste: [0, 0, 0, 0, 0, 0, 0]
      Q: 48
      total_cost: 70598.5
      gap: 3.37
  "29":
    title: Lost-sale cost 50
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [100, 100, 100, 100, 99.95, 100, 99.99]
      cycle_service_level: [100, 100, 100, 100, 99.5, 100, 99.99]
      waste: [0, 42, 5, 34, 47, 48, 35.2]
      Q: 51
      total_cost: 70813
      gap: 3.98
  "30":
    title: Lost-sale cost 200
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [100, 99.89, 99.40, 99.72, 99.64, 99.96, 99.72]
      cycle_service_level: [100, 99, 98, 99, 98, 99.5, 98.7]
      waste: [0, 41, 57, 11, 35, 59, 40.6]
      Q: 51
      total_cost: 77825
      gap: 12.43
  "31":
    title: M = 3, v = 1
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [100, 99.17, 97.16, 99.07, 99.33, 98.34, 98.61]
      cycle_service_level: [100, 97, 91.5, 96.5, 95.5, 95, 95.1]
      waste: [0, 31, 27, 21, 8, 20, 21.4]
      Q: 50
      total_cost: 72697.5
      gap: 1.75
  "32":
    title: M = 3, v = 2
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [100, 99.71, 98.99, 99.35, 97.88, 99.60, 99.11]
      cycle_service_level: [100, 98, 96.5, 96.5, 94, 98.5, 96.7]
      waste: [0, 3, 0, 2, 6, 2, 2.6]
      Q: 51
      total_cost: 72406.25
      gap: 1.51
  "33":
    title: Free reorder levels
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [100, 98.27, 98.68, 99.13, 98.97, 97.10, 98.43]
      cycle_service_level: [100, 95.5, 95.5, 94.5, 95.5, 91.5, 94.5]
      waste: [0, 0, 19, 1, 7, 0, 5.4]
      reorder_level: [0, 8, 7, 5, 6, 4, 6]
      Q: 49
      total_cost: 69815.5
      gap: 3.37
  "B1":
    title: Base case, run 1
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [100, 99.79, 99.62, 99.44, 99.24, 99.32, 99.48]
      cycle_service_level: [100, 98.5, 98.5, 97.5, 97, 98, 97.9]
      waste: [0, 8, 4, 10, 1, 12, 7]
      Q: 50
      total_cost: 69480
      gap: 2.78
  "B2":
    title: Base case, run 2
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [100, 96.68, 98.00, 95.85, 97.96, 96.27, 96.95]
      cycle_service_level: [100, 91.5, 92.5, 86.5, 91.5, 87.5, 89.9]
      waste: [0, 0, 0, 0, 0, 0, 0]
      Q: 48
      total_cost: 70838
      gap: 5.79
  "B3":
    title: Base case, run 3
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [100, 99.85, 99.64, 99.81, 99.75, 99.68, 99.75]
      cycle_service_level: [100, 99.5, 99.5, 99.5, 99, 98.5, 99.2]
      waste: [0, 4, 11, 2, 5, 0, 4.4]
      Q: 50
      total_cost: 68432
      gap: 2.79
  "B4":
    title: Base case, run 4
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [100, 98.63, 98.22, 98.21, 98.49, 98.40, 98.39]
      cycle_service_level: [100, 94, 93.5, 94.5, 96.5, 94.5, 94.6]
      waste: [0, 4, 0, 0, 0, 0, 0.8]
      Q: 50
      total_cost: 70534.5
      gap: 3.32
  "B5":
    title: Base case, run 5
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [100, 99.70, 99.54, 99.81, 100, 99.64, 99.74]
      cycle_service_level: [100, 99, 98, 98.5, 100, 98, 98.7]
      waste: [0, 21, 6, 27, 24, 23, 20.2]
      Q: 51
      total_cost: 70256.5
      gap: 2.56
  "C":
    title: Lost-sale cost 0
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [0, 0, 0, 0, 0, 0, 0]
      cycle_service_level: [0, 0, 0, 0, 0, 0, 0]
      waste: [0, 0, 0, 0, 0, 0, 0]
      Q: 0
      total_cost: 7000
      gap: 0
  "D":
    title: Lost-sale cost 5
    columns: [warehouse, 1, 2, 3, 4, 5, average]
    rows:
      fill_rate: [0, 0, 0, 0, 0, 0, 0]
      cycle_service_level: [0, 0, 0, 0, 0, 0, 0]
      waste: [0, 0, 0, 0, 0, 0, 0]
      Q: 0
      total_cost: 56397
      gap: 0
