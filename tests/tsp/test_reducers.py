from collections import Counter

import numpy as np

from facetd.api import Domain, InfeasibleError
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.graphs.metric import matrix_metric
from facetd_plugins.tsp.model import TspModel
from facetd_plugins.tsp.reducers import DegreeImplications
from tests.tsp.tours import TourContext, all_tours


def tighten(size, domain):
    context = TourContext(TspModel(matrix_metric(np.ones((size, size)))))
    return DegreeImplications().tighten(domain, context)


def test_no_tour_of_the_domain_is_cut_off():
    rng, outcomes = np.random.default_rng(8), Counter()
    for size in range(3, 8):
        keys, tours = edge_keys(*np.triu_indices(size, 1)), all_tours(size)
        uses = (edge_keys(tours, np.roll(tours, 1, axis=1))[:, :, None] == keys).any(axis=1)
        for _ in range(400):
            listed, complete = rng.random(len(keys)) < 0.85, rng.random() < 0.5
            draw = rng.random(len(keys))
            lower = 1.0 * (listed & (draw < 0.15))
            upper = 1.0 * np.where(listed, draw < 0.85, not complete)
            kept = uses[((lower <= uses) & (uses <= upper)).all(axis=1)]
            try:
                bounds = tighten(size, Domain(keys[listed], lower[listed], upper[listed], complete))
            except InfeasibleError:
                outcomes["infeasible"] += 1
                assert len(kept) == 0
                continue
            if bounds is not None:
                outcomes.update(bounds.lower.tolist())
                assert (kept[:, keys.searchsorted(bounds.keys)] == bounds.lower).all()
    assert min(outcomes["infeasible"], outcomes[0], outcomes[1]) > 100


def test_implications_follow_from_each_other():
    keys = edge_keys(*np.triu_indices(4, 1))
    lower = 1.0 * np.isin(keys, edge_keys([0, 1], [1, 2]))
    bounds = tighten(4, Domain(keys, lower, np.ones(6), True))
    assert (bounds.keys == edge_keys([0, 0, 1, 2], [2, 3, 3, 3])).all()
    assert bounds.lower.tolist() == bounds.upper.tolist() == [0, 1, 0, 1]
