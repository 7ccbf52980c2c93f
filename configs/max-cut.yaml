description: The fastest strategy that we know for maximum cut.
problem: max-cut
reduce: [cut_reductions, blocks, cut_implications, contract_fixed]
heuristic:
  - annealing
  - {use: tree_rounding, every: 3}
root_lp: simplex
separators:
  - [triangles]
  - [pool, nearby_cycles, exact_cycles]
branching: {use: reliability, select: best_first}
loop:
  min_cuts: 500
  max_cuts: 1000
  max_parallelism: 1
  cut_age: 2
  # With weights of ±1 the bound can stand still for some rounds before it moves again.
  tailing_rounds: 8
  tailing_root: 0.001
  restart: 0.4
