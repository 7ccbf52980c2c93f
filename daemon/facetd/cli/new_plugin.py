"""`facetd new-plugin`: a package with a working component or problem, a strategy and tests."""

from __future__ import annotations

import enum
import keyword
import re
import shlex
from importlib import util
from pathlib import Path
from string import Template
from typing import TYPE_CHECKING, Annotated

import typer

from facetd.cli.output import refusing

if TYPE_CHECKING:
    from facetd.registry import Registry

_TEMPLATES = Path(__file__).with_name("templates")


class PluginKind(enum.StrEnum):
    separator = enum.auto()
    heuristic = enum.auto()
    brancher = enum.auto()
    reducer = enum.auto()
    problem = enum.auto()


_SECTIONS = {
    PluginKind.separator: "separators",
    PluginKind.heuristic: "heuristic",
    PluginKind.brancher: "branching",
    PluginKind.reducer: "reduce",
}


def new_plugin(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="Of the package and its strategy: my-cuts.")
    ],
    kind: Annotated[PluginKind, typer.Option(help="The kind of component.")] = PluginKind.separator,
    problem: Annotated[
        str, typer.Option(metavar="NAME", help="The problem it serves, if it is none itself.")
    ] = "tsp",
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A new folder.  [default: ./NAME]")
    ] = None,
) -> None:
    """Write a plugin package that works, with a strategy and tests."""
    from facetd.api import Problem
    from facetd.registry import load_registry

    folder, registry = out or Path(name), load_registry()
    with refusing():
        registry.find(Problem, problem)
        _check_name(name, registry)
        _write(folder, _files(name, kind, problem))
    typer.echo(f"Wrote {folder}. Next:\n")
    typer.echo(f"  cd {shlex.quote(str(folder))}\n  pip install -e '.[test]'\n  pytest")
    target = "example.txt" if kind is PluginKind.problem else f"FILE --strategy {name}"
    typer.echo(f"  facetd solve {target}")


def _check_name(name: str, registry: Registry) -> None:
    from facetd.api import InputError
    from facetd.strategy import Library

    module = name.replace("-", "_")
    if not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name) or keyword.iskeyword(module):
        remedy = "Use small letters, digits and hyphens, as in my-cuts."
        raise InputError(f"{name!r} cannot name a package", remedy)
    # A bare folder on the path looks like a package, but has no origin.
    found = util.find_spec(module)
    for what, taken in (
        ("a component", any(entry.name in (name, module) for entry in registry.entries())),
        ("a strategy", name in Library().names()),
        ("a plugin", module in registry.plugins),
        ("a Python module", found is not None and found.origin is not None),
    ):
        if taken:
            raise InputError(f"{name!r} is already the name of {what}", "Choose another.")


def _files(name: str, kind: PluginKind, problem: str) -> dict[str, str]:
    module = name.replace("-", "_")
    is_problem = kind is PluginKind.problem
    words = {"name": name, "module": module, "kind": kind.value, "problem": problem}
    words["Class"] = f"{module}_{kind}".title().replace("_", "")
    words["summary"] = f"The problem {name}" if is_problem else f"A {kind} for {problem}"

    def filled(template: str) -> str:
        return Template((_TEMPLATES / f"{template}.txt").read_text("utf-8")).substitute(words)

    prefix = "problem_" if is_problem else ""
    strategy = filled("problem_strategy") if is_problem else _strategy(module, kind, problem)
    return {
        "pyproject.toml": filled("pyproject"),
        "README.md": filled(f"{prefix}readme"),
        f"src/{module}/__init__.py": "",
        f"src/{module}/plugin.py": filled(kind),
        f"src/{module}/configs/{name}.yaml": strategy,
        f"tests/test_{module}.py": filled(f"{prefix}tests"),
    } | ({"example.txt": filled("problem_example")} if is_problem else {})


def _strategy(component: str, kind: PluginKind, problem: str) -> str:
    """The default's entries are inherited, so that the strategy follows it through upgrades."""
    import yaml

    from facetd.strategy import Library
    from facetd.strategy.document import INHERITED

    library, section = Library(), _SECTIONS[kind]
    default = library.resolve(None, problem=problem).data.get(section)
    kept = [INHERITED] if default else []
    ours: object
    if kind is PluginKind.brancher:
        select = default.get("select") if isinstance(default, dict) else None
        ours = {"use": component, "select": select or "best_first"}
    elif kind is PluginKind.heuristic:
        # Only the first heuristic is sure to run under a time limit, so ours goes last.
        ours = [*kept, component]
    else:
        ours = [component, *kept]
    strategy = {
        "description": f"The default for {problem}, with the {kind} {component}.",
        "extends" if problem in library.names() else "problem": problem,
        section: ours,
    }
    return yaml.safe_dump(strategy, sort_keys=False, default_flow_style=None, width=100)


def _write(folder: Path, files: dict[str, str]) -> None:
    from facetd.api import InputError

    try:
        folder.mkdir(parents=True)
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, "utf-8")
    except FileExistsError:
        remedy = "Choose another name, or a new folder with --out."
        raise InputError("it exists already", remedy, file=str(folder)) from None
    except OSError as error:
        cause = f"it cannot be written: {error.strerror}"
        raise InputError(cause, "Choose another folder with --out.", file=str(folder)) from None
