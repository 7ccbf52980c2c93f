description: Plain branch and bound for the knapsack, on the number of items first.
problem: knapsack
branching: {use: item_count, select: depth_first}
