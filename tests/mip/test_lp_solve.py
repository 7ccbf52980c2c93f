"""The LP format of lp_solve."""

import math
import shutil
import subprocess

import numpy as np
import pytest

import facetd
from facetd.api import InputError
from tests.mip.writers import as_read_by_us, read

INF = math.inf
SHOP = "max: 3 a + 2 b;\nroom: a + 2 b <= 9;\na <= 4;\nint b;\n"


def shop(old, new):
    assert old in SHOP
    return SHOP.replace(old, new)


@pytest.mark.parametrize(
    "text",
    [
        SHOP,
        "/* a; b\n*/ MAXIMISE: 3a+2*b; // c: 1\n a+2b<9;4>=a;;INT b;",
        shop("a + 2 b <= 9", "a + 1 =< 10 - 2 b"),
        shop("a + 2 b <= 9", "4 + 5 => a + b - -b"),
        shop("a + 2 b <= 9", "-1e30 <= a + 2 b + 1 <= 10"),
        shop("a <= 4", "-2 a + 1 >= -7; b <= 1e30; b <= +Inf"),
        shop("a <= 4", "a <= 6; 0 <= 2 a <= 8"),
    ],
)
def test_spellings_of_one_program(text):
    program, source = read(text)
    variables = {"a": (3, 0, 4, False), "b": (2, 0, INF, True)}
    assert as_read_by_us(program) == ("max", 0, variables, [({"a": 1, "b": 2}, -INF, 9)])
    assert source.warnings == []


@pytest.mark.parametrize(
    ("text", "objective"),
    [
        ("min: ; c: x >= 2;", 0),
        ("min: x + 7; x >= -2;", 5),
        ("min: x; c: x >= -2;", 0),
        ("min: x; x + x >= -2;", 0),
        ("min: x; c: x >= -2;\nfree x;", -2),
        ("min: x; x >= 3; x >= 0;", 3),
        ("min: x + y; 2 x = 3;", 1.5),
        ("min: x + y; y <= 1; x + y <= 8; R1: >= 2;", 2),
        ("max: x + y; x + y <= 8;\nbin x, y;", 2),
        ("max: x; c: x <= 2; 3 <= x <= 5;\nsec x;", 0),
    ],
)
def test_bounds_rows_and_declarations(tmp_path, text, objective):
    (path := tmp_path / "model.lp").write_text(text)
    assert facetd.solve(path, "mip").objective == objective


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (shop("a + 2 b <=", "a b <="), 2, "'b' is out of place"),
        (shop("a + 2 b <=", "2 (a + b) <="), 2, "parenthes"),
        (shop("a + 2 b <=", "a/2 + b <="), 2, "division"),
        (shop("<= 9", "<= 9,5"), 2, "out of place"),
        (shop("<= 9;", "<= 9"), 2, "two relations"),
        (shop("a + 2 b <=", "1 >= a + 2 b <="), 2, "does not go with"),
        (shop("a <= 4", "room: <= 4"), 3, "lacks this limit"),
        (shop("a <= 4", "hall: >= 4"), 3, "lacks this limit"),
        (shop("a <= 4", "a = -4"), 3, "row or replace"),
        (shop("a <= 4", "0 a <= 4"), 3, "factor 0"),
        (shop("a <= 4", "3 <= 4"), 3, "no variable"),
        (shop("a <= 4", "\\ a <= 4"), 3, "backslash"),
        (shop("a <= 4", "/* a <= 4"), 3, "not closed"),
        (shop("int b", "free a"), 4, "bounds of 'a'"),
        (shop("int b;", "int b"), 4, "stops after"),
        (shop("max:", "/* */"), 1, "no sense"),
    ],
)
def test_what_is_not_read_exactly_is_refused_by_name(text, line, cause):
    with pytest.raises(InputError, match=f"lp_solve.*{cause}") as caught:
        read(text, "shop.lp")
    assert caught.value.line == line


def random_text(rng):
    """No sum repeats a variable, since lp_solve turns `4 >= x + x` round. Nor has the objective a
    constant, to which its MPS gives the other sign."""

    def terms(count, constant=0.3):
        parts = [
            f"{rng.choice([-3, -1, 1, 2, 4]):+}{rng.choice(['', ' '])}x{j}"
            for j in rng.choice(4, count, replace=False)
        ]
        return " ".join(parts + [f"{rng.integers(-3, 9):+}"] * (rng.random() < constant))

    lines = [f"{rng.choice(['min', 'max'])}: {terms(4, 0)};"]
    lines += [f"box{j}: -9 <= x{j} <= 9;" for j in range(4)]
    for row in range(rng.integers(1, 5)):
        left, label = terms(rng.integers(1, 4)), rng.choice(["", f"c{row}: "])
        relation = rng.choice(["<=", "<", ">=", ">", "="])
        forms = [
            f"{label}{left} {relation} {terms(rng.integers(2), 1)};",
            f"{label}{terms(0, 1)} {relation} {left};",
            f"{label}{rng.integers(-9, 1)} <= {left} <= {rng.integers(1, 12)};",
            f"c{row}: {terms(2, 0)} <= 7;\nc{row}: >= {rng.integers(-4, 4)};",
        ]
        lines.append(rng.choice(forms))
    kinds = rng.choice(["int", "bin", "free", "sec", "", ""], 4)
    lines += [f"2 <= x{j} <= 6;" for j in np.flatnonzero(kinds == "sec")]
    lines += [f"{kind} x{j};" for j, kind in enumerate(kinds) if kind]
    return "\n".join(lines) + "\n"


def optima(folder, seed):
    """Of a random file, and of the MPS that lp_solve makes of it. None if either refuses it."""
    given, converted = folder / f"{seed}.lp", folder / f"{seed}.mps"
    given.write_text(random_text(np.random.default_rng(seed)))
    command = ["lp_solve", "-parse_only", given, "-wfmps", converted]
    subprocess.run(command, capture_output=True, check=False, timeout=60)
    try:
        return [facetd.solve(path, "mip").objective for path in (given, converted)]
    except InputError:
        return None


@pytest.mark.skipif(not shutil.which("lp_solve"), reason="lp_solve is not installed")
@pytest.mark.slow
def test_random_programs_are_read_as_lp_solve_reads_them(tmp_path):
    pairs = [pair for seed in range(60) if (pair := optima(tmp_path, seed))]
    ours, theirs = zip(*pairs, strict=True)
    assert len(pairs) >= 30
    assert ours == pytest.approx(theirs, abs=1e-5)
