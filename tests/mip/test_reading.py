"""The rules by which MPS and LP files are read or refused."""

import math
import re

import pytest

import facetd
from facetd.api import InputError
from facetd.intake import FileSource
from facetd.intake.options import IntakeOptions
from facetd_plugins.generic.formats.program_text import program_format
from tests.mip.writers import as_read_by_us, read

INF = math.inf
LP = """Maximize
 gain: 3 a + 2 b
Subject To
 room: a + 2 b <= 9
Bounds
 a <= 4
Generals
 b
End
"""
MPS = """NAME shop
OBJSENSE
    MAX
ROWS
 N gain
 L room
COLUMNS
 a gain 3 room 1
 M 'MARKER' 'INTORG'
 b gain 2 room 2
 M 'MARKER' 'INTEND'
RHS
 rhs room 9
BOUNDS
 UP bnd a 4
 PL bnd b
ENDATA
"""
GUROBI = "\\ LP format - for model browsing.\n"
SHOP = "max", 0, {"a": (3, 0, 4, False), "b": (2, 0, INF, True)}, [({"a": 1, "b": 2}, -INF, 9)]


def changed(text, old, new):
    assert old in text
    return text.replace(old, new)


def lp(old, new):
    return changed(LP, old, new)


def mps(old, new):
    return changed(MPS, old, new)


@pytest.mark.parametrize(
    "text",
    [
        LP,
        LP.lower() + "Thank you.",
        "\\* shop *\\\nMAX 3a+2b \\ gain\ns.t. a+2b=<9\nbound 4>=a\nint b\nend",
        "Maximize:\n 3 a + 2 b\nSubject to:\n a + 2 b < 9\nBounds:\n a <= 4\nGenerals:\n b\nEnd",
        lp("room:", "2-room-limit :"),
        lp("room:", "bounds:"),
        lp("gain: ", "max:\n"),
        lp("a + 2 b <=", "+a\n+ 3 b - 1e0 b + 0\n<=\n"),
        lp("+ 2 b <= 9", "- - 2 b <= +9"),
        lp("a + 2 b <= 9", "9 >= a + 2 b"),
        lp("a + 2 b <= 9", "-inf <= a + 2 b <= 9"),
        lp("Subject To", "Subject To\nLazy Constraints 2"),
        lp("Subject To", "Subject To\nUser Cuts"),
        lp(" a <= 4", " 0 <= a <= 4\n b <= 1e30"),
        lp("2 b", "2\xa0b"),
        lp("2 b", "2 * b").replace("3 a", "3*a"),
        mps("room 1", "room 1\n a room 0"),
        lp("End", "semi\n a\nsos\nend"),
        MPS,
        MPS.lower() + "Thank you.",
        mps("\n ", "\n"),
        mps("\n", "\n\t"),
        mps("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"),
        mps("OBJSENSE", "OBJSEN"),
        mps("NAME shop\nOBJSENSE\n    MAX", "OBJSENSE\n MAX\nNAME"),
        mps("ROWS\n", "OBJNAME\n gain\nROWS\n N hours\n").replace("room 1", "room 1\n a hours 7"),
        mps("ROWS\n", "OBJNAME gain\nROWS\n N hours\n"),
        mps(" L room", "LAZYCONS\n L room"),
        mps(" L room", "USERCUTS\n L room $ the hall"),
        mps("rhs room 9", "room 0.9D1").replace("bnd ", ""),
        mps("rhs room 9", "rhs room 9 $ chairs\n* A comment"),
        mps("PL bnd b", "UI bnd b 10E20").replace(" M 'M", "*"),
        mps("ENDATA", "QUADOBJ\nENDATA"),
        mps("gain 3 room 1", f"gain 3\n{' ' * 14}room 1 $ chairs"),
    ],
)
def test_spellings_of_one_program(text):
    program, source = read(text)
    assert (as_read_by_us(program), program.logic, source.warnings) == (SHOP, None, [])


