import itertools

import numpy as np
import pytest
import scipy.sparse

import facetd
from facetd.api import InputError, InvalidSolutionError
from facetd_plugins.set_partitioning.clique.problem import MaxClique

GRAPH = "c four nodes\np edge 4 4\ne 1 2\ne 2 3\ne 1 3\ne 3 4\n"


@pytest.mark.parametrize("seed", range(30))
def test_optimum_and_bound_against_enumeration(seed):
    rng = np.random.default_rng(seed)
    joined = np.triu(rng.random((13, 13)) < rng.uniform(0.2, 0.9), 1)
    weights = [np.ones(13), rng.integers(-2, 9, 13), rng.random(13)][seed % 3]
    choices = np.array(list(itertools.product((0, 1), repeat=13)))
    is_clique = ((choices @ np.triu(~joined, 1)) * choices).sum(axis=1) == 0
    best = (choices[is_clique] @ weights).max()
    model = MaxClique().build(joined, weights)
    assert model.quick_bound() >= best
    result = facetd.solve(model, overrides=["heuristic=[]"] * (seed % 2))
    assert (result.status, result.objective) == ("optimal", pytest.approx(best))
    assert model.verify(model.interpret(result.solution)) == result.objective


def test_a_large_sparse_graph_shrinks_to_its_planted_clique():
    rng, size = np.random.default_rng(0), 20_000
    planted = np.array(list(itertools.combinations(range(0, 700, 100), 2)))
    ends = np.unique(np.vstack([rng.integers(size, size=(10 * size, 2)), planted]), axis=0)
    model = MaxClique().build(scipy.sparse.coo_array((np.ones(len(ends)), ends.T), (size, size)))
    assert facetd.solve(model).solution == {"nodes": list(range(1, 701, 100))}


def test_verify_asks_the_graph_and_not_just_the_rows():
    (model,) = MaxClique().samples()
    model.kinds = model.kinds[:0]
    model.by_column.starts[:] = 0
    model.row_count = 0
    with pytest.raises(InvalidSolutionError, match="no edge joins"):
        model.verify(model.keys())


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        (GRAPH, [1, 2, 3]),
        (GRAPH.replace("edge", "col") + "e 2 1\n", [1, 2, 3]),
        (GRAPH + "n 4 2.5\n", [3, 4]),
        ("p edge 1 0\n", [1]),
        ("from,to\na,b\nb,c\nc,a\nc,d\n", ["a", "b", "c"]),
    ],
)
def test_files(tmp_path, text, nodes):
    (tmp_path / "graph").write_text(text)
    assert facetd.solve(tmp_path / "graph").solution == {"nodes": nodes}


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (GRAPH[:-6], 5, "has 3 edges"),
        (GRAPH[:-2], 6, "needs 2 numbers"),
        (GRAPH.replace("e 3 4", "e 3 5"), 6, "no node 5"),
        (GRAPH.replace("e 2 3", "2 3"), 4, "not an edge"),
        (GRAPH + "n 1 2\nn 1 3\n", 7, "another weight"),
        ("from,to\na,b\nb,\n", 3, "missing"),
        ("3 2\n1 2\n2 5\n", 1, "counts"),
    ],
)
def test_bad_files(tmp_path, text, line, cause):
    (tmp_path / "graph").write_text(text)
    with pytest.raises(InputError, match=cause) as caught:
        facetd.solve(tmp_path / "graph", "max-clique")
    assert caught.value.line == line


@pytest.mark.parametrize(("name", "optimum"), [("MANN_a27.clq.gz", 126), ("brock200_2.clq", 12)])
def test_local_search_finds_hidden_cliques(shared_instances, name, optimum):
    path = shared_instances / "max-clique" / name
    assert facetd.solve(path, overrides=["limits.nodes=1"]).objective == optimum
