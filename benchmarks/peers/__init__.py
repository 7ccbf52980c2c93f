"""Other solvers, run on a model that lists its variables: one thread, no gap, solve time only."""

from benchmarks.peers import highs, scip

PEERS = {"highs": highs.solve, "scip": scip.solve}
