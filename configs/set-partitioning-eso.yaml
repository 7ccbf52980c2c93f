description: Set partitioning with the settings of Eső's thesis, section 5.5.
problem: set-partitioning
reduce: [set_reductions, logical_fixing]
heuristic: [lp_fixing]
root_lp: barrier
separators:
  - - pool
    - star_cliques
    - row_cliques
    - packing_odd_holes
    - {use: cover_odd_holes, prefer: light}
    - lifted_odd_antiholes
branching:
  use: strong
  candidates:
    - {use: follow_on, rank: duals, min_shared: 0.6, max_shared: 0.8}
    - threshold
    - slack_cuts
    - close_to_half
  count: 6
  pivots: 500
  score: highest_low
  dive: lowest_with_incumbent
  select: diving
loop:
  max_cuts: 10
  min_violation: 0.01
  tailing_rounds: 5
