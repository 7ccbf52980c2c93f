description: The fastest strategy that we know for set covering.
problem: set-covering
reduce: [set_reductions, restart, logical_fixing]
heuristic: [greedy, row_weighting]
root_lp: sifting
branching: {use: reliability, select: diving}
