description: The fastest strategy that we know for maximum-weight matching.
problem: max-weight-matching
root_lp: blossom
