import json
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator

from facetd.registry import load_registry
from facetd.service.tasks.messages import Check
from facetd.service.worker.validation import check
from facetd.service.workspace import Workspace
from facetd.strategy import Library, build
from facetd.strategy.document import KEYS
from facetd.strategy.loader import parse
from tests.run.workspaces import make_workspace

SHIPPED = sorted((Path(__file__).parents[2] / "configs").glob("*.yaml"))
ODD = """
import enum
from collections.abc import Callable
from facetd import api

class Mood(enum.Enum):
    CALM = "calm"

class Odd(api.Heuristic):
    name = "odd/one ~é"
    mood: Mood = Mood.CALM
    hook: Callable = print

@api.hookimpl
def facetd_heuristics():
    return [Odd]

print("chatter")
"""


@pytest.fixture(scope="module")
def validator(tmp_path_factory):
    folder = make_workspace(tmp_path_factory.mktemp("schema"))
    (folder / "plugins/odd.py").write_text(ODD, encoding="utf-8")
    command = [sys.executable, "-m", "facetd", "strategies", "--schema"]
    printed = subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout
    return Draft7Validator(json.loads(printed))


def test_it_is_a_schema_of_every_key_with_descriptions(validator):
    Draft7Validator.check_schema(validator.schema)
    assert validator.schema["properties"].keys() == set(KEYS)
    for words in ("The empty basket.", "How often to look at it.", "The decimal mark."):
        assert words in json.dumps(validator.schema)


@pytest.mark.slow
def test_shipped_strategies_are_valid_as_written_and_with_every_default(validator):
    registry = load_registry()
    assert SHIPPED
    for path in SHIPPED:
        validator.validate(parse(path.read_text(encoding="utf-8"), path.name).plain())
        if (document := Library().resolve(path.stem)).problem:
            validator.validate(build(document, registry).data)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "limits: {time: 10m, gap: 0.5%, nodes: null}",
        "{extends: tsp, branching: {select: depth_first}}",
        "{extends: ../mine.yaml, separators: pool}",
        "{extends: basket, heuristic: [{use: nothing, tries: 2}], separators: [[idle], pool]}",
        "{problem: basket, branching: {use: committee, members: [{use: committee}]}}",
        "heuristic: {use: odd/one ~é, mood: calm}",
        "problem: {degree: 2}",
        "{extends: tsp, separators: [inherited, [gomory]], branching: {candidates: [inherited]}}",
    ],
)
def test_what_works_is_valid(validator, text):
    validator.validate(yaml.safe_load(text))


@pytest.mark.parametrize(
    "text",
    [
        "seperators: []",
        "limits: {tiem: 1}",
        "loop: {max_cuts: 0}",
        "input: {decimal: x}",
        "problem: tps",
        "separators: [[inherited]]",
        "heuristic: [pool]",
        "heuristic: [{tries: 2}]",
        "heuristic: [{use: nothing, tires: 2}]",
        "heuristic: [{use: nothing, tries: many}]",
        "heuristic: {use: odd/one ~é, mood: wild}",
        "branching: {select: deepest}",
        "branching: {use: committee, members: [pool]}",
        "{problem: tsp, heuristic: [nothing]}",
        "{problem: {use: basket}, heuristic: [chained_lk]}",
        "{extends: basket, heuristic: [chained_lk]}",
    ],
)
def test_what_is_wrong_is_not(validator, text):
    assert not validator.is_valid(yaml.safe_load(text))


@pytest.mark.slow
def test_the_daemon_keeps_it_current(tmp_path):
    workspace = Workspace(make_workspace(tmp_path))
    workspace.create()

    def written():
        check(Check(workspace, {}), load_registry(workspace.plugins))
        return workspace.schema.stat().st_ino, "CALM" in workspace.schema.read_text().upper()

    first = written()
    assert written() == first and not first[1]
    (workspace.plugins / "odd.py").write_text(ODD, encoding="utf-8")
    assert written()[1]
