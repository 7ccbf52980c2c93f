import numpy as np
import pytest

import facetd
from facetd.api import Cut, Duals, LinearCut
from facetd_plugins.graphs.edges import edge_ends, edge_keys
from facetd_plugins.matching.cuts import Blossom

SIZE = 70
KEYS = edge_keys(*np.triu_indices(SIZE, 1))


class Foreign(Cut):
    def coefficients(self, model, keys):
        return keys % 3 - 1.0


def random_blossom(rng, model):
    handle = rng.choice(SIZE, rng.integers(3, 40), replace=False).astype(np.int32)
    inside = sum(np.isin(ends, handle).astype(int) for ends in edge_ends(KEYS))
    teeth = rng.choice(KEYS[inside == 1], rng.integers(4), replace=False)
    cut = Blossom.of(model.degrees, handle, teeth)
    assert (cut.coefficients(model, KEYS) == (inside == 2) | np.isin(KEYS, teeth)).all()
    return cut


@pytest.mark.parametrize("factor", [1.0, 0.0, -1.0])
@pytest.mark.parametrize("seed", range(6))
def test_screening_misses_no_edge(factor, seed):
    rng = np.random.default_rng(seed)
    side = np.triu(rng.normal(size=(SIZE, SIZE)) * (rng.random((SIZE, SIZE)) < 0.05), 1)
    upper = np.triu(rng.normal(size=(SIZE, SIZE)), 1)
    graph = {"points": rng.random((SIZE, 2))} if seed % 2 else {"weights": upper + upper.T}
    model = facetd.model("matching", **graph, constraints=[(side, 0, 1)])
    cuts = [random_blossom(rng, model) for _ in range(8)] + [LinearCut(KEYS[::97], 5, 1)]
    cuts += [Foreign([0], 1)] * (seed == 5)
    rows, weights = rng.normal(0.05, 0.1, SIZE + 1), rng.normal(-0.05, 0.1, len(cuts))
    tails, heads = edge_ends(KEYS)
    costs = factor * model.weights_of(KEYS) - rows[tails] - rows[heads]
    costs -= rows[-1] * side[tails, heads] + weights @ [c.coefficients(model, KEYS) for c in cuts]
    threshold = np.quantile(costs, 0.1)
    found = np.concatenate(list(model.screen(Duals(factor, rows, cuts, weights), threshold)))
    assert len(set(found)) == len(found)
    assert set(KEYS[costs < threshold]) <= set(found) <= set(KEYS)
    assert seed == 5 or len(found) < len(KEYS) / 4
