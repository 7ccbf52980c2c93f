description: The fastest strategy that we know for maximum cut.
problem: max-cut
reduce: [cut_reductions, blocks, cut_implications, contract_fixed]
heuristic:
  - annealing
  - {use: tree_rounding, every: 3}
root_lp: simplex
separators:
  - [triangles, nearby_cycles]
  - [exact_cycles]
branching: {use: reliability, select: best_first}
loop:
  min_cuts: 50
  max_cuts: 1000
  max_parallelism: 1
  cut_age: 2
  pool_size: 0
  restart: 0.6
