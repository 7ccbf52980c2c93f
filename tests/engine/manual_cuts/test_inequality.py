import random

import pytest

from facetd.engine.attachments.manual_cuts.inequality import parse, quoted, written


@pytest.mark.parametrize(
    ("text", "weights", "rhs"),
    [
        ("x1+x2<=1", {"x1": 1, "x2": 1}, 1),
        (" 2 a - 1/2*b ≥ a − 3\n", {"a": -1, "b": 0.5}, 3),
        ("-x(New York,Zürich) + 1e1y[1][2] <= .5", {"x(New York,Zürich)": -1, "y[1][2]": 10}, 0.5),
        ('1 => "a ""b"" <= c" + z - z', {'a "b" <= c': 1}, 1),
    ],
)
def test_inequalities_are_read(text, weights, rhs):
    assert parse(text) == (weights, rhs)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "a number or a variable at the end"),
        ("x + y", "<= or >= at the end"),
        ("x < 1", "in place of '<'"),
        ("x = 1", "in place of '='"),
        ("x * y <= 1", "in place of '*'"),
        ("0 <= x <= 1", "or the end"),
        ("1,5 x <= 1", "in place of ','"),
        ("1/0 x <= 1", "divided by zero"),
        ("1e999 x - 1e999 x <= 1", "within"),
        ("x - x <= 1", "no variable"),
        ("x(1,2 <= 1", "in place of '('"),
    ],
)
def test_faults_are_named(text, cause):
    with pytest.raises(ValueError, match=r"expected|number|variable") as raised:
        parse(text)
    assert cause in str(raised.value)


def test_what_is_written_reads_back_whatever_the_names():
    rng = random.Random(1)
    for _ in range(300):
        names = list({"".join(rng.choices('xe1 ()[]",<=+-é', k=rng.randint(1, 6))) for _ in "abc"})
        weights, rhs = [rng.choice([-2.5, -1, 1, 3]) for _ in names], rng.randint(-2, 2)
        text = written([quoted(name) for name in names], weights, rhs)
        assert parse(text) == (dict(zip(names, weights, strict=True)), rhs)