@pytest.mark.parametrize(
    "name",
    ["x[0]", "x[a-b,-1]", "x[New York]", "x(1,_2)", "x(-1)", "x#3", "größe", "km/h", "~r_1", "e1"],
)
def test_names_in_lp(name):
    assert read(lp(" b", f" {name}"))[0].column_names == ["a", name]


@pytest.mark.parametrize("name", ["bin", "gen", "end", "st", "max", "free", "bounds", "sos"])
def test_a_variable_may_be_named_like_a_keyword(name):
    text = lp("a <= 4", "a <= 4\n b >= 0").replace(" b", f" {name}")
    assert as_read_by_us(read(text)[0])[2] == {"a": SHOP[2]["a"], name: SHOP[2]["b"]}


@pytest.mark.parametrize("name", ["name", "RHS", "ROWS", "12", "$b", "MARKER"])
def test_names_in_mps(name):
    program, _ = read(mps(" b gain", f" {name} gain").replace("bnd b", f"bnd {name}"))
    assert as_read_by_us(program)[2] == {"a": SHOP[2]["a"], name: SHOP[2]["b"]}


def test_a_row_with_no_label_is_known_by_its_position():
    program, _ = read(lp("room: a + 2 b <= 9", "a >= 1\n 2 b <= 9\n r: 2 <= a + b <= 6\n - a = -3"))
    assert program.row_names == ["1", "2", "r", "4"]
    assert as_read_by_us(program)[3] == [
        ({"a": 1}, 1, INF),
        ({"b": 2}, -INF, 9),
        ({"a": 1, "b": 1}, 2, 6),
        ({"a": -1}, -3, -3),
    ]


@pytest.mark.parametrize(
    ("kind", "width", "limits"),
    [("L", 2, (7, 9)), ("L", -2, (7, 9)), ("G", -2, (9, 11)), ("E", 2, (9, 11)), ("E", -2, (7, 9))],
)
def test_ranges(kind, width, limits):
    text = mps("BOUNDS", f"RANGES\n rng room {width}\nBOUNDS").replace(" L ", f" {kind} ")
    assert as_read_by_us(read(text)[0])[3][0][1:] == limits


@pytest.mark.parametrize(
    ("text", "objective", "warning"),
    [
        (lp("gain: 3 a", "gain: -1.5 + 3 a"), 14.5, None),
        (lp("room: a", "room: 1e-17 a"), 20, None),
        (lp("Bounds", " noise: a - 1e-17 b <= 3\nBounds"), 15, "Line 5: .* not above 1e-12"),
        (mps("room 9", "room 9 gain 1.5"), 14.5, None),
        (lp("Generals\n b", "Generals\n B"), 17, "Line 8: 'B' is in no row"),
        (mps("bnd a", "bnd A"), 27, "Line 15: 'A' is in no row"),
        (lp("Generals", "Binary\n a\nGenerals"), 11, "'a' is binary"),
        (lp("a <= 4", "a <= 4\n a <= 5"), 19, "Line 7: .* The last one holds"),
        (lp("a <= 4", "a <= -1"), None, "lower bound is 0"),
        (mps("a 4", "a -1"), 7, "unbounded below"),
        (mps("UP bnd a 4", "UP bnd a -1\n LO bnd a -3"), 7, None),
        (mps(" PL bnd b\n", ""), 14, "'b' is an integer with no bounds"),
        (mps(" PL bnd b\n", "").replace("room 9", "room 3"), 9, None),
        (mps("PL bnd b", "LO bnd b 0"), 16, None),
        (mps("room 9", "room 9\n other room 3\n gain 5"), 16, "RHS set 'other' was passed over"),
        (mps("ENDATA", " UP other b 1\nENDATA"), 16, "BOUNDS set 'other' was passed over"),
        (mps(" L ", " N hours\n L ").replace("room 1", "room 1\n a hours 7"), 16, "'hours'"),
        (mps("NAME shop\nOBJSENSE\n    MAX", "*SENSE:Maximize\nNAME"), 16, "comment in line 1"),
        (lp("Subject", "\\* constant term = 3 *\\\nSubject"), 16, "constant, 3,"),
        (lp("Bounds", "\\   [and] <both>: and(<a>)\nBounds"), 16, "both is only in a comment"),
        (lp("a + 2 b <=", "a + 2 b + to-do <="), None, "'do' .* only after a hyphen"),
        (GUROBI + lp(" b", " to-do"), 16, "one name"),
    ],
)
def test_where_solvers_differ_a_warning_names_the_rule(tmp_path, text, objective, warning):
    (path := tmp_path / "shop.txt").write_text(text)
    result = facetd.solve(path, "mip")
    assert (result.objective, len(result.warnings)) == (objective, warning is not None)
    assert warning is None or re.search(warning, result.warnings[0])


