"""`facetd strategies` and `facetd plugins`."""

from __future__ import annotations

import inspect
import json
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from facetd.cli.output import print_warning, refusing, table
from facetd.cli.solving import SetOption
from facetd.cli.workspace import WorkspaceOption, open_workspace
from facetd.spelling import suggest

if TYPE_CHECKING:
    from collections.abc import Iterable

    from pydantic import BaseModel

    from facetd.registry import Entry
    from facetd.strategy import Library


def strategies(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME|PATH]", help="The strategy to show.")
    ] = None,
    overrides: SetOption = None,
    schema: Annotated[
        bool, typer.Option("--schema", help="Print the JSON Schema of strategies, for editors.")
    ] = False,
    workspace: WorkspaceOption = None,
) -> None:
    """List the strategies, or show one with every default."""
    from facetd.strategy import Library, build

    if schema:
        from facetd.strategy.schema import strategy_schema

        registry, library = open_workspace(workspace)
        for failure in registry.failures:
            print_warning(failure)
        typer.echo(json.dumps(strategy_schema(registry, library), indent=1))
        return
    if name is None:
        _list_strategies(Library((workspace or Path()) / "configs"))
        return
    registry, library = open_workspace(workspace)
    with refusing():
        document = library.resolve(name, overrides or ())
        data = build(document, registry).data if document.problem else document.data
    typer.echo(_as_yaml(data), nl=False)


def _as_yaml(strategy: dict[str, Any]) -> str:
    """Each listed component has one line, so that the order and the tiers can be seen."""
    import yaml

    class Dumper(yaml.SafeDumper):
        def represent_list(self, data: Iterable[Any]) -> yaml.SequenceNode:
            node = super().represent_list(data)
            for entry in node.value:
                if isinstance(entry, yaml.MappingNode):
                    entry.flow_style = True
            return node

    Dumper.add_representer(list, Dumper.represent_list)
    return yaml.dump(strategy, Dumper=Dumper, sort_keys=False, allow_unicode=True, width=120)


def _list_strategies(library: Library) -> None:
    from facetd import InputError

    rows = [("NAME", "PROBLEM", "FROM", "DESCRIPTION")]
    for name in library.names():
        try:
            document = library.resolve(name)
            problem, about = document.problem or "any", document.data.get("description") or ""
        except InputError as error:
            problem, about = "?", f"error: {error}"
        origin = "installed" if library.is_shipped(name) else "workspace"
        rows.append((name, problem, origin, " ".join(str(about).split())))
    typer.echo(table(rows))


def plugins(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]",
            help="A component, a plugin, a kind such as separators, or the section loop or input.",
        ),
    ] = None,
    workspace: WorkspaceOption = None,
) -> None:
    """List the components, or show one with its options."""
    from facetd import InputError
    from facetd.engine.pipeline import LoopSettings
    from facetd.intake import IntakeOptions
    from facetd.registry import KINDS

    sections: dict[str, type[BaseModel]] = {"loop": LoopSettings, "input": IntakeOptions}
    if name in sections:
        typer.secho(f"The section {name}", bold=True)
        _show_options(sections[name], in_full=True)
        return
    registry, _ = open_workspace(workspace)
    for failure in registry.failures:
        print_warning(failure)
    kinds = {f"{noun.replace(' ', '_')}s": kind for kind, noun in KINDS.items()}
    named = [entry for entry in registry.entries() if name in (entry.name, entry.plugin)]
    with refusing():
        known = [*kinds, *registry.plugins, *(entry.name for entry in registry.entries())]
        if name is not None and name not in known and not named:
            raise InputError(f"there is no component or plugin '{name}'", suggest(name, known))
    chosen = named or [e for e in registry.entries() if name is None or e.kind is kinds.get(name)]
    for kind, noun in KINDS.items():
        if entries := [entry for entry in chosen if entry.kind is kind]:
            typer.secho(f"{noun.capitalize()}s", bold=True)
            for entry in entries:
                _show_component(entry, in_full=bool(named))
            typer.echo()
    if name is None:
        loaded = (f"{plugin} {version}" for plugin, version in registry.plugins.items())
        typer.echo(f"Plugins: {', '.join(loaded)}")
        typer.echo("`facetd plugins NAME` explains a component's options.")


def _show_component(entry: Entry, *, in_full: bool) -> None:
    from facetd.api import Problem

    component = entry.component
    served = f", for {', '.join(entry.problems)}" if entry.problems else ""
    typer.echo(f"  {typer.style(entry.name, bold=True)} (plugin {entry.plugin}{served})")
    about = inspect.cleandoc(component.__doc__ or "")
    _indented(about if in_full else about.partition("\n\n")[0], 6)
    if in_full and entry.kind is Problem:
        arguments = list(inspect.signature(component.build).parameters)[1:]
        _indented(f"facetd.model({', '.join([repr(entry.name), *arguments])})", 6)
        _indented(inspect.cleandoc(component.build.__doc__ or ""), 10)
    _show_options(component, in_full=in_full)


def _show_options(model: type[BaseModel], *, in_full: bool) -> None:
    from facetd.strategy.builder import describe
    from facetd.strategy.option_help import option_help

    settings, about = [], option_help(model) if in_full else {}
    for key, field in model.model_fields.items():
        default = None if field.is_required() else field.get_default(call_default_factory=True)
        shown = "required" if field.is_required() else json.dumps(describe(default))
        settings.append(f"{key}: {shown}")
        if in_full:
            _indented(settings[-1], 6)
            _indented(about[key], 10)
    if not in_full:
        _indented(", ".join(settings), 6)


def _indented(text: str, spaces: int) -> None:
    if text:
        typer.echo(textwrap.indent(text, " " * spaces))
