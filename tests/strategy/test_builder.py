import pytest

from facetd.api import InputError
from facetd.engine.pipeline import Limits
from facetd.registry import load_registry
from facetd.strategy import Library, build
from tests.run.workspaces import make_workspace


@pytest.fixture(scope="module")
def registry(tmp_path_factory):
    return load_registry(make_workspace(tmp_path_factory.mktemp("workspace")) / "plugins")


def built(registry, text, problem="basket"):
    return build(Library(None, {"s": f"problem: {problem}\n{text}"}).resolve("s"), registry)


def test_nested_components_and_tiers(registry):
    strategy = built(
        registry,
        "separators: [idle, [idle, {use: faulty, every: 2}]]\n"
        "branching: {use: committee, members: [committee], select: oldest}",
    )
    pipeline = strategy.pipeline
    tiers = [[(part.name, part.every) for part in tier] for tier in pipeline.separators]
    assert tiers == [[("idle", 1)], [("idle", 1), ("faulty", 2)]]
    assert pipeline.brancher.members[0].name == "committee"
    assert pipeline.brancher.select.name == "oldest"


def test_a_list_that_nothing_below_has_inherits_nothing(registry):
    texts = {"bare": "problem: hamper", "s": "extends: bare\nseparators: [inherited, idle]"}
    pipeline = build(Library(None, texts).resolve("s"), registry).pipeline
    assert [[part.name for part in tier] for tier in pipeline.separators] == [["idle"]]


@pytest.mark.parametrize("name", Library(None).names())
def test_shipped_strategies_build_and_their_data_builds_the_same(registry, name):
    strategy = build(Library(None).resolve(name), registry)
    assert build(Library(None).resolve(strategy.data), registry).pipeline == strategy.pipeline


@pytest.mark.parametrize(
    ("text", "limits"),
    [
        ("time: 10m, gap: 0.5%, nodes: 1e5, memory: 4GB", Limits(600, 0.005, 100000, 4 * 10**9)),
        ("time: 1h 30m, gap: 1e-6, memory: 1.5 GiB", Limits(5400, 1e-6, None, 3 * 2**29)),
        ("time: 0, gap: null", Limits(0)),
    ],
)
def test_limits(registry, text, limits):
    assert built(registry, f"limits: {{{text}}}").pipeline.limits == limits


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("heuristics: []", 2, "Did you mean 'heuristic'?"),
        ("heuristic:\n- nothing\n- nothin", 4, "Did you mean 'nothing'?"),
        ("heuristic:\n- use: nothing\n  trys: 2", 4, "Did you mean 'tries'?"),
        ("heuristic:\n- use: nothing\n  tries: many", 4, "valid integer"),
        ("heuristic: {use: nothing, tries: true}", 2, "cannot be true"),
        ("heuristic: [idle]", 2, "is a separator, not a heuristic"),
        ("heuristic:\n- nothing: {tries: 1}", 3, "{use: name, option: value}"),
        ("branching:\n  use: committee\n  members: [comittee]", 4, "Did you mean 'committee'?"),
        ("loop:\n  lp_solver: nativ", 3, "Did you mean 'native'?"),
        ("separators:\n- [inherited, idle]", 3, "no list to inherit"),
        ("branching:\n  use: committee\n  members: [inherited]", 4, "no list to inherit"),
        ("heuristic:\n- nothing\n- inherited", 4, "Add `extends: basket`."),
        ("heuristic: [inherit]", 2, "Did you mean 'inherited'?"),
        ("loop: 3", 2, "`key: value` pairs"),
        ("input:\n  encoding: klingon", 3, "is not an encoding"),
        ("limits:\n  tme: 3", 3, "Did you mean 'time'?"),
        ("limits:\n  time: -3", 3, "Write it like"),
        ("limits:\n  time: 1 000", 3, "Write it like"),
        ("limits:\n  nodes: 2.5", 3, "whole number"),
        ("limits:\n  memory: 4", 3, "Give it a unit"),
    ],
)
def test_a_fault_is_placed_and_explained(registry, text, line, message):
    with pytest.raises(InputError) as caught:
        built(registry, text)
    assert f"s.yaml, line {line}:" in str(caught.value)
    assert message in str(caught.value)


def test_a_component_of_another_problem(registry):
    with pytest.raises(InputError, match="'nothing' is for basket, not hamper"):
        built(registry, "heuristic: nothing", "hamper")
