description: Local search, and then branching on a packing of nodes into stable sets.
problem: max-clique
heuristic: [clique_search]
root_lp: simplex
branching: reliability
