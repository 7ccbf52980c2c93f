"""Random models that are small enough to enumerate."""

import numpy as np

from facetd_plugins.set_partitioning.kinds import COVERING, PACKING, PARTITION
from facetd_plugins.set_partitioning.model import SideRows
from tests.set_partitioning.matrices import model_of

KINDS = {
    "partition": [PARTITION],
    "packing": [PACKING],
    "covering": [COVERING],
    "mixed": [PARTITION, PACKING, COVERING],
}


def random_model(rng, kinds):
    """Most have a planted solution, and rows and columns that are nearly or wholly alike."""
    rows, columns = rng.integers(2, 7), rng.integers(4, 11)
    matrix = rng.random((rows, columns)) < rng.uniform(0.2, 0.6)
    if rng.random() < 0.85:
        matrix[:, :3] = rng.integers(3, size=(rows, 1)) == np.arange(3)
    if rng.random() < 0.5:
        matrix[:, -1] = matrix[:, rng.integers(columns)]
    if rng.random() < 0.5:
        matrix[0] = matrix[1]
        pair = rng.choice(columns, 2, replace=False)
        matrix[0, pair], matrix[1, pair] = [True, False], [False, True]
    side = None
    if count := rng.choice([0, 0, 1, 2]):
        coefficients = rng.integers(rng.choice([-1, 0]), 3, (columns, count)) / rng.choice(
            [1, 1, 4]
        )
        planted = coefficients[:3].sum(axis=0)
        slack = rng.choice([0, 1, np.inf, np.inf], (2, count))
        side = SideRows(coefficients, planted - slack[0], planted + slack[1])
    return model_of(
        matrix,
        rng.integers(rng.choice([-3, 0, 1]), 5, columns) * rng.choice([1, 1, -1, 0.5]),
        rng.choice(KINDS[kinds], rows),
        sense=rng.choice(["min", "max"]),
        side=side,
        offset=7.0,
    )


def solutions(model):
    """Every solution as a line of truth values, and its minimised objective."""
    count = model.column_count
    choices = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(bool)
    matrix = np.zeros((count, model.row_count))
    matrix[np.repeat(np.arange(count), model.by_column.sizes), model.by_column.members] = 1
    totals = choices @ np.hstack([matrix, model.side.coefficients])
    lower, upper = model.row_bounds()
    choices = choices[((totals >= lower) & (totals <= upper)).all(axis=1)]
    return choices, (choices @ model.costs + model.offset) * (1 if model.sense == "min" else -1)


class BareContext:
    def __init__(self, model):
        self.model, self._derived = model, {}

    def derived(self, compute):
        return self._derived.setdefault(compute, compute(self.model))

    def should_stop(self):
        return False
