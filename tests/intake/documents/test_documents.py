import copy
import json
import math
import random

import pytest

import facetd
from facetd.api import InputError
from tests.intake.documents import test_matrices, test_records, test_stops
from tests.intake.documents.reading import document, read, refusal

WAYPOINT = '<gpx><wpt lat="1" lon="2"><name>{}</name></wpt></gpx>'


@pytest.mark.parametrize(
    "title",
    ["[km]", "[2024]", "[1, 2] May", '["May"]', "[[draft]]", "{draft}", "<draft>", "<b>May</b>"],
)
def test_a_title_in_brackets_stays_text(title):
    assert read(f"{title}\nname;x;y\na;1;2\nb;3;4\n")[0][0] == ["name", "x", "y"]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ('[{"x": 1},\n{"x": 2', 2, "cut short"),
        ('[{"x": 1},\n{"x": 2},\n]', 3, "damaged at column 1"),
        ('// May\n\n[{"x": 1},\n{"x": 2', 4, "cut short"),
        ("{'x': [1, 2],\n'y': [3, 4]}", 1, "damaged"),
        ("[[1, 2], [3, 4]]\n5,6\n", 2, "text follows"),
        ('[{"x": "NaN"},\n{"x": NaN}]', 2, "NaN"),
        ('[{"x": {"y": 1},\n"y": 2,\n"\\u0078": 3}]', 3, "the key 'x' twice"),
        ("[\n" + "[" * 100_000, 2, "nested more than"),
        ('{"a":' * 100_000, 1, "nested more than"),
        (json.dumps([{"a" * 2000: {"x": 1, "y": 2}}]), None, "keys that lead to a value"),
        ("<kml>\n" + "<Folder>" * 100_000, 2, "nested more than"),
        ("<gpx>\n<wpt>", 2, "cut short"),
        (WAYPOINT.format("\nB & B"), 2, "damaged"),
        (WAYPOINT.format("&nbsp;"), 1, "undefined entity"),
        ("<html>\n<p>1,2</p>\n<p>3,4</p></html>", 1, "root <html>"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_damaged_document_is_refused_and_never_split(text, line, cause):
    error = refusal(text)
    assert error.line == line and cause in error.cause


def test_no_entity_is_resolved_and_no_dtd_is_read(tmp_path):
    (private := tmp_path / "private.txt").write_text("hidden")
    (dtd := tmp_path / "own.dtd").write_text('<!ENTITY e "hidden">')
    external = f'<!DOCTYPE gpx SYSTEM "{dtd.as_uri()}">'
    for text in (
        '<!DOCTYPE gpx [<!ENTITY e "a"><!ENTITY f "&e;&e;">]>' + WAYPOINT.format("&f;"),
        f'<!DOCTYPE gpx [<!ENTITY e SYSTEM "{private.as_uri()}">]>' + WAYPOINT.format("&e;"),
        external + WAYPOINT.format("&e;"),
        external + WAYPOINT.replace('"1"', '"1&e;2"'),
    ):
        assert "does not resolve" in refusal(text).cause
    assert read(external + WAYPOINT.format("&lt;&#233;"))[0][1] == ["<é", "1", "2"]


@pytest.mark.parametrize("encoding", ["ISO-8859-2", "windows-1250", "UTF-16", "UTF-8"])
def test_the_declared_encoding_holds(encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + WAYPOINT.format("Łódź")
    rows, warnings = read(text.encode(encoding))
    assert rows[1][0] == "Łódź" and not warnings


@pytest.mark.parametrize("encoding", ["klingon", "hex", "idna"])
def test_an_unknown_encoding_is_refused(encoding):
    with pytest.raises(InputError, match="declares the encoding"):
        document(f'<?xml version="1.0" encoding="{encoding}"?><gpx/>')


def test_the_table_keeps_to_the_limit_on_size():
    shape = {"type": "MultiPoint", "coordinates": [[1, 2]] * 100}
    content = test_stops.feature(shape, note="long" * 100)
    assert "expands to more" in refusal(content, max_decompressed_size=20_000).cause


def test_the_text_stays_and_a_preview_leaves_no_trace():
    text = '{"van\xa0count": 4, "distances": [[0, 1], [1, 0]]}'
    source = document(text)
    assert source.preview().shape == (3, 3)
    assert (source.text, source.warnings, source.container) == (text, [], None)


def test_characters_that_are_not_text_cannot_split_a_cell():
    assert read('[{"a": "p\\u0000q\\ud800", "b": 1}]')[0][1] == ["p\ufffdq\ufffd", "1"]


def test_a_tour_on_the_globe(tmp_path):
    stops = [test_stops.feature(test_stops.point(east, 0), x=1, y=east) for east in (0, 120, -120)]
    path = tmp_path / "equator.geojson"
    path.write_text(json.dumps(test_stops.collection(*stops)))
    assert facetd.solve(path, strategy="tsp").objective == pytest.approx(2 * math.pi * 6371.0088)


SAMPLES = [
    test_stops.collection(test_stops.MILL, test_stops.LINE, crs={"properties": {"name": "a"}}),
    {"type": "GeometryCollection", "geometries": [test_stops.point(1, 2)]},
    test_matrices.osrm(),
    test_matrices.distance_matrix(),
    test_matrices.route_matrix(),
    {"sources_to_targets": [[{"time": 0}]], "sources": [[{"lat": 1, "lon": 2}]], "targets": [{}]},
    {"distance_matrix": test_matrices.TIMES, "names": test_matrices.NAMES, "unit": "km"},
    {"depot": {"x": 0}, "stops": test_records.RECORDS, "capacity": 5},
    {"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 1, "target": 2, "weight": 3}]},
    {"columns": ["x", "y"], "index": [0, 1], "data": [[1, 2], [3, 4]]},
    {"schema": {}, "data": test_records.RECORDS},
    {"distances": {"a": {"b": 1}, "b": {"a": 2}}},
    {"a": ["b"], "b": ["a"]},
    {"costs": {"a,b": 1, "b,c": 2, "c,a": 3}, "n": 3},
    {"costs": [[1, 2], [3, 4]], "workers": ["a", "b"]},
    {"x": {"0": 1, "1": 2}, "y": {"0": 3, "1": 4}, "n": 2},
]


def mutated(value, generator):
    """A copy in which a few values are removed or replaced."""
    value = json.loads(json.dumps(value))
    for _ in range(generator.randint(1, 3)):
        slots, ahead = [], [value]
        for each in ahead:
            keys = list(each) if isinstance(each, dict) else range(len(each))
            slots += [(each, key) for key in keys]
            ahead += [each[key] for key in keys if isinstance(each[key], dict | list)]
        if not slots:
            break
        (owner, key), (other, at) = generator.choice(slots), generator.choice(slots)
        odd = [None, True, "", "a", -1.5, [], {}, [[]], [{}], {"": {}}, other[at], [other[at]]]
        owner[key] = copy.deepcopy(generator.choice(odd))
        if generator.random() < 0.2:
            del owner[key]
    return value


@pytest.mark.slow
def test_mutated_documents_are_read_or_refused():
    generator, tables = random.Random(0), 0
    for sample in SAMPLES * 100:
        try:
            tables += document(mutated(sample, generator)).table().shape[0] > 0
        except InputError as error:
            assert error.remedy
    assert 100 < tables < 100 * len(SAMPLES)
