"""A problem is chosen on evidence, and the result says which."""

import json

import pytest
from typer.testing import CliRunner

import facetd
from facetd.api import InputError
from facetd.cli import app

STOPS = "name,lat,lon,phone\nAyr,55.46,-4.63,1\nBath,51.38,-2.36,2\nEly,52.4,0.26,3\n"
PROGRAM = "Maximize\n x + y\nSubject To\n x + 2 y <= 4\n x <= 2\nEnd\n"


def choices_for(solve, text, strategy=None):
    with pytest.raises(InputError) as refusal:
        solve(text, strategy)
    return [choice.strategy or choice.problem for choice in refusal.value.choices]


@pytest.mark.parametrize(
    ("text", "likeliest"),
    [
        ("0,3,5,7\n3,0,4,8\n5,4,0,9\n7,8,9,0\n", "tsp"),
        ("0,3,5,7\n2,0,4,8\n5,4,0,9\n7,8,9,0\n", "atsp"),
        ("6,3,5,7\n2,8,4,8\n5,4,1,9\n7,8,9,2\n", "assignment"),
        ("0,1,1,0\n1,0,1,0\n1,1,0,1\n0,0,1,0\n", "max-clique"),
        ("from,to,km\na,b,3\nb,c,4\na,c,5\n", "tsp"),
        ("from,to,weight\na,b,3\nb,c,4\na,c,5\n", "max-cut"),
        ("0 1\n1 2\n2 3\n3 4\n2 4\n0 5\n", "max-clique"),
        ("shop,p,q\na,5.5,1\nb,2.5,7\nc,9.5,3\nd,1.5,4\n", "tsp"),
    ],
)
def test_the_likeliest_problem_is_offered_first(solve, text, likeliest):
    assert choices_for(solve, text)[0] == likeliest


@pytest.mark.parametrize(
    "text",
    [
        "shop,parcels,kg,minutes,zone\na,4,10,9,1\nb,2,5,8,2\nc,7,17,13,1\n",
        ",parcels,kg,minutes,zone\n0,4,10,9,1\n1,2,5,8,2\n2,7,17,13,1\n",
        "shop,foo,bar,baz,qux\na,4,1000.5,9,1\nb,2,2000.5,8,2\nc,7,1700.5,13,1\n",
        "".join(f"{k},{7 * k % 5 + 20},{3 * k % 7 + 30},9,4\n" for k in range(1, 8)),
    ],
)
def test_a_table_is_no_assignment_for_want_of_another_claim(solve, text):
    assert "assignment" in choices_for(solve, text)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("7,60\n4,35\n2,20\n9,14\n", "tsp"),
        ("swimmer,back,breast,fly,free\nAl,37,43,33,29\nBo,32,33,28,26\n", "assignment"),
        ("from,to\na,b\nb,c\n", "max-clique"),
    ],
)
def test_a_choice_by_shape_alone_gets_a_warning(solve, text, problem):
    result = solve(text)
    assert (result.problem, "The file does not say so" in result.warnings[0]) == (problem, True)
    assert solve(text, problem).warnings == []


def test_jobs_may_be_called_x_y_and_z(solve):
    assert solve("worker,x,y,z\na,1,2,3\nb,3,1,2\nc,2,2,1\n").objective == 3


def test_keywords_beat_any_guess_about_a_table(solve):
    assert (solve(PROGRAM).problem, choices_for(solve, PROGRAM, "tsp")[0]) == ("mip", "mip")
    with pytest.raises(InputError, match="line 2: this is a QUBO"):
        solve("c two\np qubo 0 2 2 1\n0 0 -1\n1 1 -1\n0 1 3\n")


def test_a_file_that_does_not_fit_is_told_what_the_problem_needs(solve):
    with pytest.raises(InputError, match=r"looks like tsp, not knapsack.*item,profit,weight"):
        solve(STOPS, "knapsack")


def test_the_reading(solve):
    assert solve(STOPS).reading == {
        "format": "CSV",
        "reader": "point_table",
        "problem": "tsp",
        "why": "the columns 'lat' and 'lon' hold coordinates",
        "columns": {"label": "name", "latitude": "lat", "longitude": "lon"},
        "passed_over": ["phone"],
        "remarks": [],
        "unit": "km",
        "choices": [],
    }
    assert solve(STOPS, "matching").reading["why"] == "the strategy matching is for it"


def test_columns_by_flag_and_by_sidecar_reach_a_proof(tmp_path):
    (path := tmp_path / "stops.csv").write_text(STOPS.replace("lat,lon", "no,yes"))
    flags = ["--column", "latitude=no", "--column", "longitude=3"]
    checked = CliRunner().invoke(app, ["check", str(path), *flags])
    assert checked.exit_code == 0
    for line in ["latitude=no, longitude=yes", "passed over  phone", "tsp, because the columns"]:
        assert line in checked.stdout
    solved = CliRunner().invoke(app, ["solve", str(path), "--json", *flags])
    path.with_name("stops.csv.yaml").write_text("input: {columns: {latitude: 'no', longitude: 3}}")
    result = facetd.solve(path, proof=True)
    assert result.objective == pytest.approx(json.loads(solved.stdout)["objective"])
    assert facetd.verify(path, result).holds


def test_a_flag_that_names_no_role(tmp_path):
    checked = CliRunner().invoke(app, ["check", str(tmp_path), "--column", "lat"])
    assert (checked.exit_code, "ROLE=NAME" in checked.output) == (2, True)
