description: The Hungarian method with dual updates (H3 in Dorhout's table 3.1).
problem: assignment
reduce: [matrix_reduction]
heuristic: [greedy_zeros]
root_lp: hungarian
