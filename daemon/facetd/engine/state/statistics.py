"""The record of a run: time and yield by component, nodes, counters and warnings."""

import dataclasses
from collections import Counter
from collections.abc import Callable
from typing import Any

from facetd.api import Event, InfeasibleError, InputError
from facetd.engine.outcome import ComponentError, ComponentStatistics
from facetd.engine.state.errors import StoppedError
from facetd.startup import work_clock

_PASSED_ON = ComponentError, InfeasibleError, InputError, MemoryError, StoppedError


class Statistics:
    def __init__(self, on_event: Callable[[Event], None] | None) -> None:
        self._on_event = on_event
        self.clear()

    def clear(self) -> None:
        self.nodes = 0
        self.open_nodes = 0
        self.counters: Counter[str] = Counter()
        self.warnings: list[str] = []
        self.running = "the engine"
        """The component at work, as messages name it."""
        self._components: dict[tuple[str, str], ComponentStatistics] = {}

    @property
    def components(self) -> list[ComponentStatistics]:
        return list(self._components.values())

    def entry(self, kind: str, name: str) -> ComponentStatistics:
        if (kind, name) not in self._components:
            self._components[kind, name] = ComponentStatistics(kind, name)
        return self._components[kind, name]

    def timing(self, kind: str, name: str) -> "_Timing":
        """Count a block as a call, with its time."""
        return _Timing(self.entry(kind, name))

    def calling(self, kind: str, name: str) -> "_Calling":
        """Count a call into a plugin, and put its name on whatever goes wrong."""
        return _Calling(self.entry(kind, name), self)

    def count(self, name: str, amount: int = 1) -> None:
        self.counters[name] += int(amount)

    def as_data(self) -> dict[str, Any]:
        """The statistics as plain data, for checkpoints and a helper's answers."""
        return {
            "nodes": self.nodes,
            "counters": self.counters,
            "warnings": self.warnings,
            "components": [dataclasses.astuple(entry) for entry in self.components],
        }

    def add_data(self, data: dict[str, Any]) -> None:
        """Add what `as_data` gave in another process, or in an earlier part of the run."""
        self.nodes += data["nodes"]
        for other in (ComponentStatistics(*fields) for fields in data["components"]):
            entry = self.entry(other.kind, other.name)
            entry.calls += other.calls
            entry.seconds += other.seconds
            entry.found += other.found
            entry.used += other.used
        self.counters.update(data["counters"])
        for message in data["warnings"]:
            self.warn(message)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            self.emit("warning", message=message)

    def warn_of_first(self, opening: str, rest: str) -> None:
        """Warn of a fault, unless an earlier warning has the same opening."""
        if not any(warning.startswith(opening) for warning in self.warnings):
            self.warn(opening + rest)

    def emit(self, kind: str, **data: object) -> None:
        if self._on_event is not None:
            self._on_event(Event(kind, data))


class _Timing:
    """A class, since a generator would take a tenth of the time of a small node."""

    __slots__ = ("_began", "_entry")

    def __init__(self, entry: ComponentStatistics) -> None:
        self._entry = entry

    def __enter__(self) -> ComponentStatistics:
        self._began = work_clock()
        return self._entry

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self._entry.calls += 1
        self._entry.seconds += work_clock() - self._began


class _Calling(_Timing):
    __slots__ = ("_outer", "_statistics")

    def __init__(self, entry: ComponentStatistics, statistics: Statistics) -> None:
        self._entry, self._statistics, self._outer = entry, statistics, statistics.running
        statistics.running = f"{entry.kind} '{entry.name}'"

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        super().__exit__(kind, error, traceback)
        culprit, self._statistics.running = self._statistics.running, self._outer
        if isinstance(error, Exception | SystemExit) and not isinstance(error, _PASSED_ON):
            raise ComponentError(f"{culprit} failed: {type(error).__name__}: {error}") from error
