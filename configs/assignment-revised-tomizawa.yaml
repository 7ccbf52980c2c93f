description: Dorhout's revision of Tomizawa's method (R in his table 3.1).
problem: assignment
reduce: [matrix_reduction]
heuristic: [greedy_zeros]
root_lp: revised_tomizawa
