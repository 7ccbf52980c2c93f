"""A job's worker and its helpers talk over sockets of their own, which the daemon hands out.

A helper says `READY`, answers tasks, and says `LEAVING` when the daemon wants it back.
"""

import contextlib
import itertools
import pickle
import queue
import socket
import threading
from collections import Counter
from collections.abc import Callable, Hashable
from typing import Any

from facetd.engine.ports.helpers import Reply, Task

READY, LEAVING = "ready", "leaving"


class Link:
    """Neither end ever waits for the other. `deliver` gets each message, and None at the end."""

    def __init__(self, line: socket.socket, deliver: Callable[[Any], None]) -> None:
        self._line = line
        self._outbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.ended = threading.Event()
        threading.Thread(
            target=self._read, args=(line.makefile("rb"), deliver), daemon=True
        ).start()
        threading.Thread(target=self._write, daemon=True).start()

    def send(self, message: Task | Reply | str) -> None:
        self._outbox.put(message)

    def close(self) -> None:
        """What has been sent still goes out."""
        self._outbox.put(None)

    def _read(self, stream: Any, deliver: Callable[[Any], None]) -> None:
        with contextlib.suppress(EOFError, OSError, MemoryError, pickle.UnpicklingError), stream:
            while True:
                deliver(pickle.load(stream))
        self.ended.set()
        deliver(None)

    def _write(self) -> None:
        with self._line, contextlib.suppress(OSError):
            try:
                while (message := self._outbox.get()) is not None:
                    self._line.sendall(pickle.dumps(message, protocol=5))
            finally:
                self._line.shutdown(socket.SHUT_RDWR)


class LinkedCrew:
    """The engine's `HelperPool`. It calls `ask` when the search first has use for a helper."""

    def __init__(self, lines: queue.SimpleQueue[socket.socket], ask: Callable[[], None]) -> None:
        self._lines = lines
        self._ask: Callable[[], None] | None = ask
        self._names = itertools.count()
        self._links: dict[Hashable, Link] = {}
        self._members: list[Hashable] = []
        self._owed: Counter[Hashable] = Counter()
        self._inbox: queue.SimpleQueue[tuple[Hashable, Any]] = queue.SimpleQueue()

    def members(self) -> list[Hashable]:
        if self._ask is not None:
            self._ask()
            self._ask = None
        while not self._lines.empty():
            self._connect(self._lines.get())
        return list(self._members)

    def send(self, member: Hashable, task: Task) -> None:
        self._owed[member] += 1
        self._links[member].send(task)

    def receive(self, timeout: float) -> list[tuple[Hashable, Reply | None]]:
        replies: list[tuple[Hashable, Reply | None]] = []
        with contextlib.suppress(queue.Empty):
            while True:
                name, message = self._inbox.get(timeout > 0, timeout)
                timeout = 0.0
                if isinstance(message, Reply):
                    self._owed[name] -= 1
                    replies.append((name, message))
                elif message == READY:
                    self._members.append(name)
                elif name in self._members:
                    self._members.remove(name)
                if message is None:
                    self._links.pop(name).close()
                    if self._owed.pop(name, 0):
                        replies.append((name, None))
        return replies

    def close(self) -> None:
        for link in self._links.values():
            link.close()
        while not self._lines.empty():
            self._lines.get().close()

    def _connect(self, line: socket.socket) -> None:
        name = next(self._names)
        self._links[name] = Link(line, lambda message: self._inbox.put((name, message)))
