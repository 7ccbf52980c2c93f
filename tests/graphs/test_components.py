from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from facetd_plugins.graphs.components import components
from tests.graphs.random_graphs import random_graphs


def test_components_agree_with_scipy():
    for graph in random_graphs(largest=60):
        matrix = coo_array((graph.weights, (graph.tails, graph.heads)), (graph.size, graph.size))
        expected_count, expected = connected_components(matrix, directed=False)
        count, labels = components(graph)
        assert (count, labels.tolist()) == (expected_count, expected.tolist())
