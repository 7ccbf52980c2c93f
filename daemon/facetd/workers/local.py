"""Workers that this process starts on its own machine."""

import os
import queue
import sys
from pathlib import Path

from facetd.workers.link import ChannelLink, Link, Mailbox
from facetd.workers.machine import ONE_BLAS_THREAD
from facetd.workers.messages import Lost
from facetd.workers.pool import WorkerSource
from facetd.workers.process import ChildProcess

_REPLACEMENTS_EACH = 3
_STDERR = 2


class ProcessLink(ChannelLink):
    """A `Link` to a new worker process, which may keep files in the folder `scratch`."""

    def __init__(self, mailbox: Mailbox, scratch: str = "") -> None:
        paths = os.pathsep.join(os.fspath(path) or os.curdir for path in sys.path)
        environment = ONE_BLAS_THREAD | dict(os.environ) | {"PYTHONPATH": paths}
        self._child = ChildProcess("facetd.workers.child", scratch, stdout=_STDERR, env=environment)
        super().__init__(self._child.channel, mailbox)

    def close(self) -> None:
        if not (self.ended.is_set() and self._child.has_ended()):
            self._child.kill()
        super().close()

    def _await_end(self) -> Lost:
        self._child.wait()
        return Lost(self._child.describe_exit())


class LocalWorkers(WorkerSource):
    """Starts its processes at once, so that their start-up overlaps that of this process."""

    def __init__(self, count: int) -> None:
        self.plugin_folder: Path | None = None
        self._replacements_left = _REPLACEMENTS_EACH * count
        self._missing = 0
        self._early: Mailbox = queue.SimpleQueue()
        self._waiting = [link for _ in range(count) if (link := self._start(self._early))]

    def plugins(self) -> Path | None:
        return self.plugin_folder and self.plugin_folder.absolute()

    def take(self, mailbox: Mailbox) -> Link | None:
        if self._waiting:
            link = self._waiting.pop()
            link.mailbox = mailbox
            return link
        while not self._early.empty():  # These workers were lost before a pool took them.
            mailbox.put(self._early.get())
        if not self._missing:
            return None
        self._missing -= 1
        return self._start(mailbox)

    def discard(self, link: Link, loss: Lost | None = None) -> None:
        link.close()
        if loss is not None and not loss.refused and self._replacements_left:
            self._replacements_left -= 1
            self._missing += 1

    def close(self) -> None:
        while self._waiting:
            self._waiting.pop().close()

    @staticmethod
    def _start(mailbox: Mailbox) -> Link | None:
        try:
            return ProcessLink(mailbox)
        except OSError:  # The machine has no room for another, and the search can do without it.
            return None
