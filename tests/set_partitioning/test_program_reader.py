import gzip

import pytest

import facetd
from facetd.api import InputError
from facetd.intake import open_source
from facetd_plugins.set_partitioning.program_reader import SetProgramReader

MPS = """NAME t
ROWS
 N cost
 E r1
 E r2
COLUMNS
 M 'MARKER' 'INTORG'
 a cost 3 r1 1
 b cost 4 r2 1
 c cost 6 r1 1
 c r2 1
 M 'MARKER' 'INTEND'
RHS
 R r1 1 r2 1
BOUNDS
 PL B a
 UP B b 1
ENDATA
"""
LP = """Minimize
 o: 3 a + 4 b + 6 c
Subject To
 r1: a + c = 1
 r2: b + c = 1
Binary
 a b c
End
"""


@pytest.fixture
def write(tmp_path):
    def written(content, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return written


@pytest.mark.parametrize(
    ("content", "objective", "columns"),
    [
        (MPS + "notes\n", 6, ["c"]),
        (gzip.compress(MPS.replace("\n", "\r\n").encode("utf-16"), mtime=0), 6, ["c"]),
        (MPS.replace("ROWS", "OBJSENSE\n MAX\nROWS"), 7, ["a", "b"]),
        ("*SENSE:Maximize\n" + MPS, 7, ["a", "b"]),
        (MPS.replace("RHS\n", "RHS\n R cost -0.5\n"), 6.5, ["c"]),
        (MPS.replace("ENDATA", " FX B c 0\nENDATA"), 7, ["a", "b"]),
        (MPS.replace("UP B b", "FX B b"), 7, ["a", "b"]),
        (LP.replace("6 c", "6 c + 10"), 16, ["c"]),
        (LP.replace("a + c = 1", "- a - c = -1"), 6, ["c"]),
        (LP.replace("Binary", " base: 2e+1 c + 3 a <= 19\nBinary"), 7, ["a", "b"]),
    ],
)
def test_programs(write, content, objective, columns):
    result = facetd.solve(write(content))
    assert (result.problem, result.status) == ("set-partitioning", "optimal")
    assert result.objective == objective
    assert result.solution == {"columns": columns, "values": dict.fromkeys(columns, 1)}


def test_packing_and_covering_programs_need_their_strategy(write):
    packing = write(LP.replace("= 1", "<= 1").replace("Minimize", "Maximize"), "p.lp")
    covering = write(LP.replace("= 1", ">= 1"), "c.lp")
    for path, strategy, objective in [(packing, "set-packing", 7), (covering, "set-covering", 6)]:
        assert SetProgramReader().suggests(open_source(path)) == ("mip",)
        assert facetd.solve(path, strategy).objective == objective


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (MPS[:-18], 16, "cut short"),
        (MPS.replace("cost 4", "cost 4,5"), 9, "not a number"),
        (MPS.replace("cost 4", "cost nan"), 9, "not a number"),
        (MPS.replace("c r2", "c r9"), 11, "r9"),
        (MPS.replace("ENDATA", "SOS\n S1 SOS s\n a 1\n b 2\nENDATA"), None, "SOS"),
        (
            MPS.replace(" M 'MARKER' 'INTORG'\n", "").replace(" M 'MARKER' 'INTEND'\n", ""),
            None,
            "binary",
        ),
        (LP[:-6], 7, "cut short"),
        (LP.replace("b + c = 1", "b + c 1 1"), 5, "not valid LP"),
        (LP.replace("b + c = 1", "b + c + 2 = 3"), 5, "'2' is not a term"),
        (LP.replace("= 1", ">= 1"), None, "none of its constraints"),
    ],
)
def test_bad_input_gets_its_line_and_cause(write, text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        facetd.solve(write(text), "set-partitioning")
    assert caught.value.line == line


def test_a_row_in_no_column_is_named(write):
    result = facetd.solve(write(MPS.replace("PL B a", "FX B a 0\n FX B c 0")))
    assert (result.status, result.reason) == ("infeasible", "row r1 is in no column")


def test_fixed_mps_may_have_spaces_in_names(write):
    lines = ["NAME          t", "ROWS", " N  cost", " E  leg 1", "COLUMNS"]
    lines += [
        f"    {name:8}  cost      {cost:12}   leg 1     {1:12}"
        for name, cost in [("a 1", 3), ("b 1", 2)]
    ]
    lines += [
        "RHS",
        f"    R         leg 1     {1:12}",
        "BOUNDS",
        " BV B         a 1",
        " BV B         b 1",
    ]
    assert facetd.solve(write("\n".join([*lines, "ENDATA"]))).solution["columns"] == ["b 1"]
