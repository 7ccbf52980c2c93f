description: Shortest augmenting paths on a sparse core, after an auction where they are long.
problem: assignment
root_lp: sparse_core
