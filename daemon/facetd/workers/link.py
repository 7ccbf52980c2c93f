"""Links: connections to other processes on which neither end ever waits for the other."""

import contextlib
import pickle
import queue
import threading
from typing import Any, Protocol

from facetd.workers.channel import Channel
from facetd.workers.messages import Lost

Mailbox = queue.SimpleQueue[tuple["Link", Any]]
"""Collects the messages of any number of links, each with the link that it came by."""


class Link(Protocol):
    """Puts what the other process sends into `mailbox`. The last message is always `Lost`."""

    mailbox: Mailbox

    def __hash__(self) -> int: ...

    def send(self, message: object) -> None:
        """Queue a message, and return at once."""

    def close(self) -> None:
        """End the connection, and also the other process if the link has started it."""


class ChannelLink:
    """A `Link` that serves a channel with two threads. Closing it first sends what is queued."""

    def __init__(self, channel: Channel, mailbox: Mailbox) -> None:
        self.mailbox = mailbox
        self.ended = threading.Event()
        self._channel = channel
        self._outbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        threading.Thread(target=self._write, daemon=True).start()

    def send(self, message: object) -> None:
        self._outbox.put(message)

    def close(self) -> None:
        self._outbox.put(None)

    def _await_end(self) -> Lost:
        """Find out why the connection has ended."""
        return Lost("closed its connection")

    def _write(self) -> None:
        try:
            while (message := self._outbox.get()) is not None:
                with contextlib.suppress(OSError):  # The reader reports the loss.
                    self._channel.send(message)
        finally:
            self._channel.shut_down()
            self._reader.join()
            self._channel.close()

    def _read(self) -> None:
        with contextlib.suppress(EOFError, OSError, MemoryError, pickle.UnpicklingError):
            while True:
                message = self._channel.receive()
                self.mailbox.put((self, message))
        self._channel.shut_down()
        self.ended.set()
        loss = self._await_end()
        self.mailbox.put((self, loss))
