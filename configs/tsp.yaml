description: The fastest strategy that we know for the symmetric travelling salesman problem.
problem: tsp
reduce: [degree_implications]
heuristic:
  - greedy
  - chained_lk
  - {use: lp_guided_tour, every: 10}
root_lp: simplex
separators:
  - [pool, subtour_mincut, blossom_blocks]
  - [multicomb, blossom_exact]
  - [{use: comb, max_depth: 0}]
branching: {use: strong, candidates: [close_to_half, subtour_sets], select: diving}
loop:
  sparsify: true
  min_cuts: 50
  max_cuts: 100
  scale_from: 600
  max_parallelism: 0.8
  min_violation: 0.001
  column_age: 20
