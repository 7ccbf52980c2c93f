"""The standard linearisation of maximum cut, for solvers that need every row written out.

A binary `s[v]` is the shore of each node, and `x[e]` in [0, 1] follows it: a positive edge has
`x ≤ s[u] + s[v]` and `x ≤ 2 − s[u] − s[v]`, a negative one `x ≥ ±(s[u] − s[v])`. The first node's
shore is fixed, which spares the peers the symmetry.
"""

import numpy as np
from scipy import sparse

from facetd.api import Model, Sparse, Variables
from facetd_plugins.max_cut.model import MaxCutModel


class Linearisation(Model):
    """The nodes' variables come first, and then the edges'."""

    problem = "max-cut"
    sense = "max"

    def __init__(self, cuts: MaxCutModel) -> None:
        size, tails, heads, weights = cuts.graph
        self._cuts, self._size, self.offset = cuts, size, cuts.offset
        edges, ones, signs = size + np.arange(len(weights)), np.ones(len(weights)), np.sign(weights)
        rows = np.arange(2 * len(weights))
        columns = np.concatenate([edges, edges, tails, tails, heads, heads])
        values = np.concatenate([signs, signs, -ones, ones, -signs, signs])
        shape = len(rows), size + len(weights)
        self._matrix = sparse.csc_array((values, (np.tile(rows, 3), columns)), shape)
        self._limits = np.concatenate([0 * ones, 1 + signs])

    def keys(self):
        return np.arange(self._matrix.shape[1])

    def variables(self, keys):
        costs = np.concatenate([np.zeros(self._size), self._cuts.graph.weights])[keys]
        return Variables(costs, np.zeros(len(keys)), np.where(keys, 1.0, 0.0), keys < self._size)

    def row_bounds(self):
        return np.full(len(self._limits), -np.inf), self._limits

    def columns(self, keys):
        part = self._matrix[:, keys]
        return Sparse(part.indptr.astype(np.int64), part.indices.astype(np.int32), part.data)

    def decode(self, keys, values):
        return np.isin(np.arange(self._size), keys[values > 0.5])

    def encode(self, solution):
        sides = solution ^ solution[0]
        keys = np.flatnonzero(np.concatenate([sides, self._cuts.crossing(sides)]))
        return keys, np.ones(len(keys))

    def verify(self, solution):
        return self._cuts.verify(solution)

    def describe(self, solution):
        return self._cuts.describe(solution)
