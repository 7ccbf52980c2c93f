"""`facetd.model` goes by labels: shuffling one argument of several changes nothing."""

import numpy as np
import pandas as pd
import pytest

import facetd

NAMES = list("abcdef")
SHUFFLE = [3, 0, 5, 1, 4, 2]
PLACES = pd.DataFrame(
    {"latitude": [60, 61, 70, 65, 52, 75], "longitude": [5, 40, 10, -30, 20, 60]}, index=NAMES
)


def solved(problem, *args, **kwargs):
    result = facetd.solve(facetd.model(problem, *args, **kwargs))
    assert result.status == "optimal"
    return result.objective, result.solution


def matrix(seed=0, symmetric=True):
    values = np.random.default_rng(seed).integers(1, 99, (6, 6))
    return pd.DataFrame(values + values.T * symmetric, NAMES, NAMES)


def series(*values):
    return pd.Series(values, NAMES[: len(values)])


@pytest.mark.parametrize(
    ("problem", "argument", "frame"),
    [
        ("tsp", "distances", matrix()),
        ("atsp", "distances", matrix(symmetric=False)),
        ("linear-ordering", "weights", matrix(symmetric=False)),
        ("max-cut", "weights", matrix()),
        ("matching", "weights", matrix()),
        ("max-weight-matching", "weights", matrix()),
        ("max-clique", "adjacency", matrix() > 100),
    ],
)
def test_the_columns_of_a_square_follow_its_rows(problem, argument, frame):
    expected = solved(problem, **{argument: frame.to_numpy()})
    assert solved(problem, **{argument: frame.iloc[:, SHUFFLE]}) == expected
    as_read = frame.set_axis(range(1, 7)).set_axis(list("123456"), axis=1)
    assert solved(problem, **{argument: as_read.iloc[:, SHUFFLE]}) == expected
    assert solved(problem, **{argument: frame.reset_index(drop=True)}) == expected
    assert solved(problem, **{argument: as_read.reset_index(drop=True)}) == expected
    with pytest.raises(facetd.InputError, match="'f' is only in the first"):
        facetd.model(problem, **{argument: frame.rename(columns={"f": "g"})})


@pytest.mark.parametrize("problem", ["tsp", "matching"])
@pytest.mark.parametrize("header", [["longitude", "latitude"], ["stopLng", "stop_lat"], ["Lon", 1]])
def test_longitude_may_come_first(problem, header):
    expected = solved(problem, latitude_longitude=PLACES.to_numpy())
    swapped = PLACES.iloc[:, ::-1].set_axis(header, axis=1)
    assert solved(problem, latitude_longitude=swapped) == expected
    assert facetd.model(problem, latitude_longitude=swapped).objective_unit == "km"


@pytest.mark.parametrize(
    ("argument", "frame", "words"),
    [
        ("points", PLACES, "not planar"),
        ("points", PLACES.set_axis(["x", "y"], axis=1).assign(id=range(6)), "no coordinate"),
        ("latitude_longitude", PLACES.set_axis(["x", "y"], axis=1), "known order"),
    ],
)
def test_a_header_that_says_something_else_is_refused(argument, frame, words):
    with pytest.raises(facetd.InputError, match=words):
        facetd.model("tsp", **{argument: frame})


def test_series_of_items_are_aligned():
    profits, weights = series(9, 1, 8, 2, 7, 3), series(1, 9, 2, 8, 3, 7)
    assert solved("knapsack", profits, weights.iloc[SHUFFLE], 6) == (24, {"items": [1, 3, 5]})
    assert solved("knapsack", profits, weights.reset_index(drop=True), 6)[0] == 24
    named = 24, {"items": ["a", "c", "e"]}
    assert solved("knapsack", profits, weights, 6, labels=NAMES[::-1]) == named
    assert solved("knapsack", profits.tolist(), weights[::-1], 6, labels=NAMES) == named
    for other in (weights.rename({"a": "z"}), weights.set_axis(list("aabbcc"))):
        with pytest.raises(facetd.InputError, match="not name the same items"):
            facetd.model("knapsack", profits, other, 6)


