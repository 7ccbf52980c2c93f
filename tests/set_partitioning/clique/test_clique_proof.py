import numpy as np
import pytest

import facetd
from facetd.api import ProofError
from facetd_plugins.set_partitioning.clique import model as clique_model
from facetd_plugins.set_partitioning.clique.core import needed_nodes
from facetd_plugins.set_partitioning.clique.proof import ExactClique
from tests.generic.proving import proven, vectors


def graphs(count):
    """Each with its nodes' weights, and all its cliques."""
    rng = np.random.default_rng(0)
    for trial in range(count):
        size = rng.integers(1, 14)
        edges, points = np.triu(rng.random((size, size)) < rng.random(), 1), vectors(size)
        weights = rng.integers(-1, 6, size) / rng.choice([1, 10]) if trial % 3 else np.ones(size)
        yield edges, weights, points[((points @ np.triu(~edges, 1)) * points).sum(axis=1) == 0]


def test_small_graphs_are_proven():
    for edges, weights, cliques in graphs(50):
        proven(facetd.model("max-clique", edges, weights), (cliques @ weights).max())


def test_the_nodes_that_a_sparse_graph_loses_are_accounted_for():
    rng = np.random.default_rng(1)
    edges = np.triu(rng.random((600, 600)) < 0.03, 1)
    model = facetd.model("max-clique", edges, rng.integers(1, 9, 600) / 10)
    assert len(model.nodes) < 300
    proven(model, facetd.solve(model).objective)


def test_a_model_that_drops_every_heaviest_clique_is_refused(monkeypatch):
    def careless(weights, tails, heads):
        nodes, best, orders = needed_nodes(weights, tails, heads)
        return np.setdiff1d(nodes, best[:1]), best[1:], orders

    monkeypatch.setattr(clique_model, "needed_nodes", careless)
    refused = 0
    for edges, weights, cliques in graphs(100):
        model = facetd.model("max-clique", edges, weights)
        if (cliques[:, model.nodes] @ model.costs).max() < (cliques @ weights).max() - 1e-9:
            refused += 1
            with pytest.raises(ProofError, match="drops a node"):
                ExactClique(model)
    assert refused > 20


def test_a_row_with_an_edge_and_a_false_clique_are_refused():
    edges = np.triu(np.random.default_rng(1).random((50, 50)) < 0.7, 1)
    model = facetd.model("max-clique", edges)
    exact, (first, second) = ExactClique(model), np.argwhere(np.triu(~edges, 1))[0] + 1
    for nodes in ([first, second], [first, first], [51]):
        with pytest.raises(ProofError):
            exact.value({"nodes": nodes})
    model.by_column.members[:] = 0
    with pytest.raises(ProofError, match="not a stable set"):
        ExactClique(model)
