"""Plugins, and their components by kind, name and problem."""

import hashlib
import inspect
import linecache
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

import pluggy

from facetd import api
from facetd.api import Component, Event, InputError, hooks
from facetd.engine.outcome import ComponentError
from facetd.entry_points import installed_plugins, version_of
from facetd.spelling import suggest

KINDS: dict[type[Component], str] = {
    api.Problem: "problem",
    api.Reader: "reader",
    api.Reducer: "reducer",
    api.Heuristic: "heuristic",
    api.Relaxation: "relaxation",
    api.Separator: "separator",
    api.Brancher: "brancher",
    api.NodeSelector: "node selector",
}
_KIND_OF_HOOK = {f"facetd_{noun.replace(' ', '_')}s": kind for kind, noun in KINDS.items()}
_EVENT_HOOK = "facetd_on_event"
_PROOF_HOOK = "facetd_proof_checks"
_DROP_IN = "facetd_drop_in_"


@dataclass(frozen=True)
class Entry:
    """A component class and the plugin that it came from."""

    kind: type[Component]
    component: type[Any]
    plugin: str

    @property
    def name(self) -> str:
        return self.component.name

    @property
    def problems(self) -> tuple[str, ...]:
        return self.component.problems

    def serves(self, problem: str | None) -> bool:
        return problem is None or not self.problems or problem in self.problems

    def __str__(self) -> str:
        return f"the {KINDS[self.kind]} '{self.name}' of the plugin {self.plugin}"


class Registry:
    """The plugins that loaded, and in `failures` a message for each that did not."""

    def __init__(self) -> None:
        self.failures: list[str] = []
        self.plugins: dict[str, str] = {}
        """Each plugin's version; for a drop-in file, the hash of its text."""
        self._entries: list[Entry] = []
        self._manager = pluggy.PluginManager("facetd")
        self._manager.add_hookspecs(hooks)

    def add(self, name: str, load: Callable[[], object], version: str = "") -> None:
        """Register the plugin that `load` returns, wholly or not at all."""
        registered = False
        try:
            plugin = load()
            registered = self._manager.register(plugin, name) is not None
            self._entries += self._collect(name, plugin)
            self.plugins[name] = version
        except (Exception, SystemExit) as error:
            if registered:
                self._manager.unregister(name=name)
            self.failures.append(f"The plugin {name} was skipped: {describe_exception(error)}")

    def add_file(self, path: Path) -> None:
        try:
            code = path.read_bytes()
        except OSError as error:
            self.failures.append(f"The plugin {path.name} was skipped: {error.strerror}")
            return
        version = hashlib.sha256(code).hexdigest()[:12]
        self.add(path.name, partial(_execute, path.absolute(), code, version), version)

    def entries(self, kind: type[Component] | None = None) -> list[Entry]:
        chosen = (entry for entry in self._entries if kind in (None, entry.kind))
        return sorted(chosen, key=lambda entry: (entry.name, entry.plugin))

    def entry_of(self, component: Component) -> Entry:
        return next(entry for entry in self.entries() if entry.component is type(component))

    def find(self, kind: type[Component], name: str, problem: str | None = None) -> Entry:
        """The component of that name. One made for the problem beats one that serves all."""
        named = [entry for entry in self.entries(kind) if entry.name == name]
        serving = [entry for entry in named if entry.serves(problem)]
        best = [entry for entry in serving if entry.problems] or serving
        if len(best) == 1:
            return best[0]
        if best:
            plugins = " and ".join(entry.plugin for entry in best)
            cause = f"the plugins {plugins} each define the {KINDS[kind]} '{name}'"
            raise InputError(cause, "Rename or remove one.")
        remedy = suggest(name, (e.name for e in self.entries(kind) if e.serves(problem)))
        if named:
            served = ", ".join(sorted({other for entry in named for other in entry.problems}))
            raise InputError(f"the {KINDS[kind]} '{name}' is for {served}, not {problem}", remedy)
        if other := next((entry for entry in self.entries() if entry.name == name), None):
            raise InputError(f"'{name}' is a {KINDS[other.kind]}, not a {KINDS[kind]}", remedy)
        remedy = " ".join(filter(None, [remedy, *self.failures]))
        raise InputError(f"there is no {KINDS[kind]} '{name}'", remedy)

    def emit(self, event: Event) -> None:
        """Tell the listeners. Raises `ComponentError` with the name of one that raises."""
        listeners = getattr(self._manager.hook, _EVENT_HOOK).get_hookimpls()
        for listener in sorted(listeners, key=lambda listener: listener.plugin_name):
            try:
                listener.function(*[event] * len(listener.argnames))
            except (Exception, SystemExit) as error:
                culprit = f"{_EVENT_HOOK} of the plugin {listener.plugin_name}"
                raise ComponentError(f"{culprit} raised {describe_exception(error)}") from error

    def proof_checks(self) -> list[tuple[type[Any], str]]:
        """The classes that check proofs, each with the name of its plugin."""
        found = []
        for hook in getattr(self._manager.hook, _PROOF_HOOK).get_hookimpls():
            try:
                found += [(check, hook.plugin_name) for check in hook.function()]
            except (Exception, SystemExit) as error:
                culprit = f"{_PROOF_HOOK} of the plugin {hook.plugin_name}"
                failure = f"{culprit} raised {describe_exception(error)}"
                if failure not in self.failures:
                    self.failures.append(failure)
        return sorted(found, key=lambda pair: pair[1])

    def _collect(self, name: str, plugin: object) -> list[Entry]:
        callers = self._manager.get_hookcallers(plugin)
        if not callers:
            raise _ContractError("it has no hook. Mark each facetd_* function with @hookimpl.")
        entries = []
        for caller in callers:
            if not caller.has_spec():
                if all(hook.optionalhook for hook in caller.get_hookimpls()):
                    continue
                remedy = suggest(caller.name, [*_KIND_OF_HOOK, _EVENT_HOOK, _PROOF_HOOK])
                raise _ContractError(f"there is no hook '{caller.name}'. {remedy}")
            for hook in caller.get_hookimpls():
                if hook.plugin is plugin and (kind := _KIND_OF_HOOK.get(caller.name)):
                    classes = _checked(caller.name, kind, hook.function())
                    entries += [Entry(kind, component, name) for component in classes]
        return list(dict.fromkeys(entries))


