import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree

from facetd_plugins.graphs.spanning_tree import complete_tree_weights, spanning_forest
from tests.graphs.metrics import KINDS, full_matrix, random_metric


def true_weights(weights, present):
    shift = 1 - weights.min()  # SciPy takes a zero for no edge.
    return np.sort(minimum_spanning_tree(np.triu((weights + shift) * present, 1)).data - shift)


@pytest.mark.parametrize("kind", KINDS)
def test_trees_and_forests_weigh_what_scipy_says(kind):
    rng = np.random.default_rng(14)
    for size in [2, 3, 11, 40, 90, 300]:
        metric = random_metric(rng, kind, size)
        lengths = np.nan_to_num(full_matrix(metric), posinf=0)
        potentials = (rng.normal(size=size) * lengths.std() * rng.choice([0, 0.1, 1])).round()
        weights = lengths - potentials - potentials[:, None]
        found = np.sort(complete_tree_weights(metric, potentials))
        assert found == pytest.approx(true_weights(weights, 1), rel=1e-12, abs=1e-5)

        present = np.triu(rng.random((size, size)) < 3 / size, 1)
        tails, heads = (ends.astype(np.int32) for ends in np.nonzero(present))
        forest = spanning_forest(tails, heads, lengths[tails, heads], potentials)
        found = np.sort(weights[tails, heads][forest])
        assert found == pytest.approx(true_weights(weights, present), rel=1e-12, abs=1e-5)
