description: Matching by cutting planes on a sparse graph, after Grötschel and Holland (1985).
problem: matching
reduce: [grotschel_holland_counters]
heuristic: [greedy]
root_lp: {use: simplex, neighbours: 5}
separators:
  - odd_components
  - {use: odd_components, threshold: 0.3}
  - padberg_rao
branching: reliability
loop:
  # Every cut that is found enters the LP, and the root goes on until there is none.
  max_cuts: 50000
  max_parallelism: 1
  cut_age: 20
  tailing_root: 0
  fixing: false
  sparsify: true
  # The paper prices only at integral solutions. On grids that wastes hundreds of LPs on a core
  # that holds no good matching.
  price_every: 10
