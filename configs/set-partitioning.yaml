description: The fastest strategy that we know for set partitioning.
problem: set-partitioning
reduce:
  # Larger models are priced first, and reduced once the root has fixed most of their columns.
  - {use: set_reductions, max_columns: 15000}
  - lagrangian_costs
  - restart
  - logical_fixing
heuristic:
  - {use: exact_cover, prove: true}
  - {use: follow_on_diving, backtracks: 10}
root_lp: sifting
separators:
  - - {use: star_cliques, max_depth: 0}
    - {use: odd_cycles, max_depth: 0}
    - {use: packing_odd_holes, max_depth: 0}
    - {use: cover_odd_holes, max_depth: 0}
    - {use: lifted_odd_holes, max_depth: 0}
branching: {use: learning_follow_on, select: diving}
loop: {max_cuts: 50, tailing_rounds: 3, tailing_root: 0.05}
