description: The fastest strategy that we know for minimum-weight perfect matching.
problem: matching
root_lp: blossom
