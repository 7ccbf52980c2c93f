import numpy as np
import pytest

from facetd.api import Cut, Duals, LinearCut
from facetd_plugins.graphs.edges import edge_ends, edge_keys
from facetd_plugins.graphs.metric import coordinate_metric
from facetd_plugins.tsp.cuts import SetCut, Subtour
from facetd_plugins.tsp.model import TspModel
from tests.graphs.metrics import KINDS, full_matrix, random_metric


def screened(model, duals, threshold):
    keys = np.concatenate(list(model.screen(duals, threshold))).tolist()
    assert len(keys) == len(set(keys))
    return set(keys)


def random_set(rng, matrix):
    order = np.argsort(rng.choice(matrix)) if rng.random() < 0.7 else rng.permutation(len(matrix))
    return order[: rng.integers(1, len(matrix))]


@pytest.mark.parametrize("kind", KINDS)
def test_against_the_reduced_costs_of_all_pairs(kind):
    rng = np.random.default_rng(6)
    for _ in range(40):
        size, factor = int(rng.integers(4, 90)), rng.choice([1.0, 1.0, 0.0])
        model = TspModel(random_metric(rng, kind, size))
        matrix = full_matrix(model.metric)
        tails, heads = np.triu_indices(size, 1)
        keys, lengths = edge_keys(tails, heads), matrix[tails, heads]
        scale = (np.abs(lengths).mean() + 1e-3) * rng.choice([0.01, 0.2, 3])
        rows = rng.normal(size=size) * scale
        reduced = factor * lengths.astype(np.longdouble) - rows[tails] - rows[heads]
        cuts, named = [], set()
        weights = rng.normal(rng.choice([-1, 0]), 1, rng.integers(12)) * scale
        weights[rng.random(len(weights)) < 0.1] = 0
        for weight in weights:
            if rng.random() < 0.15:
                chosen = rng.choice(len(keys), 4, replace=False)
                coefficients = rng.normal(size=4)
                cuts.append(LinearCut(keys[chosen], coefficients, 1))
                reduced[chosen] -= weight * coefficients
                named.update(keys[chosen])
                continue
            sets = [random_set(rng, matrix) for _ in range(rng.integers(1, 5))]
            cuts.append(SetCut(size, sets, 2) if len(sets) > 1 else Subtour(size, sets[0]))
            for cities in sets:
                reduced += weight * (np.isin(tails, cities) != np.isin(heads, cities))
        # Just above an edge's own reduced cost, where rounding decides.
        edge = np.argsort(reduced)[int(rng.random() ** 3 * len(keys))]
        threshold = np.nextafter(float(reduced[edge]), np.inf)
        found = screened(model, Duals(factor, rows, cuts, weights), threshold)
        assert set(keys[reduced < threshold]) <= found
        assert found - named <= set(keys[reduced < threshold + 1e-9 * (scale + model.longest)])


class Star(Cut):
    def coefficients(self, model, keys):
        return -1.0 * (edge_ends(keys)[0] == 0)


class DoubledSetCut(SetCut):
    @classmethod
    def matrix(cls, model, cuts, keys):
        plain = super().matrix(model, cuts, keys)
        return plain._replace(values=2 * plain.values)


@pytest.mark.parametrize("cut", [Star([0], -2), DoubledSetCut(30, [[0, 1]], 4)])
def test_unknown_families_bring_all_pairs_unless_their_weight_is_zero(cut):
    model = TspModel(coordinate_metric("EUC_2D", np.arange(60).reshape(30, 2)))
    assert len(screened(model, Duals(1, np.zeros(30), [cut], np.array([-1.0])), 0)) == 435
    assert screened(model, Duals(1, np.zeros(30), [cut], np.array([0.0])), 0) == set()


def test_keys_of_a_linear_cut_that_are_no_edges_stay_out():
    model = TspModel(coordinate_metric("EUC_2D", np.arange(10).reshape(5, 2)))
    cut = LinearCut([-1, 0, 3, 5, 2 << 32 | 1], 1, 1)
    assert screened(model, Duals(1, np.zeros(5), [cut], np.array([-1.0])), 0) == {3}
