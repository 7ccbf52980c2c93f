description: The fastest strategy that we know for set covering.
problem: set-covering
root_lp: simplex
branching: reliability
