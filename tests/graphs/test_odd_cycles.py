from itertools import combinations

import numpy as np
import pytest

from facetd_plugins.graphs.graph import Graph
from facetd_plugins.graphs.odd_cycles import odd_cycles


def lightest_by_enumeration(graph, odd):
    """An odd set of edges with even degrees contains an odd cycle."""
    lightest = np.inf
    for size in range(2, graph.size + 1):
        for edges in map(list, combinations(range(len(odd)), size)):
            degrees = np.bincount([*graph.tails[edges], *graph.heads[edges]])
            if odd[edges].sum() % 2 and not (degrees % 2).any():
                lightest = min(lightest, graph.weights[edges].sum())
    return lightest


def test_cycles_are_simple_and_odd_and_include_the_lightest():
    rng, found = np.random.default_rng(0), 0
    for _ in range(100):
        tails = rng.integers(7, size=9, dtype=np.int32)
        heads = (tails + rng.integers(1, 7, size=9, dtype=np.int32)) % 7
        graph, odd = Graph(7, tails, heads, rng.integers(4, size=9) / 4), rng.random(9) < 0.6
        weights = [np.inf]
        for starts, all_nodes, all_edges in odd_cycles(graph, odd, 1.0):
            for part in map(slice, starts, starts[1:]):
                nodes, edges = all_nodes[part], all_edges[part]
                assert len(set(nodes)) == len(nodes)
                assert odd[edges].sum() % 2
                ends = np.sort([tails[edges], heads[edges]], axis=0)
                assert (ends == np.sort([nodes, np.roll(nodes, -1)], axis=0)).all()
                weights.append(graph.weights[edges].sum())
        lightest = lightest_by_enumeration(graph, odd)
        assert min(weights) == pytest.approx(lightest if lightest < 1 else np.inf)
        assert all(weight < 1 for weight in weights[1:])
        found += lightest < 1
    assert 30 < found < 100
