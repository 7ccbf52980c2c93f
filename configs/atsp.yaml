description: The fastest strategy that we know for the asymmetric travelling salesman problem.
problem: atsp
reduce: [assignment_fixing, degree_implications]
heuristic:
  # assignment_fixing finds the first tour, but a proof run leaves reducers out.
  - {use: chained_or_opt, first_only: true}
  - {use: lp_guided_tour, every: 10}
root_lp: assignment_core
separators:
  - [pool, subtour_mincut]
  - [blossom_blocks]
  - [multicomb, blossom_exact]
  - [{use: comb, max_depth: 0}]
branching: {use: strong, candidates: [close_to_half, subtour_sets], select: best_first}
loop:
  sparsify: true
  min_cuts: 10
  max_cuts: 100
  max_parallelism: 0.9
  min_violation: 0.001
  column_age: 20
