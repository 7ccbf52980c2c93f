import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import maximum_flow

from facetd_plugins.graphs.flow import Network, light_cuts, push_flow
from tests.graphs.random_graphs import all_shores, cut_weights, masks, random_graphs


def test_flows_agree_with_scipy():
    for graph in random_graphs(largest=40):
        quarters = (4 * graph.weights).astype(np.int32)
        matrix = coo_array((quarters, (graph.tails, graph.heads)), (graph.size, graph.size))
        network = Network.of(graph)
        flow, count = push_flow(network, 0, 1, np.inf)
        assert 4 * flow == maximum_flow((matrix + matrix.T).tocsr(), 0, 1).flow_value
        shore = np.isin(np.arange(graph.size), network.reached[:count])
        assert (shore[0], shore[1], cut_weights(graph, shore[None])[0]) == (True, False, flow)


@pytest.mark.parametrize("limit", [0.6, 2, np.inf])
def test_light_cuts_include_a_minimum_cut(limit):
    for graph in random_graphs():
        shores, weights = light_cuts(graph, limit)
        assert weights.tolist() == cut_weights(graph, masks(graph.size, shores)).tolist()
        assert (weights < limit).all()
        assert weights.min(initial=limit) == cut_weights(graph, all_shores(graph.size)).min(
            initial=limit
        )
