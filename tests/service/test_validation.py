import pytest

from facetd.registry import load_registry
from facetd.service.tasks.messages import Check
from facetd.service.worker.validation import check

BASE, CHILD, BROKEN = "problem: basket", "extends: base", "problem: basket\nlimts: {}"
EDITED = CHILD + "\nlimits: {nodes: 5}"
GOOD = {"base": BASE, "child": CHILD}
RENAMED = {"new": BASE, "child": "extends: new"}


def checked(site, good, wanted):
    for name, text in wanted.items():
        site.write(f"configs/{name}.yaml", text)
    (site.workspace.configs / "basket.yaml").unlink(missing_ok=True)
    return check(Check(site.workspace, good), load_registry(site.workspace.plugins))


@pytest.mark.parametrize(
    ("good", "wanted", "used", "notice"),
    [
        (GOOD, {"base": BROKEN, "child": EDITED}, {"base": BASE, "child": EDITED}, "limts"),
        (GOOD, {"child": CHILD}, GOOD, "no strategy 'base'"),
        (GOOD, RENAMED, RENAMED, None),
        (GOOD, {}, {}, None),
        ({}, {"new": BROKEN}, {"new": BROKEN}, "new does not work"),
        ({}, {"tsp": "limts: {}"}, {}, "last good version of the strategy tsp"),
        ({}, {"brief": "limits: {time: 1}"}, {"brief": "limits: {time: 1}"}, None),
    ],
)
def test_edits_are_taken_unless_they_break_a_working_strategy(site, good, wanted, used, notice):
    reply = checked(site, good, wanted)
    assert reply.texts == used
    assert notice in " ".join(reply.notices) if notice else reply.notices == []


def test_a_comment_gives_failed_jobs_no_new_chance(site):
    plain = checked(site, {}, GOOD).environment
    assert checked(site, GOOD, GOOD | {"child": CHILD + " # Why."}).environment == plain
    assert checked(site, GOOD, GOOD | {"child": EDITED}).environment != plain
