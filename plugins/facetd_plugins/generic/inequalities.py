"""A model's base rows as one-sided inequalities, for kernels that walk rows and columns."""

from typing import NamedTuple

import numpy as np

from facetd.api import Bools, Domain, Floats, Keys, Model, Sparse
from facetd_plugins.generic.matrices import compressed, lines_of


class Inequalities(NamedTuple):
    """`rows · x ≤ limits`, indexed by position in `keys`.

    The last row is the minimised objective without its constant. Its limit starts infinite.
    """

    keys: Keys
    integer: Bools
    rows: Sparse
    columns: Sparse
    limits: Floats

    def spread(self, keys: Keys, values: Floats) -> Floats:
        """A new array with `values` at the positions of `keys`, and zero elsewhere."""
        if len(keys) == len(self.keys):
            return values.copy()
        dense = np.zeros(len(self.keys))
        dense[self.keys.searchsorted(keys)] = values
        return dense

    def box(self, domain: Domain) -> tuple[Floats, Floats]:
        """The lower and upper bounds of all variables, as new arrays."""
        return self.spread(domain.keys, domain.lower), self.spread(domain.keys, domain.upper)


def inequalities(model: Model) -> Inequalities | None:
    """None for a model that does not list its variables."""
    if (keys := model.keys()) is None:
        return None
    variables, (lower, upper) = model.variables(keys), model.row_bounds()
    columns = Sparse(*model.columns(keys))
    owners, rows, values = lines_of(columns), columns.indices, columns.values
    costs = np.asarray(variables.costs, np.float64) * (1 if model.sense == "min" else -1)

    limits = np.concatenate([upper, np.negative(lower), [np.inf]])
    kept = np.isfinite(limits)
    kept[-1] = True
    lines = np.concatenate([rows, rows + len(upper), np.full(len(keys), len(limits) - 1)])
    owners = np.concatenate([owners, owners, np.arange(len(keys))])
    values = np.concatenate([values, np.negative(values), costs])
    live = kept[lines] & (values != 0)
    lines, owners, values = (np.cumsum(kept) - 1)[lines[live]], owners[live], values[live]
    return Inequalities(
        np.array(keys, np.int64),
        np.array(variables.integer, np.bool_),
        compressed(lines, owners, values, int(kept.sum())),
        compressed(owners, lines, values, len(keys)),
        limits[kept],
    )
