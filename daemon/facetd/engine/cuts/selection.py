"""Cut selection: the deepest cuts first, and none that is nearly parallel to a deeper one."""

import math

import numpy as np

from facetd.api import Floats, Keys, Sparse, kernel
from facetd.engine.lp.matrices import line_products


def select_cuts(
    rows: Sparse, violations: Floats, width: int, most: int, max_parallelism: float
) -> Keys:
    """Lines of `rows`. A cut's depth is the point's distance from its hyperplane."""
    squares = Sparse(rows.starts, rows.indices, rows.values**2)
    norms = np.sqrt(np.maximum(line_products(squares, np.ones(width)), 1e-12))
    order = np.argsort(-violations / norms, kind="stable")
    if max_parallelism >= 1:
        return order[:most]
    return _skip_parallel(rows, norms, order, width, most, float(max_parallelism))


@kernel
def _skip_parallel(
    rows: Sparse, norms: Floats, order: Keys, width: int, most: int, max_parallelism: float
) -> Keys:
    # The entries of the chosen rows are linked by column.
    last_entry = np.full(width, -1, np.int64)
    previous_entry = np.empty(len(rows.indices), np.int64)
    owner = np.empty(len(rows.indices), np.int64)
    chosen = np.empty(len(order), np.int64)
    products = np.zeros(len(order))
    count = 0
    for line in order:
        for entry in range(rows.starts[line], rows.starts[line + 1]):
            other = last_entry[rows.indices[entry]]
            while other >= 0:
                products[owner[other]] += rows.values[entry] * rows.values[other]
                other = previous_entry[other]
        cosine = -math.inf
        for place in range(count):
            cosine = max(cosine, products[place] / (norms[chosen[place]] * norms[line]))
            products[place] = 0.0
        if cosine <= max_parallelism:
            for entry in range(rows.starts[line], rows.starts[line + 1]):
                previous_entry[entry] = last_entry[rows.indices[entry]]
                last_entry[rows.indices[entry]] = entry
                owner[entry] = count
            chosen[count] = line
            count += 1
            if count == most:
                break
    return chosen[:count]
