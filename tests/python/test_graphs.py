"""networkx graphs, against networkx's own methods and enumeration."""

import itertools
import json
import math

import networkx as nx
import numpy as np
import pytest

import facetd

NODES = [(0, 1), "007", 7, "7", frozenset([1]), 2.5]


def weighted(graph, seed=0, name="weight"):
    rng = np.random.default_rng(seed)
    for *_, data in graph.edges(data=True):
        data[name] = int(rng.integers(1, 50))
    return graph


def sparse(seed, directed=False):
    graph = nx.gnp_random_graph(6, 0.75, seed, directed)
    return weighted(nx.relabel_nodes(graph, dict(enumerate(NODES))), seed)


def length(graph, tour):
    closed = [*tour, tour[0]]
    return nx.path_weight(graph, closed, "weight") if nx.is_path(graph, closed) else math.inf


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("problem", "directed"), [("tsp", 0), ("atsp", 0), ("atsp", 1)])
def test_a_tour_uses_only_the_edges(problem, directed, seed):
    graph = sparse(seed, directed)
    best = min(length(graph, tour) for tour in itertools.permutations(graph))
    result = facetd.solve(graph, problem)
    if best == math.inf:
        assert result.status == "infeasible"
    else:
        assert result.objective == best == length(graph, result.solution["tour"])


@pytest.mark.parametrize("seed", range(3))
def test_cuts_matchings_and_orders(seed):
    graph, arcs = sparse(seed), sparse(seed, directed=True)
    cut = facetd.solve(graph, "max-cut")
    shores = itertools.chain(*(itertools.combinations(graph, size) for size in range(4)))
    best = max(nx.cut_size(graph, shore, weight="weight") for shore in shores)
    assert cut.objective == best == nx.cut_size(graph, cut.solution["side"], weight="weight")

    def total(pairs):
        return sum(graph.edges[pair]["weight"] for pair in pairs)

    for problem, method in [("matching", nx.min_weight_matching), (None, nx.max_weight_matching)]:
        result = facetd.solve(graph, problem or "max-weight-matching")
        assert result.objective == total(method(graph)) == total(result.solution["pairs"])

    def earned(order):
        pairs = itertools.combinations(order, 2)
        return sum(arcs.edges[pair]["weight"] for pair in pairs if pair in arcs.edges)

    order = facetd.solve(arcs, "linear-ordering")
    assert order.objective == earned(order.solution["order"])
    assert order.objective == max(map(earned, itertools.permutations(arcs)))


def test_isolated_nodes_and_their_weights_count():
    graph = nx.complete_graph(4)
    graph.add_node("alone", weight=9)
    result = facetd.solve(graph, "max-clique")
    assert (result.objective, result.solution, result.indices) == (
        9,
        {"nodes": ["alone"]},
        {"nodes": [4]},
    )
    assert "Some nodes have no 'weight' (4)" in result.warnings[0]
    assert facetd.solve(graph, "matching").status == "infeasible"
    assert facetd.solve(graph, "tsp").status == "infeasible"


def test_the_answer_holds_the_nodes_themselves(tmp_path):
    nodes = [*NODES, object()]
    result = facetd.solve(nx.complete_graph(nodes), "max-clique")
    assert all(a is b for a, b in zip(result.solution["nodes"], nodes, strict=True))
    assert result.to_frame()["node"].tolist() == nodes
    assert json.loads(result.to_json())["solution"]["nodes"][:4] == [[0, 1], "007", 7, "7"]
    result.write(tmp_path)
    assert "(0, 1)" in (tmp_path / "clique.csv").read_text()


def test_parallel_edges_add_up_or_compete():
    graph = nx.MultiGraph([(1, 2, {"weight": 3}), (1, 2, {"weight": 4}), (1, 1, {"weight": 9})])
    expected = {"max-cut": 7, "matching": 3, "max-weight-matching": 4}
    assert {name: facetd.solve(graph, name).objective for name in expected} == expected


