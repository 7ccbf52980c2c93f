"""The record of a run: time and yield by component, counters and warnings."""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterator

from facetd.api import Event, InfeasibleError, InputError
from facetd.engine.outcome import ComponentError, ComponentStatistics
from facetd.startup import work_clock


class Ledger:
    def __init__(self, on_event: Callable[[Event], None] | None) -> None:
        self.counters: Counter[str] = Counter()
        self.warnings: list[str] = []
        self.running = "the engine"
        """The component at work, as messages name it."""
        self._on_event = on_event
        self._components: dict[tuple[str, str], ComponentStatistics] = {}

    @property
    def components(self) -> list[ComponentStatistics]:
        return list(self._components.values())

    def entry(self, kind: str, name: str) -> ComponentStatistics:
        if (kind, name) not in self._components:
            self._components[kind, name] = ComponentStatistics(kind, name)
        return self._components[kind, name]

    @contextlib.contextmanager
    def timing(self, kind: str, name: str) -> Iterator[ComponentStatistics]:
        """Count a call and its time."""
        entry, began = self.entry(kind, name), work_clock()
        entry.calls += 1
        try:
            yield entry
        finally:
            entry.seconds += work_clock() - began

    @contextlib.contextmanager
    def calling(self, kind: str, name: str) -> Iterator[ComponentStatistics]:
        """Count a call into a plugin, and put its name on whatever goes wrong."""
        outer, self.running = self.running, f"{kind} '{name}'"
        try:
            with self.timing(kind, name) as entry:
                yield entry
        except (ComponentError, InfeasibleError, InputError, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            raise ComponentError(
                f"{self.running} failed: {type(error).__name__}: {error}"
            ) from error
        finally:
            self.running = outer

    def merge(
        self, components: list[ComponentStatistics], counters: dict[str, int], warnings: list[str]
    ) -> None:
        """Add the record of another process, or of an earlier part of the run."""
        for other in components:
            entry = self.entry(other.kind, other.name)
            entry.calls += other.calls
            entry.seconds += other.seconds
            entry.found += other.found
            entry.used += other.used
        self.counters.update(counters)
        for message in warnings:
            self.warn(message)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            self.emit("warning", message=message)

    def emit(self, kind: str, **data: object) -> None:
        if self._on_event is not None:
            self._on_event(Event(kind, data))
