from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree

import facetd
from facetd.testing import check_component, check_model
from facetd_steiner.heuristic import ShortestPaths
from facetd_steiner.separator import DirectedCuts

SAMPLE = Path(__file__).parents[1] / "instances" / "villages.stp"


def lightest_tree(edges, weights, terminals):
    """The best spanning tree over every choice of the other nodes."""
    size = edges.max() + 1
    matrix = np.zeros((size, size))
    matrix[tuple(edges.T)] = weights + 1  # SciPy takes a zero for no edge.
    others, best = sorted(set(range(size)) - set(terminals)), np.inf
    for count in range(len(others) + 1):
        for chosen in combinations(others, count):
            nodes = [*terminals, *chosen]
            tree = minimum_spanning_tree(matrix[np.ix_(nodes, nodes)])
            if tree.nnz == len(nodes) - 1:
                best = min(best, tree.sum() - tree.nnz)
    return best


def test_the_model_agrees_with_itself():
    assert check_model("steiner-tree", instances=1, strategy="steiner-tree").findings


@pytest.mark.parametrize("component", [DirectedCuts, ShortestPaths])
def test_components_keep_their_contracts(component):
    assert check_component(component, instances=3).findings


@pytest.mark.parametrize("seed", range(8))
def test_random_graphs_against_spanning_trees(seed):
    rng = np.random.default_rng(seed)
    edges = np.argwhere(np.triu(rng.random((10, 10)) < 0.35, 1))
    weights, terminals = rng.integers(0, 9, len(edges)), [3, 0, 1, 2, 4]
    result = facetd.solve(facetd.model("steiner-tree", edges, weights, terminals))
    best = lightest_tree(edges, weights, terminals)
    expected = ("optimal", best) if best < np.inf else ("infeasible", None)
    assert (result.status, result.objective) == expected


def test_the_sample_is_detected_and_solved():
    lines = [line.split() for line in SAMPLE.read_text().splitlines()]
    edges = np.array([line[1:] for line in lines if line[:1] == ["E"]], int)
    terminals = [int(line[1]) - 1 for line in lines if line[:1] == ["T"]]
    result = facetd.solve(SAMPLE)
    assert (result.strategy, result.status, result.warnings) == ("steiner-tree", "optimal", [])
    assert result.objective == lightest_tree(edges[:, :2] - 1, edges[:, 2], terminals)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("E 1 2 ", "E 1 17 ", "line 11: a number is out of range"),
        ("E 1 2 ", "E 1 2 -", "line 11: a number is out of range"),
        ("E 1 2 ", "E 1 ", "line 11: the line has too few"),
        ("E 1 2 ", "A 1 2 ", "line 11: arcs and prizes"),
        ("T 16\n", "", "'Terminals' says 6, but there are 5"),
        ("Nodes 16", "", "no line 'Nodes N'"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, old, new, message):
    (tmp_path / "a.stp").write_text(SAMPLE.read_text().replace(old, new))
    with pytest.raises(facetd.InputError, match=message):
        facetd.solve(tmp_path / "a.stp")
