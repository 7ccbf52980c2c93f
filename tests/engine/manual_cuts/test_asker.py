import re
import time
from pathlib import Path

import pytest

from facetd.registry import load_registry
from facetd.run.job import Job
from facetd.strategy import Library
from tests.engine.manual_cuts.people import COMB, TYPED_COMB, Person, prism, ring, solve, trying

UNCHECKED = "could not be checked"


class Checkpoint:
    interval, data = 60.0, None

    def load(self):
        return self.data

    def save(self, data):
        self.data = data


def test_a_selected_cut_closes_the_gap_with_no_warning():
    person = trying(COMB | {"action": "check"}, COMB)
    result = solve(prism(), person)
    assert (person.questions[0].lp_value, person.questions[0].bound) == (9, 9)
    assert [(v.checked, v.closed) for v in person.verdicts[:2]] == [(True, False), (True, True)]
    assert person.verdicts[0].cut.violation == pytest.approx(1)
    assert (result.status, result.objective, result.root_bound) == (
        "optimal",
        10,
        pytest.approx(10),
    )
    assert (result.warnings, result.counters["cuts_by_hand"]) == ([], 1)


def test_a_typed_cut_is_checked_or_named_in_the_result():
    hole = solve(ring(5), trying({"inequality": "x1 + x2 + x3 + x4 + x5 <= 2"}))
    assert (hole.objective, hole.warnings, hole.counters["cuts_by_hand"]) == (2, [], 1)
    comb = solve(prism(), trying({"inequality": TYPED_COMB}))
    (warning,) = comb.warnings
    assert comb.objective == 10
    assert UNCHECKED in warning
    assert "x(1,2) + x(2,3)" in warning


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ({"inequality": "x1 + x2 + x3 + x4 + x5 <= 1"}, "best solution so far violates it by 1"),
        ({"inequality": "x1 + x2 <= 1"}, "does not violate"),
        ({"inequality": "x1 + x66 <= 0"}, "no variable is called x66"),
        ({"inequality": "print(1) <= 0"}, "no variable is called print(1)"),
        ({"tool": "Comb", "sets": [[0]]}, "no tool"),
        ({"tool": "Clique", "sets": []}, "select the columns"),
        ({"tool": "Clique", "sets": [[0], [1]]}, "too many"),
        ({"tool": "Clique", "sets": [[0, 0]]}, "must differ"),
        ({"tool": "Clique", "sets": [[-1]]}, "count from 0"),
        ({"tool": "Clique", "sets": [[10**30]]}, "only 10 nodes"),
    ],
)
def test_a_bad_proposal_is_refused_and_the_question_stays(answer, cause):
    person = trying(answer)
    result = solve(ring(5, copies=2), person, "heuristic=[greedy]")
    assert cause in person.verdicts[0].refusal
    assert (len(person.questions), result.objective, result.warnings) == (1, 4, [])


def test_the_warning_outlasts_a_checkpoint_and_the_job_asks_again():
    checkpoint, answers = Checkpoint(), iter([{"inequality": "x1 + x2 <= 0.9"}])
    person = Person(lambda question: answers)
    options = {"checkpoints": lambda strategy: checkpoint}
    first = solve(ring(5), person, cancelled=lambda: len(person.questions) == 2, **options)
    assert first.status == "cancelled"
    later = trying()
    resumed = solve(ring(5), later, **options)
    assert (resumed.status, resumed.counters["resumed"]) == ("optimal", 1)
    assert later.questions[0].lp_value == pytest.approx(2.45, abs=0.06)
    assert UNCHECKED in resumed.warnings[0]


def test_a_proof_run_takes_selections_only():
    person = trying({"inequality": TYPED_COMB}, COMB)
    result = solve(prism(), person, "proof=true")
    assert "proof" in person.verdicts[0].refusal
    assert (result.objective, result.warnings) == (10, [])
    assert "human" not in str(result.proof["left_out"])
    assert result.counters["cuts_by_hand"] == 1


def test_the_wait_is_no_part_of_the_time_limit(monkeypatch):
    monkeypatch.setattr("facetd.startup._waited", 0.0)  # So that it is put back with the clock.
    clock, skipped = time.perf_counter, []
    monkeypatch.setattr(time, "perf_counter", lambda: clock() + sum(skipped))

    def after_an_hour(question):
        skipped.append(3600)
        yield COMB

    result = solve(prism(), Person(after_an_hour), "limits.time=1000")
    assert (result.status, len(skipped)) == ("optimal", 1)
    assert result.seconds.solve + result.seconds.startup < 3600


def test_unanswered_questions_time_out_and_then_end():
    person = Person(lambda question: [])
    result = solve(ring(5, copies=6), person, human="{use: human, timeout: 0.02, max_depth: null}")
    assert (result.status, result.counters["questions_timed_out"]) == ("optimal", 3)
    assert len(person.questions) == 3
    assert person.questions[-1].depth > 0


def test_without_a_page_there_is_one_warning():
    result = solve(ring(5, copies=6), None, human="{use: human, max_depth: null}")
    (warning,) = result.warnings
    assert "separator 'human' was skipped" in warning
    assert result.status == "optimal"


def test_the_manuals_plugin_asks_with_its_own_tool(tmp_path):
    manual = (Path(__file__).parents[3] / "docs/cuts-by-hand.md").read_text()
    (tmp_path / "triangles.py").write_text(re.search(r"```python\n(.*?)```", manual, re.S)[1])
    library = Library(texts={"own": "problem: tsp\nseparators: [[ask_for_triangles]]"})
    person = trying({"tool": "Triangle", "sets": [[2, 0, 1]]})
    Job(load_registry(tmp_path), library, strategy="own", cut_channel=person).run(prism())
    assert person.verdicts[0].cut.violation == pytest.approx(-0.5)
