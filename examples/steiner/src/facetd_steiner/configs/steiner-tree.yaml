description: Branch and cut on the directed formulation of the Steiner tree problem.
problem: steiner-tree
heuristic:
  - {use: shortest_paths, every: 3}
separators:
  - [pool, directed_cuts]
branching: {use: reliability, select: best_first}
loop: {tailing_rounds: 20, tailing_root: 0.001}
