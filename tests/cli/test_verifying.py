import json
import shutil
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import facetd
from facetd.cli import app
from facetd.proof.certificate import Certificate
from tests.run.workspaces import make_workspace

INSTANCES = Path(__file__).parents[2] / "instances"
PLUGIN = """
from facetd.api import CutCheck, LinearCut, ProofError, Separator, Sparse, hookimpl
import numpy as np

class AtMostTwo(LinearCut):
    family = "at_most_two"

class Finder(Separator):
    name = "at_most_two"
    def separate(self, point, context):
        return [AtMostTwo(range(4), 1, 2)] if point.values.sum() > 2.1 else []

class Check(CutCheck):
    family = "at_most_two"
    def validate(self, data, rhs):
        if rhs < 2:
            raise ProofError("two items fit")
    def matrix(self, witnesses, keys):
        return Sparse.from_dense(np.ones((len(witnesses), len(keys))))

@hookimpl
def facetd_separators():
    return [Finder]

@hookimpl
def facetd_proof_checks():
    return [Check]
"""
PROGRAM = "max\n obj: 5 a + 6 b + 7 c + 8 d\nst\n r: 4 a + 4 b + 4 c + 4 d <= 11\n{} a b c d\nend\n"


def run(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments])


@pytest.fixture
def solved(tmp_path):
    file = Path(shutil.copy(INSTANCES / "spp-crew.txt", tmp_path))
    assert run("solve", file, "--proof", "--out", tmp_path / "out").exit_code == 0
    return file, tmp_path / "out"


def test_a_proof_is_written_and_holds(solved):
    result = json.loads((solved[1] / "result.json").read_text())
    assert "reducer 'set_reductions'" in result["proof"]["left_out"]
    assert "proof      holds" in run("verify", *solved).stdout
    answer = run("verify", *solved, "--json")
    found = json.loads(answer.stdout)
    assert (answer.exit_code, found["holds"], found["absolute_gap"]) == (0, True, "0")
    assert (found["bound"], found["third_party"]) == (str(result["objective"]), [])
    assert found["reading"]["problem"] == "set-partitioning"


def test_a_changed_file_is_refused(solved):
    solved[0].write_text(solved[0].read_text() + "\n")
    answer = run("verify", *solved)
    assert answer.exit_code == 1
    assert "DOES NOT HOLD: spp-crew.txt is not the file that was solved" in answer.stdout


@pytest.mark.parametrize("name", ["result.json", "proof.facetd", "../spp-crew.txt"])
@pytest.mark.parametrize("content", [None, b""])
def test_a_missing_or_empty_file_is_bad_input(solved, name, content):
    path = solved[1] / name
    path.unlink() if content is None else path.write_bytes(content)
    answer = run("verify", *solved, "--json")
    assert answer.exit_code == 2
    assert path.name in json.loads(answer.stdout)["error"]


def test_a_plain_run_removes_the_earlier_proof(solved):
    run("solve", solved[0], "--out", solved[1])
    assert not (solved[1] / "proof.facetd").exists()
    assert "has no proof" in run("verify", *solved).stderr


def test_a_third_party_check_is_listed_and_needed(tmp_path):
    (tmp_path / "plugins").mkdir()
    (tmp_path / "plugins/mine.py").write_text(PLUGIN)
    (file := tmp_path / "four.lp").write_text(PROGRAM.format("binary\n"))
    strategy = {"problem": "mip", "separators": ["at_most_two"], "proof": True}
    result = facetd.solve(file, strategy, workspace=tmp_path)
    found = facetd.verify(file, result, workspace=tmp_path)
    assert (found.bound, found.third_party) == (15, ["Check of the plugin mine.py"])
    with pytest.raises(facetd.InputError, match="'at_most_two', which no plugin can check"):
        facetd.verify(file, result)


def test_what_proofs_do_not_cover_is_refused(tmp_path):
    (file := tmp_path / "general.lp").write_text(PROGRAM.format("general\n"))
    with pytest.raises(facetd.InputError, match="all binary"):
        facetd.solve(file, proof=True)
    with pytest.raises(facetd.InputError, match="no proofs for the problem basket"):
        facetd.solve(file, "basket", proof=True, workspace=make_workspace(tmp_path))
    with pytest.raises(facetd.InputError, match="true or false"):
        facetd.solve(file, overrides=["proof=maybe"])


def test_real_costs_get_an_exact_gap():
    model = facetd.model("assignment", np.random.default_rng(0).random((9, 9)))
    result = facetd.solve(model, proof=True)
    found = facetd.verify(model, result)
    assert found.objective == pytest.approx(result.objective)
    assert 0 <= found.absolute_gap == found.objective - found.bound < Fraction(1, 10**7)


def test_a_result_of_another_format_is_refused(solved):
    path = solved[1] / "result.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format": 2}))
    outcome = run("verify", *solved)
    assert outcome.exit_code == 2
    assert "format" in outcome.output


def test_a_proof_may_have_no_option_that_its_result_hides(tmp_path):
    (file := tmp_path / "costs.csv").write_text("1,5,9\n7,2,8\n6,4,3\n")
    result = facetd.solve(file, "assignment", proof=True, overrides={"problem.maximise": True})
    assert facetd.verify(file, result).holds
    result.resolved_strategy["problem"] = "assignment"
    assert "the proof's `problem` is not" in facetd.verify(file, result).failure


@pytest.mark.parametrize("key", ["input_sha256", "resolved_strategy"])
def test_a_result_must_say_what_it_is_about(solved, key):
    path = solved[1] / "result.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {key: "0"}))
    assert run("verify", *solved).exit_code == 1


def test_options_that_were_not_applied_to_a_model_are_not_reported():
    model = facetd.model("assignment", np.eye(3))
    result = facetd.solve(model, proof=True)
    certificate = Certificate.from_bytes(result.files["proof.facetd"])
    certificate.header.reading = {"problem": {"use": "assignment", "maximise": True}}
    result.files["proof.facetd"] = certificate.to_bytes()
    assert facetd.verify(model, result).reading == {"problem": "assignment"}


def test_the_gap_is_also_given_relative_to_the_objective(tmp_path):
    (stops := tmp_path / "stops.csv").write_text("x,y\n0,0\n900,10\n800,700\n30,600\n400,350\n")
    out = tmp_path / "out"
    assert run("solve", stops, "--proof", "--out", out).exit_code == 0
    found = facetd.verify(str(stops), str(out))
    share = f"or {float(found.absolute_gap / found.objective):.3g} of the objective"
    assert share in run("verify", stops, out).output
