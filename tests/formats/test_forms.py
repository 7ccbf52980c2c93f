"""Forms of files that are easy to misread."""

import tracemalloc

import pytest

from facetd.api import InputError
from facetd.strategy.loader import parse, read_text

VANS = "van,p,q,r\n{}a,,11,8\nb,8,,7\n"
TRIANGLE = "from,to\nZoë,Bo\nBo,Cy\n"


@pytest.mark.parametrize(
    ("content", "problem", "objective"),
    [
        ("inf,11,8\n8,inf,7\n", "assignment", 16),
        ("van,north,east,west\na,9,11,8\nb,8,9,9\n", "assignment", 16),
        ("Year,2024\n" + VANS.format(""), "assignment", 16),
        ("```csv\n" + VANS.format("") + "```\n", "assignment", 16),
        ("| x | y |\n|---|---:|\n| 0 | 0 |\n| 3 | 4 |\n", "tsp", 10),
        ("Who,,\ncost,job,worker,note\n4,mow,Ada,ok\n3,dig,Bo,\n", "assignment", 7),
        ("z,y,w,cost,column\n0,1,1,5,A\n1,0,0,4,B\n1,1,1,12,C\n", "set-partitioning", 9),
        ("weight,value,item\n2,9,tent\n1,8,bag\n2,,capacity\n", "knapsack", 9),
        ("# made 2024\n2 5\n9 4\n8 3\n", "knapsack", 9),
        ("% made 2024\n2 2\n5 2 1 2\n4 1 1\n", "set-partitioning", 5),
        ("p\xa0edge\xa02\xa01\ne\xa01\xa02\n", "max-clique", 2),
        (TRIANGLE + "Cy,Zoe\u0308\n", "max-clique", 3),
        (TRIANGLE.encode() + "Cy,Zoë\n".encode("cp1252"), "max-clique", 3),
    ],
)
def test_forms_that_need_no_strategy(solve, content, problem, objective):
    result = solve(content)
    assert (result.problem, result.objective) == (problem, objective)


@pytest.mark.parametrize("units", [",-,-,-\n", ",EUR,EUR,EUR\n", "unit,(min),[h],€\n"])
def test_a_row_of_units_is_skipped_with_a_warning(solve, units):
    result = solve(VANS.format(units))
    assert result.objective == 16
    assert "Line 2 was taken as a row of units" in result.warnings[0]


@pytest.mark.parametrize("text", [VANS.format("c,-,-,-\n"), "p,q,r\n-,-,-\n1,2,3\n"])
def test_a_row_of_forbidden_pairs_is_not_one_of_units(solve, text):
    assert solve(text, "assignment").status == "infeasible"


@pytest.mark.parametrize(
    ("text", "strategy", "objective"),
    [
        ("x y\n0 0\n3 0\n# 50 50\n3 4\n", "tsp", 12),
        ("# x y\n# 50 50\n0 0\n3 0\n3 4\n  #\t9 9\n#\n", "tsp", 12),
        ('# d 50 50\na 0 0\n# 5" off\n"b" 3 0\nc 3 4\n', "tsp", 12),
        ("Stops in 2024\n# lat lon\n0 0\n0 180\n", "tsp", pytest.approx(40030.2, abs=0.1)),
        ("# my graph\nfrom to\na b\n# some note\nb c\n", "max-cut", 2),
    ],
)
def test_a_comment_among_words_is_no_row(solve, text, strategy, objective):
    result = solve(text, strategy)
    assert (result.objective, result.warnings) == (objective, [])


def test_a_row_of_cells_that_looks_like_a_comment_counts_with_a_warning(solve):
    result = solve("# name,x,y\na,0,0\n# 5 High St,3,4\n")
    assert result.objective == 10
    assert result.warnings[0].startswith("Line 3 starts with '#'")


def test_labels_in_the_last_column(solve):
    assert solve("c,b,a,\n5,3,0,a\n4,0,3,b\n0,4,5,c\n", "tsp").objective == 12


def test_markers_in_small_letters_keep_variables_integer(solve):
    columns = " m 'marker' 'intorg'\n x cost -1 room 2\n m 'marker' 'intend'\n"
    text = "name\nrows\n n cost\n l room\n"
    text += f"columns\n{columns}rhs\n r room 5\nbounds\n up b x 9\nendata\n"
    assert solve(text).objective == -2


@pytest.mark.parametrize(
    ("text", "strategy", "cause"),
    [
        ("van,p,q\n,-,-\n1,3,4\n2,5,7\n", "assignment", "line 2.*neither a label nor a cost"),
        ("id,to,p,q\n1,a,9,8\n2,b,7,9\n", "assignment", "not a number|not assignment|no known"),
        ("2,,\n1,2,3\n4,5,6\n", "assignment", "line 1.*size of the table"),
        ("from,to,cost\na,b,1\nTotal,all,1\n", "max-cut", "line 3.*summary"),
        ("2 5\n9,5 4\n8 3\n", "knapsack", "line 2.*decimal mark"),
        ("hours,cost,to,from\n9,4,Bo,Ada\n3,6,Cy,Ada\n", None, "which problem"),
        ("city,a,b,c\n,0,3,5\n,3,0,4\n,5,4,0\n", None, "which problem"),
        ("# made 2024\n2\n1 2\n3 4\n", None, "assignment or linear-ordering"),
        ("4,3,\n1,2,5\n2,3,1\n3,4,2\n", None, "which problem"),
    ],
)
def test_doubtful_forms_are_refused(solve, text, strategy, cause):
    with pytest.raises(InputError, match=cause):
        solve(text, strategy)


@pytest.mark.parametrize(
    ("text", "strategy"),
    [
        ("3 {}\n5 2 1 2\n", "set-partitioning"),
        ("{} 1\n5 2 1 2\n", "set-packing"),
        ("p edge {} 1\ne 1 2\n", "max-clique"),
        ("p asn {} 1\na 1 2 3\n", "assignment"),
        ("{} 1\n1 2 3\n", "max-cut"),
        ("{} 9\n1 2\n", "knapsack"),
        ("{}\n1 2\n", "assignment"),
        ("{}\n1 2\n", "linear-ordering"),
        ("DIMENSION : {}\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n", "tsp"),
    ],
)
def test_a_stated_size_takes_no_memory(solve, text, strategy):
    with pytest.raises(InputError):  # Loads the plugins before memory is traced.
        solve(text.format(10**8 + 1), strategy)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"line \d.*90,?000,?000"):
            solve(text.format(90_000_000), strategy)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("limit", "low", "high"), [("BYTES", 100, 1000), ("DEPTH", 199, 200), ("VALUES", 199, 200)]
)
def test_the_limits_on_yaml_can_be_set(tmp_path, monkeypatch, limit, low, high):
    path, variable = tmp_path / "deep.yaml", f"FACETD_YAML_MAX_{limit}"
    path.write_text("[" * 200 + "]" * 200)
    monkeypatch.setenv("FACETD_YAML_MAX_DEPTH", "200")
    monkeypatch.setenv(variable, str(high))
    assert str(parse(read_text(path), path.name).plain()) == path.read_text()
    for refused in (low, 0, "many"):
        monkeypatch.setenv(variable, str(refused))
        with pytest.raises(InputError, match=variable):
            parse(read_text(path), path.name)
