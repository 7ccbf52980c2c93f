"""Each problem's picture."""

import numpy as np
import pytest

import facetd
from facetd.api import BarDrawing, GridDrawing, Problem
from facetd.registry import load_registry
from facetd.report.pictures import picture_of
from facetd.run.job import Job
from facetd.strategy import Library
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.matching.instance import Instance
from facetd_plugins.matching.model import MatchingModel
from facetd_plugins.max_cut.model import MaxCutModel
from facetd_plugins.set_partitioning.clique.model import CliqueModel
from tests.report.markup import words_of

REGISTRY = load_registry()
OURS = [e for e in REGISTRY.entries(Problem) if e.component.__module__.startswith("facetd_plugins")]


def path_of(size):
    tails = np.arange(size - 1, dtype=np.int32)
    return EdgeList(range(1, size + 1), tails, tails + 1, np.ones(size - 1))


@pytest.mark.parametrize("entry", OURS, ids=lambda entry: entry.name)
def test_every_problem_draws_its_solution(entry):
    job = Job(REGISTRY, Library())
    job.run(next(iter(entry.component().samples())))
    assert not [warning for warning in job.result.warnings if "picture" in warning]
    words = words_of(job.result.picture)
    is_route = "The stops in order" in words
    assert is_route == (entry.name in ("tsp", "atsp"))
    assert words[-3 if is_route else -1].endswith(".")


def test_a_tour_with_no_geometry_goes_round_a_circle():
    rng = np.random.default_rng(0)
    model, tour = facetd.model("atsp", rng.random((30, 30))), rng.permutation(30)
    drawing = model.drawing(tour)
    legs = np.hypot(*np.diff(drawing.positions[drawing.links], axis=1)[:, 0].T)
    assert drawing.directed and np.allclose(legs, 2 * np.sin(np.pi / 30))


def test_a_tall_assignment_is_drawn_as_it_was_given():
    costs = np.array([[1.0, 9], [9, 9], [9, 2]])
    model = facetd.model("assignment", costs)
    drawing = model.drawing(model.interpret({"pairs": [[1, 1], [3, 2]]}))
    assert np.array_equal(drawing.values, costs)
    assert sorted(drawing.marked.tolist()) == [[0, 0], [2, 1]]


def test_a_large_cut_is_a_table_of_its_edges():
    drawing = MaxCutModel.of(path_of(120)).drawing(np.arange(120) % 2 == 1)
    assert isinstance(drawing, GridDrawing)
    ends = [(drawing.row_labels[i], drawing.column_labels[j]) for i, j in drawing.marked]
    assert sorted(map(sorted, ends)) == [[node, node + 1] for node in range(1, 120)]


def test_a_large_matching_with_no_positions_is_its_weights():
    model = MatchingModel("matching", Instance(path_of(120)))
    drawing = model.drawing(edge_keys(np.arange(0, 120, 2), np.arange(1, 120, 2)))
    assert isinstance(drawing, BarDrawing) and drawing.values.sum() == 60


def test_the_clique_of_a_large_graph_is_drawn_alone():
    model = CliqueModel(path_of(120))
    words = words_of(picture_of(model.drawing(model.greedy_clique)))
    first, second = set(words[:-1])
    assert abs(int(first) - int(second)) == 1
