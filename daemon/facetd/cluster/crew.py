"""A `HelperPool` of processes, wherever they run."""

from __future__ import annotations

import contextlib
import queue
import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Protocol

from facetd import startup
from facetd.cluster.messages import Inbox, Join, Link, Lost, MayCompile, Plugins, Ready

if TYPE_CHECKING:
    from facetd.engine.ports.helpers import Reply, Task
    from facetd.run.briefing import Briefing

_CALM_SECONDS = 1.0
_RECRUITING_SECONDS = 0.25


class Source(Protocol):
    """Where a crew's processes come from."""

    def plugins(self) -> Plugins: ...

    def take(self, inbox: Inbox) -> Link | None:
        """Another process, if one can be had without waiting."""

    def discard(self, link: Link, loss: Lost | None = None) -> None:
        """End a process. A loss counts against its replacement."""


class ProcessCrew:
    def __init__(
        self, briefing: Briefing, sources: Sequence[Source], warn: Callable[[str], object]
    ) -> None:
        self._joins = {source: Join(briefing, source.plugins()) for source in sources}
        self._warn = warn
        self._inbox: Inbox = queue.SimpleQueue()
        self._sources: dict[Link, Source] = {}
        self._ready: list[Link] = []
        self._held_back: list[Link] = []
        self._kernel_seconds, self._calm_since = -1.0, 0.0
        self._next_recruiting = 0.0

    def members(self) -> Sequence[Hashable]:
        return self._ready

    def send(self, member: Any, task: Task) -> None:
        member.send(task)

    def receive(self, timeout: float) -> Sequence[tuple[Hashable, Reply | None]]:
        self.recruit()
        self._allow_compiling()
        replies: list[tuple[Hashable, Reply | None]] = []
        for link, message in _drained(self._inbox, timeout):
            if link not in self._sources:
                continue
            if isinstance(message, Ready):
                self._ready.append(link)
            elif isinstance(message, Lost):
                self._warn(f"a worker {message.how}; the search went on without it")
                self._sources.pop(link).discard(link, message)
                self._ready = [other for other in self._ready if other is not link]
                replies.append((link, None))
            else:
                replies.append((link, message))
        return replies

    def recruit(self) -> None:
        if time.monotonic() >= self._next_recruiting:
            self._next_recruiting = time.monotonic() + _RECRUITING_SECONDS
            for source, join in self._joins.items():
                while (link := source.take(self._inbox)) is not None:
                    self._sources[link] = source
                    self._held_back.append(link)
                    link.send(join)

    def dismiss(self) -> None:
        while self._sources:
            link, source = self._sources.popitem()
            source.discard(link)

    def _allow_compiling(self) -> None:
        """While we compile, a helper that lacks a kernel does better to wait for ours."""
        if startup.kernel_seconds() != self._kernel_seconds:
            self._kernel_seconds, self._calm_since = startup.kernel_seconds(), time.monotonic()
        elif time.monotonic() - self._calm_since >= _CALM_SECONDS:
            while self._held_back:
                self._held_back.pop().send(MayCompile())


@contextlib.contextmanager
def crew_of(
    sources: Sequence[Source], warn: Callable[[str], object], briefing: Briefing
) -> Iterator[ProcessCrew]:
    crew = ProcessCrew(briefing, sources, warn)
    try:
        crew.recruit()
        yield crew
    finally:
        crew.dismiss()


def _drained(inbox: Inbox, timeout: float) -> Iterator[tuple[Link, Any]]:
    with contextlib.suppress(queue.Empty):
        if timeout:
            yield inbox.get(timeout=timeout)
        while not inbox.empty():
            yield inbox.get()
