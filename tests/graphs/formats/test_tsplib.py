import numpy as np
import pytest

from facetd.api import InputError
from facetd_plugins.graphs.formats.tsplib import read_tsplib
from facetd_plugins.graphs.metric import distances
from tests.intake.sources import source_of

MATRIX = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
NODES = "1 0 0\n2 30 0\n3 30 40\n"


def with_nodes(nodes=NODES, kind="EUC_2D", size=None, end="EOF\n"):
    size = nodes.count("\n") if size is None else size
    return (
        f"TYPE: TSP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{nodes}{end}"
    )


def with_weights(form, weights, kind="TSP"):
    return (
        f"TYPE: {kind}\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {form}\n"
        f"EDGE_WEIGHT_SECTION\n{weights}\n"
    )


@pytest.mark.parametrize(
    ("form", "weights"),
    [
        ("FULL_MATRIX", "9 1 2 3 1 9 4\n5 2 4 9 6 3 5 6 9"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_matrix_formats(form, weights):
    instance = read_tsplib(source_of(with_weights(form, weights)))
    assert np.array_equal(instance.weights.matrix, MATRIX)


@pytest.mark.parametrize(
    ("kind", "point", "distance"),
    [
        ("EUC_2D", "2.5 0", 3),
        ("EUC_3D", "2 3 6", 7),
        ("MAN_2D", "3 -4", 7),
        ("MAN_3D", "2 3 6", 11),
        ("MAX_2D", "3 -4", 4),
        ("MAX_3D", "2 3 6", 6),
        ("CEIL_2D", "1 1", 2),
        ("ATT", "30 40", 16),
        ("GEO", "0 1.30", 167),
        ("GEOM", "0 1", 111324),
    ],
)
def test_distance_functions(kind, point, distance):
    origin = " 0" * len(point.split())
    instance = read_tsplib(source_of(with_nodes(f"1{origin}\n2 {point}\n", kind)))
    assert distances(instance.weights, [0], [1]).tolist() == [distance]


def test_quirks():
    source = source_of(
        "NAME:odd one\r\nCOMMENT : a\r\ngoes on\r\nCOMMENT : b\r\nBY: x\r\ntype : tsp (remark)\r\n"
        "DIMENSION 3\r\nEDGE_WEIGHT_FORMAT: FUNCTION \r\n EDGE_WEIGHT_TYPE\t:\teuc_2d\r\n"
        "FIXED_EDGES_SECTION\r\n30 7\r\n-1\r\nNODE_COORD_SECTION :\r\n"
        "030 3.0e+01 4e1\r\n\r\n 007\t0 0\r\n10 0 0\r\n EOF"
    )
    instance = read_tsplib(source)
    assert (instance.name, instance.ids.tolist()) == ("odd one", [7, 10, 30])
    assert instance.fixed_edges.tolist() == [[2, 0]]
    assert distances(instance.weights, [0, 0], [1, 2]).tolist() == [0, 50]
    assert source.warnings == []


def test_display_data_and_asymmetric_weights():
    text = with_weights("FULL_MATRIX", "99 1 2 3 7 99 4 5 2 4 99 6 3 5 6 99", "ATSP")
    instance = read_tsplib(source_of(f"{text}DISPLAY_DATA_SECTION\n{NODES}4 5 6\n"))
    assert instance.weights[:2].tolist() == [[0, 1, 2, 3], [7, 0, 4, 5]]
    assert instance.display[3].tolist() == [5, 6]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (with_nodes("1 0 0\n2 1 0\n3 1 1\n4 0 1\n5 0.5 0\n"), "collapsed"),
        (with_nodes("1 52.51 13.4\n2 52.52 13.3\n3 52.4 13.2\n4 48.1 11.5\n"), "collapsed"),
        (with_nodes("1 565 575\n2 25 185\n", "GEO"), "out of range"),
        (with_nodes(end="")[:-1], "cut short"),
        (with_nodes() + "4 1 1\n", "after EOF"),
    ],
)
def test_warnings(text, warning):
    read_tsplib(source := source_of(text))
    assert len(source.warnings) == 1
    assert warning in source.warnings[0]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (with_nodes(size=4), 7, "DIMENSION is 4, but NODE_COORD_SECTION has 3"),
        (with_nodes(size=2), 7, "DIMENSION is 2"),
        (with_nodes(size=10**12), 2, "max_dimension"),
        (with_nodes(size=0), 2, "DIMENSION"),
        (with_nodes(size="many"), 2, "DIMENSION"),
        (with_nodes("1 0 0\n2 NaN 0\n"), 6, "'NaN' is not a number"),
        (with_nodes("1 0\n2 3 4 5\n"), 5, "2 numbers"),
        (with_nodes("1 0 7 8\n2 3 4 5\n3 9 9 9\n", size=4), 5, "4 numbers"),
        (with_nodes("1 0 0\n1 3 4\n"), 6, "used twice"),
        (with_nodes("1 0 0\n2.5 3 4\n"), 6, "whole number"),
        (with_nodes(kind="XRAY1"), 3, "XRAY1 is not supported"),
        (with_nodes().replace("TSP", "CVRP"), 1, "CVRP"),
        (with_nodes(end="EDGE_DATA_SECTION\n1 2\n-1\n"), 8, "not supported"),
        (with_nodes(end="FIXED_EDGE_SECTION\n1 2\n-1\n"), 8, "not part of"),
        (with_nodes(end="FIXED_EDGES_SECTION\n1 2\n"), 9, "end with -1"),
        (with_nodes(end="FIXED_EDGES_SECTION\n1 4\n-1\n"), 9, "4, which is not a node"),
        (with_nodes(end="DIMENSION: 4\n"), 8, "'3' on line 2"),
        (with_nodes(end="FIXED_ED"), 8, "neither"),
        (with_weights("UPPER_ROW", "1 2 3\n4 5"), 7, "needs 6 weights, but there are 5"),
        (with_weights("UPPER_ROW", "1 2 3\nnan 5 6"), 7, "nan"),
        (with_weights("FULL_MATRIX", "0 1 2 3\n7 0 4 5 2 4 0 6 3 5 6 0"), 6, "way back is 7"),
    ],
)
def test_errors_name_the_line_and_the_cause(text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_tsplib(source_of(text))
    assert caught.value.line == line


@pytest.mark.parametrize("text", [with_nodes(end=""), with_weights("UPPER_ROW", "1 2 3 4 5 66")])
def test_no_part_of_a_file_passes_for_the_whole(text):
    for length in range(1, len(text) - 2):
        with pytest.raises(InputError):
            read_tsplib(source_of(text[:length]))
    read_tsplib(within_last_number := source_of(text[:-2]))
    assert "cut short" in within_last_number.warnings[0]
