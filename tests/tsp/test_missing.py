"""The TSP with missing edges, against dynamic programming and networkx."""

import math
import re

import networkx as nx
import numpy as np
import pytest

import facetd
from facetd.api import InputError, InvalidSolutionError, ProofError
from facetd.engine.pipeline import Limits, Pipeline
from facetd.engine.solving import solve
from facetd.testing import check_model
from facetd_plugins.graphs.proof.connectivity import is_biconnected
from facetd_plugins.tsp import missing
from facetd_plugins.tsp.missing import tsp_model
from facetd_plugins.tsp.model import TspModel
from facetd_plugins.tsp.proof.instance import ExactTsp
from tests.engine.test_checkpoint import Memory
from tests.graphs.proof.agreement import assert_same_program
from tests.tsp.test_solving import random_strategy, shortest_tour

KINDS = {"integers": 0, "reals": 0.1, "negative": -40, "near 1e14": 1e14}


def sparse_matrix(rng, size, shift=0):
    lengths = rng.integers(0, 50, (size, size)) + shift
    upper = np.triu(np.where(rng.random((size, size)) < rng.uniform(0.2, 0.6), np.inf, lengths), 1)
    return upper + upper.T


def model_of(graph):
    return tsp_model(nx.to_numpy_array(graph, nonedge=np.inf), labels=list(graph))


@pytest.fixture(params=["listed", "screened"])
def pricing(request, monkeypatch):
    if request.param == "screened":
        monkeypatch.setattr(missing, "_MOST_LISTED", 0)


@pytest.mark.usefixtures("pricing")
@pytest.mark.parametrize("kind", KINDS)
def test_random_graphs_agree_with_brute_force(kind):
    statuses = set()
    for seed in range(12):
        rng = np.random.default_rng([seed, len(kind)])
        matrix = sparse_matrix(rng, int(rng.integers(4, 11)), KINDS[kind])
        model, optimum, proof = tsp_model(matrix), shortest_tour(matrix), seed % 3 == 0
        strategy = random_strategy(rng) if seed % 2 else "tsp"
        result = facetd.solve(model, strategy, proof=proof, overrides=["root_lp.ascent_from=5"])
        assert result.warnings == []
        if optimum == np.inf:
            assert (result.status, result.objective, result.bound) == ("infeasible", None, None)
        else:
            assert result.status == "optimal"
            assert result.objective == pytest.approx(optimum, rel=result.tolerance, abs=1e-9)
            assert all(bound is None or bound <= optimum + 1e-9 for *_, bound in result.timeline)
        assert not proof or facetd.verify(model, result).holds
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.usefixtures("pricing")
def test_the_model_keeps_the_engines_contract():
    model = tsp_model(sparse_matrix(np.random.default_rng(1), 7))
    check_model(instances=[model], strategy="tsp")
    assert_same_program(ExactTsp(model), model)


@pytest.mark.parametrize(
    ("graph", "reason"),
    [
        (nx.empty_graph("ab"), "no road leads to city a"),
        (nx.path_graph("abc"), "city a has only one road"),
        (nx.Graph(["ab", "bc", "cd", "da", "xy", "yz", "zx"]), "joins the cities x, y, z to"),
        (nx.Graph(["ab", "bc", "cd", "da", "dy", "yz", "zd"]), "y, z and the other .* city d,"),
        (nx.disjoint_union(nx.cycle_graph(7), nx.cycle_graph(8)), r"3, 4 \(and 2 more\)"),
    ],
)
@pytest.mark.parametrize("proof", [False, True])
def test_the_reason_names_the_obstacle(graph, reason, proof):
    model = model_of(graph)
    result = facetd.solve(model, proof=proof)
    assert (result.status, result.warnings) == ("infeasible", [])
    assert re.search(reason, result.reason)
    assert not proof or facetd.verify(model, result).holds


@pytest.mark.usefixtures("pricing")
def test_the_search_proves_that_petersens_graph_has_no_tour():
    model = model_of(nx.petersen_graph())
    result = facetd.solve(model, proof=True)
    assert (result.status, result.warnings) == ("infeasible", [])
    assert facetd.verify(model, result).holds


@pytest.mark.usefixtures("pricing")
def test_a_search_goes_on_from_its_checkpoint():
    model, store = model_of(nx.petersen_graph()), Memory()
    assert solve(model, Pipeline(limits=Limits(nodes=2)), checkpoints=store).status == "node_limit"
    outcome = solve(model, Pipeline(), checkpoints=store)
    assert (outcome.status, outcome.counters["resumed"]) == ("infeasible", 1)


def test_the_checker_knows_which_graphs_are_biconnected():
    for graph in nx.graph_atlas_g()[2:]:
        assert is_biconnected(nx.to_numpy_array(graph) > 0) == nx.is_biconnected(graph)


def test_a_tour_with_a_missing_edge_is_refused():
    model = model_of(nx.cycle_graph("abcd"))
    with pytest.raises(InvalidSolutionError, match="missing edge between b and d"):
        model.verify(np.array([0, 1, 3, 2]))
    with pytest.raises(ProofError, match="missing edge"):
        ExactTsp(model).value({"tour": list("abdc")})


def test_potentials_give_a_valid_bound():
    rng = np.random.default_rng(1)
    matrix = sparse_matrix(rng, 9)
    model, optimum = tsp_model(matrix), shortest_tour(matrix)
    for potentials in rng.normal(0, 1, (12, 9)) * np.geomspace(0.1, 1e4, 12)[:, None]:
        exact = ExactTsp(model).dual_bound({"potentials": potentials})
        assert model.dual_bound(potentials) <= math.ceil(exact) <= optimum < np.inf


@pytest.mark.parametrize("matrix", [[[np.inf]], [[np.inf, 2], [2, np.inf]], np.ones((3, 3))])
def test_a_complete_graph_gets_the_plain_model(matrix):
    assert type(tsp_model(matrix)) is TspModel


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([[0, 1], [np.inf, 0]], "from 1 to 2, but none for the way back"),
        ([[0, 1, np.inf], [2, 0, 1], [np.inf, 1, 0]], "the way back is 2"),
        ([[0, np.nan, np.inf], [np.nan, 0, 1], [np.inf, 1, 0]], "is nan"),
        ([[0, 1, np.inf]], "shape"),
    ],
)
def test_faulty_matrices_are_refused(matrix, cause):
    with pytest.raises(InputError, match=cause):
        tsp_model(matrix)
