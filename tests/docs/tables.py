"""The parts of the reference that the code can give, each as Markdown."""

import inspect
import json
import re
import tempfile
import typing
from pathlib import Path

import typer

from facetd import api
from facetd.api import hooks
from facetd.cli import app
from facetd.engine.pipeline import LoopSettings
from facetd.entry_points import is_built_in
from facetd.intake import IntakeOptions
from facetd.registry import KINDS, load_registry
from facetd.service.workspace import Workspace
from facetd.strategy import Library
from facetd.strategy.builder import describe
from facetd.strategy.option_help import option_help
from facetd.strategy.schema import strategy_schema
from facetd.web.app import create_app
from facetd.web.settings import WebSettings
from tests.docs.manual import ROOT

COMMANDS = typer.main.get_command(app).commands


def commands():
    rows = [(f"[`facetd {name}`](#{name})", each.help) for name, each in COMMANDS.items()]
    return _table(["Command", "Does"], rows)


def command(name):
    rows = []
    for parameter in COMMANDS[name].params:
        words = [word for word in parameter.opts if word.startswith("--")]
        placeholder = "" if parameter.default is False else parameter.name.upper()
        usage = " ".join([*words, parameter.metavar or placeholder]).strip()
        about, _, default = (parameter.help or "").partition("[default: ")
        default = default.removesuffix("]")
        if parameter.envvar:
            default = f"`${parameter.envvar}`"
        elif not default and parameter.default is not None and parameter.default is not False:
            default = f"`{parameter.default}`"
        rows.append((f"`{usage}`", default, about))
    return _table(["Argument", "Default", "Meaning"], rows)


def strategies():
    library, rows = Library(), []
    for name in sorted(path.stem for path in (ROOT / "configs").glob("*.yaml")):
        document = library.resolve(name)
        rows.append((f"`{name}`", f"`{document.problem}`", document.data["description"]))
    return _table(["Strategy", "Problem", "Description"], rows)


def keys(section=None):
    """Of a strategy, or of one of its sections."""
    schema = strategy_schema(load_registry(), Library())
    described = (schema["properties"][section] if section else schema)["properties"]
    rows = [(f"`{key}`", value["description"]) for key, value in described.items()]
    return _table(["Key", "Meaning"], rows)


def settings(section):
    model = {"loop": LoopSettings, "input": IntakeOptions}[section]
    return _options(model, model.model_fields)


def components(*noun):
    """Those of one kind. The options that all of them have are listed once."""
    kind = next(kind for kind, name in KINDS.items() if name == " ".join(noun))
    parts = ["Each has these options:", _options(kind, kind.model_fields)] * bool(kind.model_fields)
    for entry in load_registry().entries(kind):
        if is_built_in(entry.component.__module__):
            parts += _component(entry)
    return "\n\n".join(parts)


def _component(entry):
    component, kind = entry.component, entry.kind
    yield f"### `{entry.name}`"
    served = "" if kind is api.Problem else f"For {_names(entry.problems) or 'any problem'}. "
    yield served + _opening(component)
    if kind is api.Problem:
        arguments = list(inspect.signature(component.build).parameters)[1:]
        yield f"From arrays: `facetd.model({', '.join([json.dumps(entry.name), *arguments])})`."
    shared = {key: field.default for key, field in kind.model_fields.items()}
    fields = component.model_fields
    if own := [key for key in fields if key not in shared or fields[key].default != shared[key]]:
        yield _options(component, own)


def hook_list():
    rows = []
    for name, hook in vars(hooks).items():
        if hasattr(hook, "facetd_spec"):
            returned = re.findall(r"(\w+)\]", str(typing.get_type_hints(hook)["return"]))
            methods = [
                method
                for owner in returned
                for method, value in vars(getattr(api, owner)).items()
                if inspect.isroutine(value) and not method.startswith(("_", "model_"))
            ]
            rows.append((f"`{name}`", _names(returned), _names(methods), _opening(hook)))
    return _table(["Hook", "Returns subclasses of", "Their methods", "For"], rows)


def routes():
    rows = []
    for path, methods in _api_description()["paths"].items():
        for method, route in methods.items():
            query = [
                f"{each['name']}={json.dumps(each['schema']['default'])}".replace('"', "")
                for each in route.get("parameters", ())
                if each["in"] == "query"
            ]
            status = min(route["responses"])
            rows.append((f"`{method.upper()} {path}`", _names(query), status, route["description"]))
    return _table(["Route", "Query, with defaults", "Status", "Meaning"], rows)


def _options(model, names):
    about, rows = option_help(model), []
    for name in names:
        field = model.model_fields[name]
        if field.is_required():
            default = "required"
        else:
            default = f"`{json.dumps(describe(field.get_default(call_default_factory=True)))}`"
        rows.append((f"`{name}`", default, about[name]))
    return _table(["Option", "Default", "Meaning"], rows)


def _opening(documented):
    """The first paragraph of its own docstring."""
    return " ".join(inspect.cleandoc(documented.__doc__ or "").partition("\n\n")[0].split())


def _names(names):
    return ", ".join(f"`{name}`" for name in names)


def _table(header, rows):
    def line(cells):
        return f"| {' | '.join(map(_cell, cells))} |"

    return "\n".join([line(header), "|---" * len(header) + "|", *map(line, rows)])


def _cell(text):
    return " ".join(text.split()).replace("|", "\\|")


def _api_description():
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(Path(folder))
        workspace.create()
        return create_app(workspace, WebSettings(), lambda: None).openapi()
