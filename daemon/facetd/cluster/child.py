"""The other process: `python -m facetd.cluster.child DESCRIPTOR SCRATCH_FOLDER`."""

import contextlib
import os
import queue
import signal
import sys
import threading
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from facetd.cluster.messages import MayCompile, Solve, Stop
from facetd.cluster.spawning import end_with_parent


class Parent:
    """Reads all the time, so that no sender waits and the parent's end is noticed."""

    def __init__(self, connection: Connection) -> None:
        self.send = connection.send
        self.messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.stop, self.may_compile = threading.Event(), threading.Event()
        threading.Thread(target=self._listen, args=[connection], daemon=True).start()

    def _listen(self, connection: Connection) -> None:
        try:
            while True:
                self._route(connection.recv())
        finally:
            os._exit(1)

    def _route(self, message: object) -> None:
        if isinstance(message, Stop):
            self.stop.set()
        elif isinstance(message, MayCompile):
            self.may_compile.set()
        else:
            if isinstance(message, Solve):
                self.stop.clear()
            self.messages.put(message)


def main(connection: Connection, scratch: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    end_with_parent()
    # Imports come before the listener, which would otherwise import the same modules beside us.
    from facetd.cluster.serving import serve

    with contextlib.suppress(BrokenPipeError, ConnectionResetError):
        serve(Parent(connection), scratch)


if __name__ == "__main__":
    main(Connection(int(sys.argv[1])), Path(sys.argv[2]))
