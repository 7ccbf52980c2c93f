import os

import pytest

from facetd.api import Event, InputError, Separator
from facetd.engine.outcome import ComponentError
from facetd.registry import load_registry

PLUGIN = """
from facetd.api import Separator, hookimpl, kernel

@kernel
def answer():
    return 1

class Mine(Separator):
    name = "mine"
    problems = ()

    def separate(self, point, context):
        return answer()

@hookimpl
def facetd_separators():
    return [Mine]
"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("class Mine", "klass Mine", "SyntaxError"),
        ("@kernel", "raise SystemExit(3)", "SystemExit: 3 (bad.py, line 4)"),
        ("facetd_separators", "facetd_seperators", "Did you mean 'facetd_separators'?"),
        ("facetd_separators()", "facetd_separators(x)", "facetd_separators"),
        ("facetd_separators", "facetd_heuristics", "not a subclass of Heuristic"),
        ("@hookimpl", "", "@hookimpl"),
        ("[Mine]", "[Mine, 3]", "returned 3"),
        ("[Mine]", "Mine", "must return a list"),
        ('name = "mine"', "", "needs a name"),
        ("problems = ()", 'problems = ("tsp")', "must be a tuple"),
        ("def separate", "def seperate", "lacks the method separate"),
    ],
)
def test_a_bad_plugin_is_reported_and_skipped(tmp_path, old, new, message):
    (tmp_path / "bad.py").write_text(PLUGIN.replace(old, new))
    (tmp_path / "good.py").write_text(PLUGIN)
    registry = load_registry(tmp_path)
    [failure] = [failure for failure in registry.failures if "bad.py" in failure]
    assert message in failure
    assert registry.find(Separator, "mine").plugin == "good.py"


def test_an_edit_takes_effect_even_with_the_same_size_and_time(tmp_path):
    path = tmp_path / "mine.py"
    for answer in (1, 2, 1):
        path.write_text(PLUGIN.replace("return 1", f"return {answer}"))
        os.utime(path, (0, 0))
        separator = load_registry(tmp_path).find(Separator, "mine").component()
        assert separator.separate(None, None) == answer
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("specific", ["a.py", "z.py"])
def test_a_specific_component_beats_a_generic_one(tmp_path, specific):
    (tmp_path / "m.py").write_text(PLUGIN)
    (tmp_path / specific).write_text(PLUGIN.replace("problems = ()", 'problems = ("tsp",)'))
    registry = load_registry(tmp_path)
    assert registry.find(Separator, "mine", "tsp").plugin == specific
    assert registry.find(Separator, "mine", "mip").plugin == "m.py"


def test_a_clash_names_both_plugins(tmp_path):
    for name in ("a.py", "b.py"):
        (tmp_path / name).write_text(PLUGIN)
    with pytest.raises(InputError, match=r"a\.py and b\.py"):
        load_registry(tmp_path).find(Separator, "mine", "tsp")


def test_a_raising_listener_is_named(tmp_path):
    listener = "@hookimpl\ndef facetd_on_event(event):\n    raise KeyError(event.kind)\n"
    (tmp_path / "ear.py").write_text(PLUGIN + listener)
    with pytest.raises(ComponentError, match=r"plugin ear\.py raised KeyError: 'bound'"):
        load_registry(tmp_path).emit(Event("bound", {}))
