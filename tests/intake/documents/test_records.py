import json

import pandas as pd
import pytest

from tests.intake.documents.reading import document, read, refusal

STOPS = [["name", "x", "y"], ["a", "1", "2"], ["b", "3", "4.5"]]
RECORDS = [{"name": "a", "x": 1, "y": 2}, {"y": 4.5, "x": 3, "name": "b"}]


@pytest.mark.parametrize(
    "content",
    [
        RECORDS,
        {"stops": RECORDS},
        f"```json\n{json.dumps(RECORDS)}\n```\n",
        f"// May\n{json.dumps(RECORDS)}",
        {"title": "Round", "data": {"stops": RECORDS}},
        "\n".join(map(json.dumps, RECORDS)),
        {"a": {"x": 1, "y": 2}, "b": {"x": 3, "y": 4.5}},
        {"name": ["a", "b"], "x": [1, 3], "y": [2, 4.5]},
        [["name", "x", "y"], ["a", 1, 2], ["b", 3, 4.5]],
    ],
)
def test_every_layout_gives_the_same_table(content):
    assert read(content) == (STOPS, "")


@pytest.mark.parametrize("orient", ["records", "columns", "index", "split", "table"])
@pytest.mark.parametrize("index", [None, "name"])
def test_what_pandas_writes(orient, index):
    frame = pd.DataFrame({"name": list("abc"), "x": [1, 3, 5], "y": [2, 4, 7]})
    frame = frame.set_index(index) if index and orient != "records" else frame
    header, *rows = read(frame.to_json(orient=orient))[0]
    assert header[-2:] == ["x", "y"]
    assert [row[-3:] for row in rows] == [["a", "1", "2"], ["b", "3", "4"], ["c", "5", "7"]]


def test_names_with_pairs_are_rows():
    rows = read({"a": [1, 2], "x": [3, 4], "c": [5, 6]})[0]
    assert rows == [["a", "1", "2"], ["x", "3", "4"], ["c", "5", "6"]]


def test_nested_values_are_spread():
    place = {"type": "Point", "coordinates": [4, 52]}
    records = [
        {"at": {"lat": 1}, "geo": place, "window": [8, 9], "rows": ["p", "q"], "log": [{}]},
        {"at": {"lat": 2}, "geo": place, "window": [7, 10], "rows": ["r, s"]},
    ]
    rows, warnings = read(records)
    assert rows == [
        ["at lat", "geo longitude", "geo latitude", "window 1", "window 2", "rows"],
        ["1", "4", "52", "8", "9", "p, q"],
        ["2", "4", "52", "7", "10", '["r, s"]'],
    ]
    assert "'log'" in warnings


@pytest.mark.parametrize(
    "content",
    [
        {"capacity": 50, "items": [{"value": 6, "weight": 1}, {"value": 9, "weight": 2}]},
        {"value": [6, 9], "weight": [1, 2], "capacity": 50},
        {"value": [6, 9], "weight": [[1, 2]], "capacity": [50]},
        {"value": {"0": 6, "1": 9}, "weight": {"1": 2, "0": 1}, "capacity": 50},
    ],
)
def test_scalars_beside_records_are_constant_columns(content):
    expected = [["value", "weight", "capacity"], ["6", "1", "50"], ["9", "2", "50"]]
    assert read(content) == (expected, "")


def test_what_cannot_be_a_column_gets_a_warning():
    rows, warnings = read({"centre": {"x": 0, "y": 0}, "demands": [1, 2, 3], "stops": RECORDS})
    assert rows == STOPS and "'centre.x', 'centre.y', 'demands'" in warnings
    rows, warnings = read({"budget": 5, "costs": {"Ann": {"p": 1, "q": 2}, "Bo": {"q": 3}}})
    assert rows == [["", "p", "q"], ["Ann", "1", "2"], ["Bo", "", "3"]] and "'budget'" in warnings


def test_a_depot_beside_the_records_is_the_first_of_them():
    rows, warnings = read({"depot": {"x": 0, "y": 7}, "customers": RECORDS})
    assert rows == [STOPS[0], ["depot", "0", "7"], *STOPS[1:]] and "depot" in warnings


def test_the_user_chooses_among_several_tables():
    content = {"vans": [{"size": 1, "cost": 2}], "stops": RECORDS}
    assert "several tables: 'vans', 'stops'" in refusal(content).cause
    assert "has no 'jobs'" in refusal(content, sheet="jobs").cause
    for sheet in ("Stops", 2):
        rows, warnings = read(content, sheet=sheet)
        assert rows == STOPS and "'vans'" in warnings


