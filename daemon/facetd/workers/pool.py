"""The worker pool of one search, which is the engine's `HelperPool` wherever the workers run."""

from __future__ import annotations

import abc
import contextlib
import queue
import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from facetd import startup
from facetd.workers.link import Link, Mailbox
from facetd.workers.messages import Join, Leaving, Lost, MayCompile, Plugins, Ready

if TYPE_CHECKING:
    from facetd.engine.ports.helpers import Reply, Task
    from facetd.run.briefing import Briefing

_CALM_SECONDS = 1.0
"""After so long without compiling, the job is taken to have all its kernels."""


class WorkerSource(abc.ABC):
    """A place where a pool gets workers: this machine, a cluster, or a daemon that lends them."""

    @abc.abstractmethod
    def take(self, mailbox: Mailbox) -> Link | None:
        """Return a link to another worker, if one can be had without waiting."""

    def plugins(self) -> Plugins:
        """Return the drop-in plugins that its workers must load."""
        return None

    def discard(self, link: Link, loss: Lost | None = None) -> None:
        """Let a worker go. A source may count a `loss` against replacing it."""
        link.close()

    def wants_workers_back(self) -> bool:
        """Whether the pool must let this source's workers go at once, even the busy ones."""
        return False


@dataclass
class _PooledWorker:
    source: WorkerSource
    unanswered: int = 0
    """The number of tasks that it has been sent and has not replied to."""


class WorkerPool:
    """Takes workers from its sources whenever they have some, for as long as it is entered.

    `warn` hears of each worker that is lost. `on_demand` is called once, when the search first
    has work to share.
    """

    def __init__(
        self,
        sources: Sequence[WorkerSource],
        briefing: Briefing,
        *,
        warn: Callable[[str], object] = lambda message: None,
        on_demand: Callable[[], None] | None = None,
    ) -> None:
        self._sources, self._briefing = sources, briefing
        self._warn, self._on_demand = warn, on_demand
        self._mailbox: Mailbox = queue.SimpleQueue()
        self._workers: dict[Link, _PooledWorker] = {}
        self._ready: list[Link] = []
        self._not_yet_compiling: list[Link] = []
        self._kernel_seconds, self._calm_since = -1.0, 0.0

    def __enter__(self) -> WorkerPool:
        try:
            self._recruit()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_error: object) -> None:
        while self._workers:
            link, worker = self._workers.popitem()
            worker.source.discard(link)

    def members(self) -> Sequence[Hashable]:
        if self._on_demand is not None:
            self._on_demand()
            self._on_demand = None
        return list(self._ready)

    def send(self, member: Any, task: Task) -> None:
        self._workers[member].unanswered += 1
        member.send(task)

    def receive(self, timeout: float) -> Sequence[tuple[Hashable, Reply | None]]:
        self._recruit()
        self._allow_compiling()
        replies: list[tuple[Hashable, Reply | None]] = []
        for link, message in _drained(self._mailbox, timeout):
            if link not in self._workers:
                continue
            if isinstance(message, Ready):
                self._ready.append(link)
            elif isinstance(message, Leaving):
                self._ready = [other for other in self._ready if other is not link]
            elif isinstance(message, Lost):
                self._warn(f"a worker {message.how}; the search went on without it")
                replies += self._remove(link, message)
            else:
                self._workers[link].unanswered -= 1
                replies.append((link, message))
        for link, worker in list(self._workers.items()):
            if worker.source.wants_workers_back():
                replies += self._remove(link)
        return replies

    def _recruit(self) -> None:
        for source in self._sources:
            while (link := source.take(self._mailbox)) is not None:
                self._workers[link] = _PooledWorker(source)
                self._not_yet_compiling.append(link)
                link.send(Join(self._briefing, source.plugins()))

    def _remove(self, link: Link, loss: Lost | None = None) -> list[tuple[Link, None]]:
        """Let a worker go. Returns the notice of its loss, unless it has left in good order."""
        worker = self._workers.pop(link)
        worker.source.discard(link, loss)
        is_missed = worker.unanswered > 0 or link in self._ready
        self._ready = [other for other in self._ready if other is not link]
        return [(link, None)] if is_missed else []

    def _allow_compiling(self) -> None:
        """While this process compiles, a helper that lacks a kernel does better to wait for it."""
        if startup.kernel_seconds() != self._kernel_seconds:
            self._kernel_seconds, self._calm_since = startup.kernel_seconds(), time.monotonic()
        elif time.monotonic() - self._calm_since >= _CALM_SECONDS:
            while self._not_yet_compiling:
                self._not_yet_compiling.pop().send(MayCompile())


def _drained(mailbox: Mailbox, timeout: float) -> Iterator[tuple[Link, Any]]:
    """Yield all the messages that have come, after waiting at most `timeout` for the first."""
    with contextlib.suppress(queue.Empty):
        if timeout:
            yield mailbox.get(timeout=timeout)
        while not mailbox.empty():
            yield mailbox.get()