def test_the_reading_names_the_format_and_the_free_rows():
    _, source = read(mps(" L room", " N hours\nUSERCUTS\n L room"))
    assert (source.format, source.passed_over) == ("MPS", ["hours"])
    assert source.remarks == ["The user cuts were taken as ordinary rows."]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (lp("a + 2 b <=", "2 (a + b) <="), 4, "parenthes"),
        (lp("a + 2 b <=", "a/2 + b <="), 4, "division"),
        (lp("a + 2 b <=", "1/2 a + b <="), 4, "division"),
        (lp("a + 2 b <=", "0,5a + b <="), 4, "comma"),
        (lp("\n b", "\n a, b"), 8, "comma"),
        (lp("\n b", "\n a,b"), 8, "comma"),
        (lp("\n b", "\n a Binary b"), 8, "heading"),
        (lp("<= 9", "<= 9;"), 4, "semicolon"),
        (lp("a + 2 b <=", "a\u2212b <="), 4, "symbol"),
        (lp("b <= 9", "b!= 9"), 4, "symbol"),
        (lp("<= 9", "<> 9"), 4, "not a relation"),
        (lp("<= 9", "<= nan"), 4, "not a number"),
        (lp("<= 9", "<= 9.1.1"), 4, "not a number"),
        (lp("<= 9", "<= 9 a\n + b >= 0"), 4, "follows the right-hand side"),
        (lp("<= 9", "<= a"), 4, "'a' is out of place"),
        (lp("<= 9", ""), 4, "breaks off after 'b'"),
        (lp("a + 2 b <=", "a 2 b <="), 4, "'2' is out of place"),
        (lp("a + 2 b <=", "a + b * 2 <="), 4, "'\\*' is out of place"),
        (lp("Bounds", " a,b >= 1\nBounds"), 5, "comma"),
        (lp("a + 2 b <=", "a + 20%b <="), 4, "unit"),
        (lp("3 a", "$3a"), 2, "unit"),
        (lp("\n b", "\n b # but not a"), 8, "backslash"),
        (lp("End", "Free\n a\nEnd"), 9, "nor a heading"),
        (lp("End", "Continuous\n a\nEnd"), 9, "nor a heading"),
        (lp("a + 2 b <=", "a + 2 <="), 4, "'2' is not a term"),
        (lp("a + 2 b <=", "3 >= a <="), 4, "does not go with"),
        (lp("a + 2 b <=", "0 <= 1\n a <="), 4, "right-hand side or a coefficient"),
        (lp("a + 2 b <=", "1e15 a <="), 4, "not below 1e15"),
        (lp("3 a", "1e20 a"), 2, "not below 1e20"),
        (lp("Subject To\n", ""), 2, "the objective breaks off"),
        (lp("a <= 4", "2 a <= 4"), 6, "a bound"),
        (lp("Generals", "Genrals"), 7, "Genrals"),
        (GUROBI + lp("a + 2 b <=", "a + -b <="), 5, "one name"),
        (GUROBI + lp("a + 2 b <=", "a + 2b <="), 5, "one name"),
        (GUROBI + lp("a + 2 b <=", "a + 0 <="), 5, "'0' is not a term"),
        (LP + "GIN a", 10, "after End"),
        (LP[:-4], 8, "cut short"),
        (mps("MAX", "MOST"), 3, "not a sense"),
        (mps("ROWS", "OBJNAME room\nROWS"), 4, "not a row of the type N"),
        (mps(" L room", " X room"), 6, "not a line of ROWS"),
        (mps(" L room", " L room\n G room"), 7, "already a row"),
        (mps("room 2", "room 1_0"), 10, "not a number"),
        (mps("room 2", "room"), 10, "not a line of COLUMNS"),
        (mps("room 2", "gain 2"), 10, "already has an entry"),
        (mps("RHS", " a room 1\nRHS"), 12, "already a column"),
        (mps("INTEND", "INTORG"), 11, "marker"),
        (mps("rhs room", "rhs hall"), 13, "'hall' is not a row"),
        (mps("room 9", "room 9 room 8"), 13, "already in RHS"),
        (mps("BOUNDS", "RANGES\n r gain 1\nBOUNDS"), 15, "no limit"),
        (mps("BOUNDS", "BONDS"), 14, "not a known section"),
        (mps("a 4", "a"), 15, "not a line of BOUNDS"),
        (mps("PL bnd b", "UP bnd a 5"), 16, "already has another bound"),
    ],
)
def test_what_is_not_understood_is_refused_at_its_line(text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(text)
    assert caught.value.line == line


@pytest.mark.parametrize(
    ("text", "line", "feature"),
    [
        (lp("3 a", "[ a ^ 2 ] / 2"), 2, "quadratic"),
        (lp("a + 2 b <=", "a * b <="), 4, "quadratic"),
        (lp("a + 2 b <=", "abs(a) <="), 4, "nonlinear"),
        (lp("End", "General Constraints\n g: a = MAX ( b , 1 )\nEnd"), 10, "General Constraints"),
        (lp("End", "PWLObj\n a: (0, 0) (1, 2)\nEnd"), 9, "piecewise"),
        (lp("Maximize", "Maximize multi-objectives"), 1, "multiple objectives"),
        (lp("Subject To", "Minimize\n a\nSubject To"), 3, "multiple objectives"),
        ("max: 3 a + 2 b;\nroom: a + 2 b <= 9;\nsos2\ns: a:1, b:2;\n", 3, "lp_solve"),
        (mps("ENDATA", "QUADOBJ\n a a 2\nENDATA"), 17, "quadratic"),
        (mps("ENDATA", "QCMATRIX room\n a a 2\nENDATA"), 17, "quadratic"),
        (MPS + "NAME shop\nQMATRIX\n a a 2\nENDATA", 19, "quadratic"),
        (mps("ENDATA", "GENCONS\n ABS g\n a\n b\nENDATA"), 17, "general constraints"),
        (mps(" N gain", " N gain 2 1 0 0"), 5, "multiple objectives"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(text, line, feature):
    with pytest.raises(InputError, match=f"{feature}.* not supported") as caught:
        read(text)
    assert caught.value.line == line


@pytest.mark.parametrize(
    "text",
    [
        "min max\n1 2\n3 4\n",
        "min max town\nst 1 2\nend 3 4\n",
        "max weight,value\n3,4\n",
        "name rows\nA 1\n",
        "name\nrows\ncolumns of text\n",
        "NAME : five\nTYPE : TSP\n",
        "max: 5\nmin: 2\n",
        "Minimum;Maximum\n1;2\n",
    ],
)
def test_other_files_are_not_claimed(text):
    assert program_format(FileSource("table.txt", text.encode(), IntakeOptions())) is None


def test_numbers_are_correctly_rounded_among_many_names():
    numbers = [repr((j + 1) / 7e3) for j in range(3000)]
    terms = " + ".join(f"{number} x{j}" for j, number in enumerate(numbers))
    program, _ = read(f"min\n {terms}\nst\n x2999 >= 1\nend")
    assert program.costs.tolist() == [(j + 1) / 7e3 for j in range(3000)]
    assert program.columns.starts[-2:].tolist() == [0, 1]
