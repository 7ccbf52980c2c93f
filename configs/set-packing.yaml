description: The fastest strategy that we know for set packing.
problem: set-packing
root_lp: simplex
branching: reliability
