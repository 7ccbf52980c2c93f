description: Dynamic programming over a core, with branch and cut if it runs out of states.
problem: knapsack
reduce: [core_fixing]
heuristic: [expanding_core]
root_lp: item_prices
separators:
  - [{use: cardinality, max_depth: 0}]
  - [{use: lifted_covers, max_depth: 0}]
branching: {use: most_fractional, select: diving}
