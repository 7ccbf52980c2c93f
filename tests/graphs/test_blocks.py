import numpy as np

from facetd_plugins.graphs.blocks import blocks
from facetd_plugins.graphs.components import components
from tests.graphs.random_graphs import all_shores, random_graphs


def connects(graph, nodes):
    labels = components(graph.only(nodes[graph.tails] & nodes[graph.heads]))[1]
    return len(set(labels[nodes])) == 1


def test_blocks_are_the_maximal_sets_that_no_node_disconnects():
    for graph in random_graphs(80, largest=7):
        nodes = np.arange(graph.size)
        sound = [
            frozenset(nodes[shore].tolist())
            for shore in [*all_shores(graph.size), nodes >= 0]
            if shore.sum() > 1
            and connects(graph, shore)
            and all(connects(graph, shore & (nodes != node)) for node in nodes[shore])
        ]
        expected = [sorted(one) for one in sound if not any(one < other for other in sound)]
        assert sorted(sorted(block.tolist()) for block in blocks(graph).split()) == sorted(expected)
