import numpy as np

from facetd_plugins.graphs.graph import Graph
from facetd_plugins.graphs.shrinking import MergeRule, shrink
from tests.graphs.random_graphs import all_shores, cut_weights, random_graphs


def test_shrinking_keeps_the_weights_of_cuts_and_merges_only_light_sets():
    rng = np.random.default_rng(0)
    for graph in random_graphs(300, largest=10):
        credits = rng.integers(3, size=graph.size, dtype=np.int32)
        shrunk = shrink(graph, MergeRule(3.0, 0.5), credits)
        shores = all_shores(shrunk.graph.size)
        expected = cut_weights(graph, shores[:, shrunk.labels])
        assert cut_weights(shrunk.graph, shores).tolist() == expected.tolist()
        assert (shrunk.graph.degrees()[shrunk.groups().sizes > 1] <= 3).all()
        pairs = set(zip(shrunk.graph.tails, shrunk.graph.heads, strict=True))
        assert len(pairs) == len(shrunk.graph.tails)


def test_without_credits_a_path_becomes_one_edge():
    triangles = [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5)]
    paths = [(0, 3), (1, 6), (6, 4), (2, 7), (7, 8), (8, 5)]
    tails, heads = np.array(triangles + paths, np.int32).T.copy()
    graph = Graph(9, tails, heads, np.repeat([0.5, 1.0], 6))
    shrunk = shrink(graph, MergeRule(2.0), np.zeros(9, np.int32))
    assert sorted(shrunk.graph.weights) == [0.5] * 6 + [1.0] * 3
