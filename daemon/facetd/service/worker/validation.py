"""Which edits of strategies to take up. This runs plugin code, so it belongs in a worker."""

import contextlib
import functools
import json
from collections.abc import Callable
from pathlib import Path

from facetd.api import InputError, Problem
from facetd.entry_points import installed_plugins, installed_versions, is_built_in
from facetd.registry import Registry, describe_exception
from facetd.run.result import replace_file
from facetd.service.tasks.identity import digest
from facetd.service.tasks.messages import Check, Checked, Texts
from facetd.service.watching.configuration import strategy_files
from facetd.strategy import Library, build
from facetd.strategy.loader import read_text
from facetd.strategy.schema import strategies_by_problem, strategy_schema

Faults = dict[str, str]
"""A message for each strategy that does not work."""


def check(task: Check, registry: Registry) -> Checked:
    folder = task.workspace.configs
    problems = sorted({entry.name for entry in registry.entries(Problem)})
    notices = list(registry.failures)
    wanted = {}
    for name, path in strategy_files(folder).items():
        try:
            wanted[name] = read_text(path)
        except InputError as error:
            notices.append(f"The strategy {name} was not read: {error}")
            if name in task.texts:
                wanted[name] = task.texts[name]

    @functools.cache
    def faults_of(texts: frozenset[tuple[str, str]]) -> Faults:
        library = Library(folder, dict(texts))
        found = {name: _fault(library, name, registry, problems) for name in library.names()}
        return {name: fault for name, fault in found.items() if fault}

    texts, refused = choose(
        task.texts,
        wanted,
        lambda texts: faults_of(frozenset(texts.items())),
        lambda texts: set(Library(folder, texts).names()),
    )
    for name, fault in refused.items():
        notices.append(f"The last good version of the strategy {name} stays in use: {fault}")
    faults = faults_of(frozenset(texts.items()))
    notices += [f"The strategy {name} does not work: {fault}" for name, fault in faults.items()]
    library = Library(folder, texts)
    meanings = {name: faults.get(name) or library.resolve(name).digest for name in library.names()}
    environment = digest(meanings, registry.plugins, registry.failures)
    with contextlib.suppress(OSError):
        _refresh_schema(task.workspace.schema, registry, library)
    return Checked(texts, environment, _added_plugins(registry), problems, notices)


def _added_plugins(registry: Registry) -> str:
    """Digest the plugins that are not built in, so that checkpoints outlast an upgrade."""
    own = {point.name for point in installed_plugins() if is_built_in(point.module)}
    return digest({name: version for name, version in registry.plugins.items() if name not in own})


def _refresh_schema(path: Path, registry: Registry, library: Library) -> None:
    """Write the schema of strategies, but only if it has changed, since jobs wait for this."""
    versions = installed_versions(), registry.plugins
    source = digest(versions, library.names(), strategies_by_problem(registry, library))
    if not (path.exists() and source.encode() in path.read_bytes()):
        replace_file(path, json.dumps(strategy_schema(registry, library) | {"$comment": source}))


def choose(
    good: Texts,
    wanted: Texts,
    faults_of: Callable[[Texts], Faults],
    names_of: Callable[[Texts], set[str]],
) -> tuple[Texts, Faults]:
    """Take up each edit that breaks no working strategy. Returns the texts and the refusals.

    A strategy that never worked has nothing to fall back on. It is taken as it is, so that its
    instances get its error instead of being solved some other way.
    """
    texts = good

    def attempt(names: list[str]) -> str | None:
        nonlocal texts
        trial = {name: text for name, text in texts.items() if name not in names}
        trial |= {name: wanted[name] for name in names if name in wanted}
        working = names_of(texts) - faults_of(texts).keys()
        broken = [fault for name, fault in faults_of(trial).items() if name in working]
        if not broken:
            texts = trial
        return broken[0] if broken else None

    def edits() -> list[str]:
        return sorted(name for name in texts | wanted if texts.get(name) != wanted.get(name))

    # Edits that work only together come first, then each alone until no more can be taken.
    attempt([name for name in edits() if name not in faults_of(wanted)])
    while True:
        before = texts
        refused = {name: fault for name in edits() if (fault := attempt([name]))}
        if texts is before:
            return texts, refused


def _fault(library: Library, name: str, registry: Registry, problems: list[str]) -> str | None:
    """Return why a strategy cannot be built, or None if it can be for some problem."""
    faults = []
    for problem in problems or [""]:
        try:
            build(library.resolve(name, problem=problem), registry)
        except InputError as error:
            faults.append(str(error))
        except Exception as error:
            faults.append(describe_exception(error))
        else:
            return None
    return max(faults, key=faults.count)
