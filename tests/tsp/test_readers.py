import csv
import math
from pathlib import Path

import numpy as np
import pytest

from facetd.api import InputError, Strength
from facetd.intake import open_source
from facetd_plugins.graphs.formats.tsplib import read_tsplib
from facetd_plugins.tsp.readers import DistanceTableReader, PointTableReader, TsplibReader
from tests.graphs.formats.test_tsplib import with_nodes, with_weights
from tests.intake.sources import source_of
from tests.intake.test_npy import saved

READERS = [TsplibReader(), PointTableReader(), DistanceTableReader()]
ABC = ["a", "b", "c"]


def reader_of(source):
    (reader,) = [reader for reader in READERS if reader.recognises(source)]
    return reader


def read(source):
    return reader_of(source).read(source, "tsp")


def length_in_order(model):
    return model.verify(np.arange(model.size, dtype=np.int32))


def test_tables_are_not_rounded_and_tsplib_rounds_halves_up():
    assert length_in_order(read(source_of("x,y\n0,0\n0.5,0\n1,0\n1,1\n0,1\n"))) == 4
    source = source_of(with_nodes("1 0 0\n2 2.5 0\n3 2.5 6\n4 0 6\n"))
    assert (length_in_order(read(source)), source.warnings) == (18, [])


def test_large_numbers_are_exact_or_refused():
    assert length_in_order(read(source_of(with_nodes("1 0 1\n2 3e10 40000000001\n")))) == 10**11
    costs = with_weights("UPPER_ROW", "1000000000001 " * 6)
    assert length_in_order(read(source_of(costs))) == 4_000_000_000_004
    for text in [with_weights("UPPER_ROW", "3e15 " * 6), with_nodes("1 0.5 0\n2 1e300 1e300\n")]:
        with pytest.raises(InputError, match=r"2\^53"):
            read(source_of(text))


@pytest.mark.parametrize(
    ("content", "labels", "warning"),
    [
        ("name,x,y\na,0,0\nb,3,0\nc,3,4\n", ABC, None),
        ("Y (km);Demand;X coordinate;City\n0;9;0;a\n0;9;3,0;b\n4;9;3;c\n", ABC, "'Demand'"),
        ("Stops, all of them\nid,x,y,z\n7,0,0,0\n8,3,0,0\n9,3,0,4\n", [7, 8, 9], None),
        (",x,y\n01,0,0\n02,3,0\n03,3,4\n", ["01", "02", "03"], None),
        ('"x" "y"\n"a" 0 0\n"b" 3 0\n"c" 3 4\n', ABC, None),
        ("a,0,0\nb,3,0\nc,3,4\n", ABC, None),
        ("0 0\n3 0\n3 4\n", [1, 2, 3], None),
        ("0.5,0,1\n3.5,0,1\n3.5,4,1\n", [1, 2, 3], "x, y and z"),
        (saved(np.array([[0, 0], [3, 0], [3, 4]])), [1, 2, 3], None),
        ("1,7,7\n2,10,7\n3,10,11\n", [1, 2, 3], "read as ids"),
        ("name,u,v\na,0,0\nb,3,0\nc,3,4\n", ABC, "names no coordinates"),
        ("a,50.5,8\nb,53.5,8\nc,53.5,12\n", ABC, "degrees"),
        ("name,x,y\na,0,0\nb,3,0\na,3,4\n", ["a (line 2)", "b", "a (line 4)"], "repeated"),
        (",a,b,c\na,0,3,5\nb,3,0,4\nc,5,4,0\n", ABC, None),
        ("km;c;a;b\na;5;-;3,0\nb;4;3;-\nc;-;5;4\n", ABC, None),
        ("a,b,c\na,0,3,5\nb,3,0,4\nc,5,4,0\n", ABC, None),
        (",A,B,C\na,0,3,5\nb,3,0,4\nc,5,4,0\n", ABC, None),
        ("a,b,c\n0,3,5\n3,0,4\n5,4,0\n", ABC, None),
        ("a,0,3,5\nb,3,0,4\nc,5,4,0\n", ABC, None),
        (",a,b,c\na\nb,3\nc,5,4\n", ABC, None),
        (",x,y,z\nx,inf,3,5\ny,,inf,4\nz,,,inf\n", ["x", "y", "z"], None),
        (",7,8,9\n7,0,3,5\n8,3,0,4\n9,5,4,0\n", [7, 8, 9], None),
        (",3,5\n3,,4\n5,4,\n", [1, 2, 3], None),
        (saved(np.array([[0, 3, 5], [3, 0, 4], [5, 4, 0]])), [1, 2, 3], None),
    ],
    ids=lambda value: "npy" if isinstance(value, bytes) else None,
)
def test_tables_of_one_triangle(content, labels, warning):
    model = read(source := source_of(content))
    assert (length_in_order(model), list(model.labels)) == (12, labels)
    assert [warning in message for message in source.warnings] == [True] * bool(warning)