def test_the_key_and_descriptions_are_the_title():
    assert document({"comment": "May", "profits": [[1, 2], [3, 4]]}).table().title == "profits\nMay"


def test_lists_of_names_label_an_array():
    content = {"tasks": ["p", "q"], "workers": ["Ann", "Bo"], "costs": [[1, 2], [None, 4]]}
    assert read(content) == ([["", "p", "q"], ["Ann", "1", "2"], ["Bo", "-", "4"]], "")


def test_an_object_of_objects_is_aligned_by_key():
    rows = read({"a": {"c": 2, "b": 1}, "b": {"a": 3, "c": 4}})[0]
    assert rows == [["", "a", "b", "c"], ["a", "", "1", "2"], ["b", "3", "", "4"], ["c"]]
    assert "pandas" in read('{"a":{"a":0,"b":1},"b":{"a":2,"b":0}}')[1]


@pytest.mark.parametrize("key", ["({}, {})", "('{}', '{}')", "{},{}", "{} -> {}", "{}|{}", "{}-{}"])
def test_keys_that_are_pairs(key):
    pairs = {key.format("a", "b"): 1, key.format("b", "c"): 2, key.format("c", "a"): 3}
    expected = [["from", "to", "weight"], ["a", "b", "1"], ["b", "c", "2"], ["c", "a", "3"]]
    assert read(pairs) == read({"costs": pairs}) == (expected, "")


def test_lists_of_neighbours_are_not_coordinates():
    rows = read({"0": [1, 2], "1": [0, 2], "2": [0, 1]})[0]
    assert rows[1:] == [["0", "0", "1", "1"], ["1", "1", "0", "1"], ["2", "1", "1", "0"]]


@pytest.mark.slow
def test_sparse_content_does_not_grow_to_a_square():
    size = 1200
    rows = read({f"n{k}": {f"n{(k + 1) % size}": k} for k in range(size)})[0]
    assert rows[:2] == [["from", "to", "weight"], ["n0", "n1", "0"]] and len(rows) == size + 1
    source = document([{"x": k, "y": 1, f"tag{k}": 1} for k in range(5000)])
    assert source.table().shape[1] < 300 and "Few records" in source.warnings[0]


@pytest.mark.parametrize("decimal", [None, ".", ","])
def test_numbers_arrive_exactly(decimal):
    numbers = ["1.200", "950", "1.234", "1.5e3", "-0.125", "0.1234567890123456789", "1E-2", "12"]
    text = ",".join(f'{{"name": "a, b", "x": {number}, "y": 12}}' for number in numbers)
    source = document(f"[{text}]", decimal=decimal)
    assert source.table().numbers(slice(1, None), [1]).ravel().tolist() == [*map(float, numbers)]
    matrix = document(f"[[{','.join(numbers)}]]", decimal=decimal).table()
    assert matrix.numbers(slice(None), slice(None)).tolist() == [[*map(float, numbers)]]
    assert source.warnings == []


def test_no_record_is_lost_as_a_comment_or_as_units():
    assert read([{"name": "# 5", "x": 1}, {"name": "b", "x": 2}]) == (
        [["name", "x"], ["# 5", "1"], ["b", "2"]],
        "",
    )
    assert read([[0, 1, 2], [None, None, None], [1.5, 2, 3], [4, 5, 6]])[0][1] == ["-", "-", "-"]
    for record in ('{"name": "# 5"}', '{"x": null}', "{}"):
        assert refusal(f'[{{"name": "a", "x": 1}},\n{record}]').line == 2
    assert refusal('[\n{"name": null, "x": "km"},\n{"name": "a", "x": 1}]').line == 2


def test_rows_have_the_lines_of_their_records():
    text = '{"note": "a \\" [ {\\\\", "skip": {"a": [1, 2]},\n'
    text += '"stops": [\n{"x": 1,\n"y": 2},\n\n{"x": 3}]}'
    assert document(text).table().lines.tolist() == [2, 3, 6]


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("[[1, 2],\n[3]]", 2, "has 1 values, but the first has 2"),
        ("[[1, 2],\n[3, [4]]]", 2, "plain values"),
        ('{"a": 1}', 1, "no table"),
        ("[1, 2, 3]", 1, "no table"),
        ("[]", 1, "no table"),
        ('{"n": 2, "distances": [0, 1, 1, 0]}', 1, "no table"),
        ('{"x": [1, 2, 3], "y": [1, 2]}', 1, "longer than the others"),
    ],
)
def test_what_is_no_table(content, line, cause):
    error = refusal(content)
    assert error.line == line and cause in error.cause
