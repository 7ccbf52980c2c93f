"""The public surface, a line for each thing with the names of its parts.

`python -m tests.released.surface` adds what is new to `surface.txt`.
"""

import dataclasses
import inspect
import tempfile
from pathlib import Path

import typer

import facetd
from facetd import api, testing
from facetd.api import hooks
from facetd.cli import app
from facetd.engine.pipeline import Limits, LoopSettings
from facetd.entry_points import is_built_in
from facetd.intake import IntakeOptions
from facetd.registry import KINDS, load_registry
from facetd.service.workspace import Workspace
from facetd.strategy.document import KEYS
from facetd.web.app import create_app
from facetd.web.settings import WebSettings
from facetd_plugins import graphs, tsp

RECORD = Path(__file__).with_name("surface.txt")


def recorded():
    lines = (line.partition(" =") for line in RECORD.read_text().splitlines())
    return {thing: parts.split() for thing, _, parts in lines}


def current():
    return dict([*_python(), *_commands(), *_strategies(), *_routes()])


def _python():
    for module in (facetd, api, testing, graphs):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isfunction(value):
                yield f"{path}()", _parameters(value)
            elif inspect.isclass(value) and value.__module__.startswith("facetd"):
                yield from _class(path, value)
            else:
                yield path, []
    for name in tsp.__all__:
        yield f"{tsp.__name__}.{name}()", _parameters(getattr(tsp, name))
    yield "hooks", [name for name in vars(hooks) if name.startswith("facetd_")]


def _class(path, owner):
    members = {*vars(owner), *inspect.get_annotations(owner)} - {"model_config"}
    members.discard("model_post_init")  # pydantic adds it to a class with private attributes.
    public = sorted(name for name in members if not name.startswith("_"))
    yield path, public
    if hasattr(owner, "_fields"):
        yield f"{path}()", list(owner._fields)
    elif inspect.isfunction(start := vars(owner).get("__init__")) and _parameters(start):
        yield f"{path}()", _parameters(start)
    for name in public:
        if inspect.isroutine(method := getattr(owner, name, None)) and _parameters(method):
            yield f"{path}.{name}()", _parameters(method)


def _parameters(function):
    """A required one ends in `!`."""
    return [
        name + "!" * (parameter.default is parameter.empty)
        for name, parameter in inspect.signature(function).parameters.items()
        if name != "self"
        and parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    ]


def _commands():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}", [word for option in command.params for word in option.opts]


def _strategies():
    configs = Path(__file__).parents[2] / "configs"
    yield "strategies", sorted(path.stem for path in configs.glob("*.yaml"))
    yield "keys", list(KEYS)
    yield "keys of limits", [field.name for field in dataclasses.fields(Limits)]
    yield "keys of loop", list(LoopSettings.model_fields)
    yield "keys of input", list(IntakeOptions.model_fields)
    for entry in load_registry().entries():
        if is_built_in(entry.component.__module__):
            for problem in entry.problems or ["any problem"]:
                yield f"{KINDS[entry.kind]} {entry.name} for {problem}", _options(entry)
            if entry.kind is api.Problem:
                yield f"facetd.model {entry.name}()", _parameters(entry.component.build)


def _options(entry):
    return [key for key in entry.component.model_fields if key not in entry.kind.model_fields]


def _routes():
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(Path(folder))
        workspace.create()
        description = create_app(workspace, WebSettings(), lambda: None).openapi()
    for path, methods in description["paths"].items():
        for method, route in methods.items():
            yield f"{method.upper()} {path}", [each["name"] for each in route.get("parameters", ())]
    for name, shape in description["components"]["schemas"].items():
        yield f"JSON {name}", list(shape.get("properties", ()))


if __name__ == "__main__":
    surface = recorded()
    for thing, parts in current().items():
        surface[thing] = list(dict.fromkeys([*surface.get(thing, ()), *parts]))
    RECORD.write_text(
        "".join(" ".join([thing, "=", *surface[thing]]) + "\n" for thing in sorted(surface))
    )
