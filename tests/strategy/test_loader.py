import pytest

from facetd.api import InputError
from facetd.strategy.loader import parse, read_text

BOMB = "a0: &a0 {x: 1}\n" + "".join(
    f"a{level + 1}: &a{level + 1} {{<<: [*a{level}, *a{level}, *a{level}]}}\n"
    for level in range(30)
)


def test_scalars_follow_yaml_1_2():
    data = parse("[1e-6, no, 1:30, 010, true, ~, '5', 2020-01-01, .nan]", "f").plain()
    assert data == [1e-6, "no", "1:30", 10, True, None, "5", "2020-01-01", ".nan"]


def test_aliases_and_merge_keys():
    data = parse("a: &a {x: 1, y: 2}\nb: {y: 3, <<: *a}", "f").plain()
    assert data["b"] == {"x": 1, "y": 3}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3", "f, line 3: the key 'a' is repeated"),
        ("a:\n\tb: 1", "line 2: .*not tabs"),
        ("a: [1\nb: 2", "line 2: not YAML.*from line 1"),
        ("a: 1\n---\nb: 2", "line 2: not YAML"),
        ("a: 1\nb: \x01", "line 2: .*control character"),
        ("a: !!set {}", "tag"),
        ("[" * 5000, "nested"),
        ("a: &a [*a]", "aliases"),
        (BOMB, "aliases"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        parse(text, "f")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_files_as_editors_save_them(tmp_path, encoding):
    path = tmp_path / "s.yaml"
    path.write_bytes("description: café\r\nproblem: tsp".encode(encoding))
    assert parse(read_text(path), "f").plain() == {"description": "café", "problem": "tsp"}
