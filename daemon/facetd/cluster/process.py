"""A process of ours on this machine. Nothing heavy is imported, so that it can start early."""

import contextlib
import os
import queue
import sys
import threading

from facetd.cluster.machine import ONE_BLAS_THREAD
from facetd.cluster.messages import Inbox, Lost
from facetd.cluster.spawning import describe_exit, kill_group, spawn

_STDERR = 2


class Process:
    """A `Link`. It ends with the thread that made it, at the latest."""

    def __init__(self, inbox: Inbox, scratch: str = "") -> None:
        self.inbox = inbox
        self._outbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        paths = os.pathsep.join(os.fspath(path) or os.curdir for path in sys.path)
        environment = ONE_BLAS_THREAD | dict(os.environ) | {"PYTHONPATH": paths}
        self._process, self._connection = spawn(
            "facetd.cluster.child", scratch, stdout=_STDERR, env=environment
        )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        threading.Thread(target=self._write, daemon=True).start()

    def send(self, message: object) -> None:
        self._outbox.put(message)

    def close(self) -> None:
        if self._process.returncode is None:
            kill_group(self._process)
        self._outbox.put(None)

    def _write(self) -> None:
        with self._connection:
            while (message := self._outbox.get()) is not None:
                with contextlib.suppress(OSError):  # The reader reports the death.
                    self._connection.send(message)
            self._reader.join()

    def _read(self) -> None:
        with contextlib.suppress(EOFError, OSError):
            while True:
                message = self._connection.recv()
                self.inbox.put((self, message))
        self.inbox.put((self, Lost(describe_exit(self._process.wait()))))
