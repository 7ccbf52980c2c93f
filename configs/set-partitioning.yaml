description: The fastest strategy that we know for set partitioning.
problem: set-partitioning
root_lp: simplex
branching: reliability
