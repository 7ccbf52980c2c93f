description: The TSP with no tours but those that follow the LP.
extends: tsp
heuristic:
  - {use: follow_the_lp, every: 2}