def test_serial_labels_number_the_rows_of_a_shuffled_frame():
    items = pd.DataFrame({"profit": [9, 1, 1], "weight": [1, 5, 5]}, index=[2, 0, 1])
    for profits in (items.profit, items.profit.to_numpy()):
        assert solved("knapsack", profits, items.weight, 1, labels=range(3)) == (9, {"items": [0]})


def test_degrees_weights_and_constraints_follow_the_nodes():
    degrees, budget = series(2, 2, 1, 1, 1, 1), matrix(1)
    plain = {"degrees": degrees.to_numpy(), "constraints": [(budget.to_numpy(), None, 330)]}
    mixed = {"degrees": degrees[::-1], "constraints": [(budget.iloc[SHUFFLE, ::-1], None, 330)]}
    assert solved("matching", weights=matrix(), **mixed) == solved(
        "matching", weights=matrix().to_numpy(), **plain
    )
    weights, joined = series(1, 2, 4, 8, 16, 32), matrix() > 100
    assert solved("max-clique", joined, weights[::-1]) == solved(
        "max-clique", joined.to_numpy(), weights.to_numpy()
    )


@pytest.mark.parametrize("problem", ["max-cut", "max-weight-matching"])
def test_weights_follow_the_edges(problem):
    edges = pd.DataFrame({"u": [0, 1, 2, 0], "v": [1, 2, 3, 2], "w": [1, 20, 3, -7]})
    expected = solved(problem, edges=edges[["u", "v"]].to_numpy(), weights=edges.w.to_numpy())
    assert solved(problem, edges=edges[["u", "v"]], weights=edges.w.sort_values()) == expected


def test_costs_and_limits_follow_the_rows_and_columns_of_a_program():
    rows = pd.DataFrame([[1, 2, 3, 4, 5, 6], [6, 1, 1, 3, 0, 2]], ["wood", "time"], NAMES)
    costs, upper = series(5, 4, 7, 9, 3, 11), series(1, 2, 3, 1, 2, 1)
    room = pd.Series({"wood": 14, "time": 7})
    expected = solved(
        "mip", costs.values, rows.values, row_upper=room.values, upper=upper.values, sense="max"
    )
    mixed = {"row_upper": room[::-1], "upper": upper[::-1], "sense": "max"}
    assert solved("mip", costs, rows.iloc[:, SHUFFLE], **mixed) == expected
    sets = (matrix(2, symmetric=False) > 60) | np.eye(6, dtype=bool)
    expected = solved(
        "set-covering", sets.values, costs.values, side_matrix=rows.values, side_lower=room.values
    )
    mixed = {"side_matrix": rows.iloc[:, SHUFFLE], "side_lower": room[::-1]}
    assert solved("set-covering", sets, costs[::-1], **mixed) == expected


def test_a_clique_from_edges_keeps_nodes_that_are_on_none():
    edges = [(0, 1), (1, 2), (2, 0), (2, 3)]
    assert solved("max-clique", edges=edges) == (3, {"nodes": [1, 2, 3]})
    assert solved("max-clique", edges=edges, weights=[1, 1, 1, 1, 5]) == (5, {"nodes": [5]})
    assert solved("max-clique", edges=edges, labels=NAMES)[1] == {"nodes": ["a", "b", "c"]}
    for wrong in ({}, {"edges": [(0, 9)], "labels": NAMES}, {"edges": edges, "weights": [1]}):
        with pytest.raises(facetd.InputError):
            facetd.model("max-clique", **wrong)


def test_infinity_forbids_an_edge_of_a_tour():
    distances = [[0, 5, 1, 5], [5, 0, 5, np.inf], [1, 5, 0, 5], [5, np.inf, 5, 0]]
    assert solved("tsp", distances=distances)[0] == 20
