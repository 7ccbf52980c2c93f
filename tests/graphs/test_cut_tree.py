import numpy as np
import pytest

from facetd_plugins.graphs import cut_tree as module
from facetd_plugins.graphs.cut_tree import cut_tree
from facetd_plugins.graphs.flow import Network, push_flow
from tests.graphs.random_graphs import all_shores, cut_weights, masks, random_graphs


def lightest_between_pairs(shores, weights, limit):
    parted = shores[:, :, None] != shores[:, None, :]
    return np.where(parted, weights[:, None, None], limit).min(axis=0, initial=limit)


@pytest.mark.parametrize("limit", [1, 2, np.inf])
def test_the_tree_holds_a_minimum_cut_for_every_pair(limit):
    for graph in random_graphs(300):
        tree = cut_tree(graph, limit)
        light = tree.weights < limit
        shores, every = masks(graph.size, tree.shores(light)), all_shores(graph.size)
        assert cut_weights(graph, shores).tolist() == tree.weights[light].tolist()
        np.testing.assert_array_equal(
            lightest_between_pairs(shores, tree.weights[light], limit),
            lightest_between_pairs(every, cut_weights(graph, every), limit),
        )


def test_a_stopped_tree_has_true_weights(monkeypatch):
    monkeypatch.setattr(module, "SLICE", 40)
    for graph in random_graphs(largest=30):
        tree = cut_tree(graph, should_stop=lambda: True)
        done = np.isfinite(tree.weights)
        shores = masks(graph.size, tree.shores(done))
        assert cut_weights(graph, shores).tolist() == tree.weights[done].tolist()


@pytest.mark.parametrize("work", [200, module.SLICE])
def test_a_larger_tree_agrees_with_separate_flows(monkeypatch, work):
    monkeypatch.setattr(module, "SLICE", work)
    rng = np.random.default_rng(2)
    for graph in random_graphs(40, largest=80):
        graph = graph.weighted(rng.random(len(graph.tails)))
        tree = cut_tree(graph)
        shores = masks(graph.size, tree.shores(np.ones(graph.size, bool)))
        assert cut_weights(graph, shores) == pytest.approx(tree.weights)
        for node in np.flatnonzero(tree.parents >= 0).tolist():
            flow, _ = push_flow(Network.of(graph), node, int(tree.parents[node]), np.inf)
            assert flow == pytest.approx(tree.weights[node])
