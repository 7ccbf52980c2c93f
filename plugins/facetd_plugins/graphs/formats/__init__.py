"""The files of TSPLIB and DIMACS."""