def test_the_sides_of_an_assignment():
    graph = nx.relabel_nodes(weighted(nx.complete_bipartite_graph(4, 3)), str)
    graph.remove_edge("0", "5")
    rows = ["0", "1", "2", "3"]
    best = nx.bipartite.minimum_weight_full_matching(graph, rows)
    bare = nx.Graph(graph.edges(data=True))
    for given in (graph, bare, nx.DiGraph(graph.edges(data=True))):
        result = facetd.solve(given, "assignment")
        assert result.objective == sum(graph[a][b]["weight"] for a, b in best.items() if a in rows)
        assert all(row in rows and graph.has_edge(row, to) for row, to in result.solution["pairs"])
        pairs = [[list(given)[node] for node in pair] for pair in result.indices["pairs"]]
        assert pairs == result.solution["pairs"]


@pytest.mark.parametrize(
    ("graph", "strategy", "words"),
    [
        (nx.complete_graph(4), None, 'be tsp or .*max-clique.*pass strategy="tsp"'),
        (nx.path_graph(3), "knapsack", "takes no graph.*max-cut"),
        (nx.Graph(), "max-cut", "no nodes"),
        (nx.cycle_graph(3), "assignment", "not bipartite"),
        (nx.Graph([(1, 2), (1, 3), (4, 5), (4, 6)]), "assignment", "sides are not known"),
        (nx.cycle_graph(3, nx.DiGraph), "tsp", "atsp"),
        (nx.cycle_graph(3), "linear-ordering", "undirected"),
        (nx.Graph([(1, 2, {"weight": "3"})]), "max-cut", "from 1 to 2 is '3'"),
        (nx.Graph([(1, 2, {"weight": math.nan})]), "matching", "is nan"),
        (nx.Graph([(1, 2, {"weight": 2**53 + 1})]), "matching", "2\\^53"),
        (nx.Graph([(1, 2, {"weight": math.inf})]), "max-weight-matching", "infinite"),
    ],
)
def test_a_graph_that_does_not_fit_is_refused(graph, strategy, words):
    with pytest.raises(facetd.InputError, match=words):
        facetd.solve(graph, strategy)


def test_a_graph_may_state_its_problem():
    assert facetd.solve(nx.Graph(nx.complete_graph(4).edges, type="TSP")).problem == "tsp"


def test_another_attribute_is_used_only_when_named():
    graph = nx.Graph([(1, 2, {"length": 5, "name": "High Street"})])
    result = facetd.solve(graph, "max-cut")
    assert (result.objective, result.reading["passed_over"]) == (1, ["length", "name"])
    assert "play no part in max-cut: 'length'." in result.warnings[0]
    result = facetd.solve(graph, "max-cut", overrides={"input.columns": {"weight": "length"}})
    assert (result.objective, result.warnings) == (5, [])
    assert result.reading["columns"] == {"weight": "length"}
    for columns, words in [({"weight": "lenght"}, "mean 'length'"), ({"x": "length"}, "no use")]:
        with pytest.raises(facetd.InputError, match=words):
            facetd.solve(graph, "max-cut", overrides={"input.columns": columns})
    assert "Direction" in facetd.solve(nx.DiGraph([(1, 2)]), "max-cut").warnings[0]


def test_the_options_of_a_matching_name_attributes():
    graph = nx.cycle_graph(4)
    for (_, _, data), weight, time in zip(
        graph.edges.data(), [1, 5, 5, 1], [9, 1, 1, 9], strict=True
    ):
        data.update(weight=weight, time=time)
    strategy = {"extends": "matching", "problem": {"use": "matching", "at_most": {"time": 5}}}
    result = facetd.solve(graph, strategy)
    assert (result.objective, result.solution["totals"], result.warnings) == (10, {"time": 2}, [])


@pytest.mark.parametrize("problem", ["max-cut", "max-clique", "matching", "tsp"])
def test_a_proof_holds_for_its_graph_alone(problem, tmp_path):
    graph = weighted(nx.complete_graph(NODES), name="km")
    nx.set_node_attributes(graph, 2, "km")
    result = facetd.solve(graph, problem, proof=True, overrides={"input.columns": {"weight": "km"}})
    result.write(tmp_path)
    assert facetd.verify(graph, result).objective == result.objective
    assert facetd.verify(graph, tmp_path).holds
    assert "not the graph" in facetd.verify(weighted(graph, 1, "km"), result).failure
