"""The worker process: `python -m facetd.service.worker DESCRIPTOR PLUGIN_FOLDER`."""

import contextlib
import ctypes
import importlib
import os
import queue
import signal
import sys
import threading
from multiprocessing.connection import Connection
from pathlib import Path

from facetd.service.messages import Check, Solve, Stop, Task, Warmed

_PR_SET_PDEATHSIG = 1

Tasks = queue.SimpleQueue[tuple[Task, threading.Event]]


def main(connection: Connection, plugins: Path) -> None:
    _bind_to_daemon()
    tasks: Tasks = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(connection, tasks), daemon=True).start()

    # The imports are slow: the listener must already be there to notice the daemon's end.
    from facetd.registry import load_registry
    from facetd.run import warm_up
    from facetd.service.solving import Attempt
    from facetd.service.validation import check
    from facetd.strategy import Library

    registry = load_registry(plugins)
    while True:
        task, stop = tasks.get()
        if isinstance(task, Solve):
            connection.send(Attempt(task, registry, stop, connection.send).run())
        elif isinstance(task, Check):
            connection.send(check(task, registry))
        else:
            importlib.import_module("facetd.engine.search")
            library = Library(task.workspace.configs, task.texts)
            problems = [task.problem] if task.problem else []
            failures = warm_up(registry, library, problems, stop.is_set)
            connection.send(Warmed(not stop.is_set(), failures))


def _bind_to_daemon() -> None:
    # A service manager signals every process; the daemon decides what becomes of our job.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: None)
    if sys.platform == "linux":  # This works even while a plugin holds the GIL.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _listen(connection: Connection, tasks: Tasks) -> None:
    stop = threading.Event()
    with contextlib.suppress(EOFError, OSError):
        while True:
            message = connection.recv()
            if isinstance(message, Stop):
                stop.set()
            else:
                stop = threading.Event()
                tasks.put((message, stop))
    os._exit(0)


if __name__ == "__main__":
    main(Connection(int(sys.argv[1])), Path(sys.argv[2]))
