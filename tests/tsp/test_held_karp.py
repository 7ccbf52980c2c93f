import numpy as np
import pytest

from facetd.api import InvalidSolutionError
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.graphs.metric import coordinate_metric
from facetd_plugins.tsp.held_karp import ascend
from facetd_plugins.tsp.model import TspModel
from tests.graphs.metrics import KINDS, random_metric
from tests.tsp.tours import all_tour_lengths


def ascended(model, keys):
    return ascend(model.metric, np.arange(model.size, dtype=np.int32), keys, 60, lambda: False)


@pytest.mark.parametrize("kind", KINDS)
def test_no_potentials_give_more_than_the_optimum(kind):
    rng = np.random.default_rng(15)
    for size in range(3, 9):
        model = TspModel(random_metric(rng, kind, size))
        best = all_tour_lengths(model.metric).min()
        for potentials in (
            rng.normal(size=size) * model.longest,
            np.full(size, 1e15),
            ascended(model, edge_keys(*np.triu_indices(size, 1))),
            ascended(model, model.encode(np.arange(size))[0]),
        ):
            assert model.dual_bound(potentials) <= best


def test_the_ascent_raises_the_bound():
    model = TspModel(coordinate_metric("EUCLIDEAN", np.random.default_rng(16).random((200, 2))))
    potentials = ascended(model, edge_keys(*np.triu_indices(200, 1)))
    assert model.dual_bound(potentials) > 1.08 * model.dual_bound(np.zeros(200))


@pytest.mark.parametrize("potentials", [np.zeros(3), np.full(4, np.nan)])
def test_bad_potentials_prove_nothing(potentials):
    with pytest.raises(InvalidSolutionError):
        TspModel(coordinate_metric("EUC_2D", np.eye(4)[:, :2])).dual_bound(potentials)
