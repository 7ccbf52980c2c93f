"""Set models from dense matrices."""

import numpy as np

from facetd_plugins.set_partitioning.incidence import incidence_of_pairs
from facetd_plugins.set_partitioning.kinds import PARTITION
from facetd_plugins.set_partitioning.model import SetModel

ROW_LIMITS = {"set-partitioning": (1, 1), "set-packing": (-np.inf, 1), "set-covering": (1, np.inf)}


def model_of(matrix, costs, kinds=PARTITION, problem="set-partitioning", **options):
    matrix = np.asarray(matrix)
    rows, columns = np.nonzero(matrix)
    by_column = incidence_of_pairs(columns, rows, matrix.shape[1])
    kinds = np.full(len(matrix), kinds, np.int8)
    return SetModel(problem, np.array(costs, float), by_column, kinds, **options)
