description: The transportation simplex method (S in Dorhout's table 3.1).
problem: assignment
reduce: [matrix_reduction]
heuristic: [greedy_zeros]
root_lp: transportation_simplex
