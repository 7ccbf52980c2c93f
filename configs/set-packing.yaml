description: The fastest strategy that we know for set packing.
problem: set-packing
reduce: [set_reductions, restart, logical_fixing]
heuristic: [greedy, packing_tabu]
root_lp: sifting
separators:
  - [pool, star_cliques]
  - [{use: odd_cycles, max_depth: 0}, {use: lifted_odd_holes, max_depth: 0}]
branching: {use: reliability, select: diving}
loop: {max_cuts: 100, tailing_rounds: 3, tailing_root: 0.03, tree_rounds: 1}
