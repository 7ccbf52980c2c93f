"""Helpers on this machine."""

import queue
from pathlib import Path

from facetd.cluster.messages import Inbox, Link, Lost
from facetd.cluster.process import Process

_REPLACEMENTS_EACH = 3


class LocalHelpers:
    """A `Source` whose processes start at once, so that their start-up overlaps ours."""

    def __init__(self, count: int) -> None:
        self.plugin_folder: Path | None = None
        self._replacements = _REPLACEMENTS_EACH * count
        self._wanted = 0
        self._early: Inbox = queue.SimpleQueue()
        self._waiting = [link for _ in range(count) if (link := self._start(self._early))]

    def plugins(self) -> Path | None:
        return self.plugin_folder and self.plugin_folder.absolute()

    def take(self, inbox: Inbox) -> Link | None:
        if self._waiting:
            link = self._waiting.pop()
            link.inbox = inbox
            return link
        while not self._early.empty():  # The deaths of those that had no crew yet.
            inbox.put(self._early.get())
        if not self._wanted:
            return None
        self._wanted -= 1
        return self._start(inbox)

    def discard(self, link: Link, loss: Lost | None = None) -> None:
        link.close()
        if loss is not None and not loss.refused and self._replacements:
            self._replacements -= 1
            self._wanted += 1

    def close(self) -> None:
        while self._waiting:
            self._waiting.pop().close()

    @staticmethod
    def _start(inbox: Inbox) -> Link | None:
        try:
            return Process(inbox)
        except OSError:  # The machine has no room for another, and the search needs none.
            return None
