import numpy as np
import pytest

from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.graphs.metric import coordinate_metric
from facetd_plugins.graphs.pairs import pairs_below
from tests.graphs.metrics import KINDS, full_matrix, random_metric


@pytest.mark.parametrize("kind", KINDS)
def test_against_all_pairs(kind):
    rng = np.random.default_rng(4)
    for _ in range(40):
        size, factor = rng.integers(2, 120), rng.choice([1, 1, 0, -1])
        metric = random_metric(rng, kind, size)
        tails, heads = np.triu_indices(size, 1)
        lengths = full_matrix(metric)[tails, heads]
        potentials = rng.normal(size=size) * np.abs(lengths).mean() * rng.choice([0, 0.01, 1])
        slacks = factor * lengths - potentials[tails] - potentials[heads]
        threshold = np.nextafter(np.quantile(slacks, rng.random() ** 3, method="lower"), np.inf)
        batches = list(pairs_below(metric, potentials, threshold, factor))
        found = np.concatenate([edge_keys(batch.tails, batch.heads) for batch in batches]).tolist()
        keys = edge_keys(tails, heads)
        assert len(found) == len(set(found))
        assert set(keys[slacks < threshold]) <= set(found)
        assert set(found) <= set(keys[slacks <= threshold + 1e-12 * np.abs(lengths).max()])


def test_batches_add_up_to_all_pairs():
    metric = coordinate_metric("EUC_2D", np.random.default_rng(5).random((900, 2)))
    batches = list(pairs_below(metric, np.zeros(900), np.inf))
    found = np.concatenate([edge_keys(batch.tails, batch.heads) for batch in batches])
    assert len(batches) > 1
    assert (np.sort(found) == edge_keys(*np.triu_indices(900, 1))).all()
