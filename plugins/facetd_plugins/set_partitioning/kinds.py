"""The kinds of row of a set problem, and the names of the problems."""

PARTITION, PACKING, COVERING = 0, 1, 2
ROW_KINDS = {"set-partitioning": PARTITION, "set-packing": PACKING, "set-covering": COVERING}
MATRIX_PROBLEMS = tuple(ROW_KINDS)
SET_PROBLEMS = (*MATRIX_PROBLEMS, "max-clique")
