import numpy as np
import pytest

from facetd.api import InfeasibleError, InputError, InvalidSolutionError, Point
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.graphs.metric import coordinate_metric, matrix_metric
from facetd_plugins.tsp.model import TspModel
from tests.graphs.metrics import KINDS, random_metric
from tests.tsp.tours import all_tour_lengths, all_tours


def line(size, **options):
    return TspModel(coordinate_metric("EUC_2D", [[x, 0] for x in range(size)]), **options)


@pytest.mark.parametrize("kind", KINDS)
def test_lengths_encoding_and_quick_bound(kind):
    rng, tours = np.random.default_rng(7), all_tours(7)
    for _ in range(10):
        model = TspModel(random_metric(rng, kind, 7))
        lengths = all_tour_lengths(model.metric)
        assert model.quick_bound() <= lengths.min()
        keys, values = model.encode(tours[99])
        assert model.verify(model.decode(keys, values)) == pytest.approx(lengths[99])
        assert model.variables(keys).costs.sum() == pytest.approx(lengths[99])
        assert (np.bincount(model.columns(keys).indices) == 2).all()


def test_quick_bound_is_tight_on_a_square():
    square = coordinate_metric("EUC_2D", [[0, 0], [0, 5], [5, 5], [5, 0]])
    assert TspModel(square).quick_bound() == 20


@pytest.mark.parametrize(("size", "length"), [(1, 0), (2, 2), (3, 4)])
def test_tiny_instances_are_evident(size, length):
    model = line(size)
    assert model.verify(model.evident_solution()) == length
    assert f"Length {length}\n" in model.files(model.evident_solution())["solution.tour"]


def test_enforce_refuses_two_triangles():
    model = line(6)
    keys = np.sort(edge_keys([0, 1, 2, 3, 4, 5], [1, 2, 0, 4, 5, 3]))
    (cut, *_) = model.enforce(Point(model, keys, np.ones(6)))
    assert cut.violation(model, keys, np.ones(6)) == 2
    assert not list(model.enforce(Point(model, *model.encode(np.arange(6)))))


@pytest.mark.parametrize(
    "tour", [[0, 1, 2], [0, 1, 2, 2], [0, 1, 2, 4], [0, 1, 2, -1], [0.0, 1, 2, 3], [0, 2, 1, 3]]
)
def test_verify_refuses(tour):
    with pytest.raises(InvalidSolutionError):
        line(4, fixed_edges=[[1, 0]]).verify(np.array(tour))


@pytest.mark.parametrize(
    ("edges", "reason"),
    [([[0, 1], [0, 2], [0, 3]], "city 1 has 3"), ([[0, 1], [1, 2], [2, 0]], "closes a cycle")],
)
def test_impossible_fixed_edges(edges, reason):
    with pytest.raises(InfeasibleError, match=reason):
        line(4, fixed_edges=edges).evident_solution()


def test_a_whole_tour_may_be_fixed():
    model = line(4, fixed_edges=[[0, 1], [1, 2], [2, 3], [3, 0], [1, 0]])
    assert model.evident_solution() is None
    assert model.variables(edge_keys([0, 0], [1, 2])).lower.tolist() == [1, 0]


@pytest.mark.parametrize(
    "options",
    [{"fixed_edges": [[0, 4]]}, {"fixed_edges": [[1, 1]]}, {"fixed_edges": [1]}, {"labels": "ab"}],
)
def test_bad_options(options):
    with pytest.raises(InputError):
        line(4, **options)


def test_only_totals_beyond_exact_range_are_refused():
    assert TspModel(matrix_metric(np.full((9, 9), 1e15))).verify(np.arange(9)) == 9e15
    with pytest.raises(InputError, match=r"2\^53"):
        TspModel(matrix_metric(np.full((10, 10), -1e15)))
    with pytest.raises(InputError, match=r"2\^53"):
        TspModel(coordinate_metric("EUC_2D", [[-1e308, 0], [1e308, 0]]))


def test_results_bear_the_labels():
    model = line(4, name="trip", labels=["a", "=1+1", "c,d", "e"])
    tour = np.array([2, 3, 0, 1], np.int32)
    assert model.describe(tour) == {"tour": ["a", "=1+1", "c,d", "e"]}
    assert model.interpret(model.describe(tour)).tolist() == [0, 1, 2, 3]
    files = model.files(tour)
    assert files["tour.csv"].splitlines()[1:] == ["1,a,1", "2,'=1+1,1", '3,"c,d",1', "4,e,3"]
    assert files["solution.tour"].endswith("TOUR_SECTION\n1\n2\n3\n4\n-1\nEOF\n")