@pytest.mark.parametrize("text", ["lat,lon\n60,0\n60,180\n", "Longitude,stop_lat\n0,60\n180,60\n"])
def test_latitude_and_longitude_in_either_order(text):
    assert length_in_order(read(source_of(text))) == pytest.approx(2 * 6371.0088 * math.pi / 3)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("name,x,y\na,0,0\nb,3", 3, "missing"),
        ("name,x,y\na,0,0\nb,NaN,1\n", 3, "not a number"),
        ("name,x,y\na,0,0\nb,1,5,2,5\n", 3, "5 cells"),
        ("name,x,y\na,1,2\nb,3,4\nTotal,4,6\n", 4, "summary"),
        (",a,b,c\na,0,3,5\nb,3,0,4\nc,5,4,0\nTotal,8,7,9\n", 5, "4 rows and 3 columns"),
        ("name,x,y\n", 1, "no points"),
        ("x,y,lat,lon\n1,2,3,4\n", 1, "both"),
        ("lat,lon\n1,2\n139.7,35.7\n", 3, "swapped"),
        ("a,1,\nb,3,0\nc,3,4\n", 1, "neither a point nor a header"),
        ("5,1,1\n9,3,0\n7,3,4\n2,2,2\n", 1, "not clear"),
        ("0.5,1,1\n9.5,3,0\nNaN,3,4\n2,2,2\n", 3, "not a number"),
        (",a,b,c\na,0,3,5\nb,3,0,4\n", 3, "2 rows and 3 columns"),
        (",a,b,c\na,0,3,5\nb,3,0,4\nc,5", 4, "fewer than 3 cells"),
        (",a,b,c\na,0,3,5\nb,2,0,4\nc,5,4,0\n", 2, "way back is 2"),
        (",a,b,c\na,0,3,5\nb,3,0,4\nd,5,4,0\n", 4, "'d' has no column"),
    ],
)
def test_bad_tables(text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(source_of(text))
    assert caught.value.line == line


def suggested(source, least=Strength.POSSIBLE):
    return {each.problem for each in reader_of(source).evidence(source) if each.strength >= least}


def test_what_could_be_another_problem_is_not_taken_for_a_tsp():
    for text in ["x,y\n1,2\n", with_nodes()]:
        assert suggested(source_of(text), Strength.SHAPE) == {"tsp"}
    for text in [",a,b\na,0,2\nb,2,0\n", ("2," * 199 + "2\n") * 200]:
        assert {"tsp", "assignment"} <= suggested(source_of(text))
        assert not suggested(source_of(text), Strength.SHAPE)
    assert not suggested(source_of(",j,k,l,m\n" + "".join(f"{w},1,2,3,4\n" for w in "abcd")))
    items = source_of("item,profit,weight\na,1,2\nb,3,4\nc,5,6\n")
    assert not any(reader.recognises(items) for reader in READERS)
    asymmetric = with_weights("FULL_MATRIX", " ".join(map(str, range(16))), "ATSP")
    assert suggested(source_of(asymmetric)) == {"atsp"}
    with pytest.raises(InputError, match="asymmetric"):
        read(source_of(asymmetric))


@pytest.mark.parametrize(
    ("name", "size"), [("scatter80.tsp", 80), ("stops.csv", 30), ("capitals.csv", 30)]
)
def test_the_samples(name, size):
    source = open_source(Path(__file__).parents[2] / "instances" / name)
    assert (read(source).size, source.warnings) == (size, [])


def test_public_files_read_without_warnings(shared_instances):
    for path in shared_instances.glob("*tsp/*.*tsp*"):
        source = open_source(path)
        assert suggested(source) == {path.parent.name}
        assert read_tsplib(source).type == path.parent.name.upper()
        assert (path.name, source.warnings) == (path.name, [])
    model = read(open_source(shared_instances / "tsp" / "linhp318.tsp"))
    assert model.fixed_edges.tolist() == [[0, 213]]


def test_published_tours_have_the_published_lengths(shared_instances):
    with (shared_instances / "optima.tsv").open() as file:
        optima = {row["file"]: row["optimum"] for row in csv.DictReader(file, delimiter="\t")}
    paths = list((shared_instances / "tsp" / "tours").iterdir())
    assert paths
    for path in paths:
        name = f"tsp/{path.name.partition('.')[0]}.tsp"
        model = read(open_source(shared_instances / name))
        cities = path.read_text().partition("TOUR_SECTION")[2].split()[: model.size]
        assert model.verify(np.array(cities, np.int32) - 1) == int(optima[name])
