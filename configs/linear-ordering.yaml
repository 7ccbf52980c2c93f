description: The fastest strategy that we know for the linear ordering problem.
problem: linear-ordering
reduce: [renumbering, transitivity]
heuristic:
  - {use: lp_sorting, every: 3}
root_lp: simplex
separators:
  - [dicycles]
branching: {use: strong, candidates: [close_to_half], select: best_first}
loop:
  max_cuts: 4000
  max_parallelism: 1
  cut_age: 1
  pool_size: 0
