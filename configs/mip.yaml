description: Branch and cut for general mixed-integer programs.
problem: mip
reduce: [presolve, propagation]
heuristic:
  - rounding
  - fix_and_propagate
  - {use: diving, rule: vector_length, pivots: 3000, pivots_per_lp: 2}
  - feasibility_pump
  - neighbourhoods
separators:
  - - {use: lifted_covers, max_depth: 0, max_cuts: 500}
    - {use: cliques, max_depth: 0}
    - {use: zero_half, max_depth: 0}
    - {use: mir, max_depth: 0}
    - {use: gomory, max_depth: 0, max_cuts: 50}
    - {use: pool, max_depth: 15}
branching: {use: reliability, select: diving}
loop: {max_cuts: 500, max_parallelism: 0.9, tailing_rounds: 4, tailing_root: 0.02, restart: 0.2, tree_rounds: 1}
