import numpy as np
import pytest
from scipy import sparse

import facetd
from benchmarks.peers import highs
from benchmarks.peers.max_cut import Linearisation
from facetd.api import InputError
from tests.max_cut.graphs import optimum, random_graph, random_model


def model_of(graph):
    edges = np.column_stack([graph.tails, graph.heads])
    return facetd.model("max-cut", graph.weights, edges=edges, labels=range(graph.size))


@pytest.mark.parametrize(
    "overrides",
    [
        [],
        ["reduce=[]"],
        ["reduce=[]", "heuristic=[]", "separators=[]"],
        ["reduce=[{use: blocks, enumerate_up_to: 0}]", "heuristic=[]"],
        ["reduce=[cut_implications, contract_fixed]", "loop.restart=0.01"],
    ],
)
def test_against_brute_force(overrides):
    rng = np.random.default_rng(4)
    for _ in range(50):
        graph = random_graph(rng, 13)
        result = facetd.solve(model_of(graph), overrides=overrides)
        assert (result.status, result.warnings) == ("optimal", [])
        side = np.isin(np.arange(graph.size), result.solution["side"])
        value = graph.weights[side[graph.tails] != side[graph.heads]].sum()
        assert value == pytest.approx(result.objective) == optimum(graph)


def chain_of_cliques(size, count):
    matrix = np.zeros((count * (size - 1) + 1,) * 2)
    for first in range(0, len(matrix) - 1, size - 1):
        matrix[first : first + size, first : first + size] = 1
    return facetd.model("max-cut", matrix)


def test_blocks_do_not_multiply_their_trees():
    one, six = (
        facetd.solve(
            chain_of_cliques(7, count), overrides=["reduce=[{use: blocks, enumerate_up_to: 0}]"]
        )
        for count in (1, 6)
    )
    assert (six.status, six.objective) == ("optimal", 6 * 12)
    assert 0 < six.counters["nested_nodes"] <= 10 * one.nodes


def test_a_block_that_is_not_proven_proves_nothing():
    result = facetd.solve(chain_of_cliques(20, 3), overrides=["limits.nodes=2"])
    assert result.status == "node_limit"
    assert result.objective == 300 < result.bound


def test_a_huge_weight_does_not_drown_real_ones():
    edges = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]
    result = facetd.solve(facetd.model("max-cut", [-1e14, 0.011, 0.012, 0.013, 0.014], edges=edges))
    assert result.objective == pytest.approx(0.038)
    assert result.bound >= 0.038 - 1e-8


@pytest.mark.parametrize("form", [np.array, np.triu, np.tril, sparse.csr_array])
def test_matrices(form):
    matrix = np.array([[9, 1, 2], [1, 0, 4], [2, 4, 0]])
    result = facetd.solve(facetd.model("max-cut", form(matrix), labels="abc"))
    assert (result.objective, result.solution) == (6, {"side": ["a", "b"]})


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "no graph"),
        ({"weights": [[0, 1], [2, 0]]}, "not symmetric"),
        ({"weights": [[0, np.nan], [0, 0]]}, "not finite"),
        ({"weights": [1, 2]}, "shape"),
        ({"edges": [(0, -1)]}, "pairs"),
        ({"edges": [(0, 1)], "weights": [1e300]}, "2\\^50"),
        ({"edges": [(0, 2)], "labels": "ab"}, "labels"),
    ],
)
def test_bad_arrays(arguments, cause):
    with pytest.raises(InputError, match=cause):
        facetd.model("max-cut", **arguments)


def test_the_peers_linearisation_has_the_same_optimum():
    rng = np.random.default_rng(5)
    for model in (random_model(rng) for _ in range(10)):
        assert highs.solve(Linearisation(model), 10.0).optimum == pytest.approx(
            optimum(model.graph), abs=1e-5
        )


@pytest.mark.parametrize(
    ("name", "value"),
    [("G11.txt", 564), ("t3g5_5555", 10933215), ("ising3.0-100_5555", 2448189)],
)
def test_published_optima(shared_instances, name, value):
    result = facetd.solve(shared_instances / "max-cut" / name)
    assert (result.status, result.objective) == ("optimal", value)
