description: Tomizawa's method (To in Dorhout's table 3.1).
problem: assignment
reduce: [matrix_reduction]
heuristic: [greedy_zeros]
root_lp: tomizawa
