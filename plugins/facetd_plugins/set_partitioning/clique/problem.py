"""Maximum clique from arrays."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import InputError, Model, Problem
from facetd_plugins.generic.arrays import checked_labels, real_array
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.set_partitioning.building import ones_of
from facetd_plugins.set_partitioning.clique.model import CliqueModel


class MaxClique(Problem):
    """The largest, or heaviest, set of nodes of which every two are joined."""

    name = "max-clique"

    def build(
        self,
        adjacency: Any,
        weights: ArrayLike | None = None,
        *,
        labels: Sequence[Any] | None = None,
    ) -> CliqueModel:
        """From a square NumPy or SciPy 0-1 matrix. A one on either side of the diagonal is an edge.

        The nodes' `weights` are 1 by default, and `labels` name the nodes in results.
        """
        (size, width), tails, heads = ones_of(adjacency, "adjacency")
        if size != width:
            raise InputError(f"adjacency has the shape {(size, width)}", "Give a square matrix.")
        graph = EdgeList(
            checked_labels(labels, size, "nodes") or range(1, size + 1),
            tails.astype(np.int32),
            heads.astype(np.int32),
            node_weights=None if weights is None else real_array(weights, "weights", (size,)),
        )
        return CliqueModel(graph)

    def small_instance(self, rng: np.random.Generator) -> Model:
        """The complement of an odd hole, an odd antihole and a few more edges."""
        apart = rng.random((12, 12)) < 0.02
        apart[:5, :5] = np.roll(np.eye(5), 1, axis=1)
        apart[5:, 5:] = np.roll(np.eye(7), 2, axis=1) + np.roll(np.eye(7), 3, axis=1)
        return self.build(np.triu(~(apart | apart.T), 1), rng.integers(10, 14, 12))

    def samples(self) -> Iterable[Model]:
        """A random graph that is dense enough to branch."""
        yield self.build(np.triu(np.random.default_rng(1).random((50, 50)) < 0.7, 1))