class _ContractError(Exception):
    """A plugin ran, but is not what a plugin has to be."""


def _checked(hook: str, kind: type[Component], returned: Any) -> list[type[Component]]:
    if isinstance(returned, type | Component | str) or not hasattr(returned, "__iter__"):
        raise _ContractError(f"{hook} must return a list of classes, not {returned!r}.")
    classes = list(returned)
    for found in classes:
        if not (isinstance(found, type) and issubclass(found, kind)):
            raise _ContractError(f"{hook} returned {found!r}, not a subclass of {kind.__name__}.")
        if not isinstance(getattr(found, "name", None), str):
            raise _ContractError(f'{found.__name__} needs a name, such as name = "my_name".')
        if not isinstance(getattr(found, "problems", None), tuple | list):
            raise _ContractError(f'{found.__name__}.problems must be a tuple, such as ("tsp",).')
        if inspect.isabstract(found):
            missing = ", ".join(sorted(found.__abstractmethods__))
            raise _ContractError(f"{found.__name__} lacks the method {missing}.")
    return classes


def describe_exception(error: BaseException) -> str:
    """One line with the type, the message and the place, in place of a traceback."""
    if isinstance(error, _ContractError):
        return str(error)
    return f"{type(error).__name__}: {error}{where_raised(error)}"


def where_raised(error: BaseException) -> str:
    """The last line that ran, in a drop-in file if one took part, in brackets after a space."""
    frames = [
        (frame, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals is not globals() and not frame.f_code.co_filename.startswith("<")
    ]
    own = [step for step in frames if step[0].f_globals.get("__name__", "").startswith(_DROP_IN)]
    if isinstance(error, SyntaxError) or not frames:
        return ""
    frame, line = (own or frames)[-1]
    return f" ({Path(frame.f_code.co_filename).name}, line {line})"


def load_registry(plugin_folder: Path | None = None) -> Registry:
    """The installed plugins, and the drop-in files of `plugin_folder` as they are now."""
    registry = Registry()
    for point in installed_plugins():
        taken = point.name in registry.plugins
        name = f"{point.name} ({point.value})" if taken else point.name
        registry.add(name, point.load, version_of(point.dist))
    for path in drop_in_files(plugin_folder) if plugin_folder else ():
        registry.add_file(path)
    return registry


def drop_in_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("*.py") if not path.name.startswith((".", "_")))


_drop_ins: dict[Path, ModuleType] = {}


def _execute(path: Path, code: bytes, version: str) -> ModuleType:
    """Run a file unless this text of it has run. It bypasses .pyc files, which go by time stamp."""
    # numba links by qualified name, so two versions of a kernel must not share a module name.
    stem = "".join(letter if letter.isalnum() else "_" for letter in path.stem)
    name = f"{_DROP_IN}{stem}_{version}"
    if old := _drop_ins.get(path):
        if old.__name__ == name:
            return old
        sys.modules.pop(_drop_ins.pop(path).__name__, None)
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    linecache.cache.pop(str(path), None)
    try:
        exec(compile(code, path, "exec", dont_inherit=True), vars(module))
    except BaseException:
        del sys.modules[name]
        raise
    _drop_ins[path] = module
    return module
