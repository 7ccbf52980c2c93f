"""The worker process: `python -m facetd.service.worker DESCRIPTOR PLUGIN_FOLDER`."""

import contextlib
import ctypes
import importlib
import os
import queue
import signal
import socket
import sys
import threading
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle
from pathlib import Path

from facetd.service.messages import Check, Help, Line, MayBorrow, Solve, Stop, Task, Warmed
from facetd.service.orders import Orders

_PR_SET_PDEATHSIG = 1

Tasks = queue.SimpleQueue[tuple[Task, Orders]]


def main(connection: Connection, plugins: Path) -> None:
    _bind_to_daemon()
    tasks: Tasks = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(connection, tasks), daemon=True).start()

    # The imports are slow: the listener must already be there to notice the daemon's end.
    from facetd.registry import load_registry
    from facetd.run import warm_up
    from facetd.service.borrowing import Lender
    from facetd.service.helping import assist
    from facetd.service.solving import Attempt
    from facetd.service.validation import check
    from facetd.strategy import Library

    guard = threading.Lock()

    def send(message: object) -> None:
        with guard:
            connection.send(message)

    registry = load_registry(plugins)
    lender = None
    while True:
        task, orders = tasks.get()
        if isinstance(task, Solve):
            if task.settings.cluster and lender is None:
                lender = Lender(task.settings.cluster, plugins)
            send(Attempt(task, registry, orders, send, lender).run())
        elif isinstance(task, Help):
            send(assist(task, registry, orders, send))
        elif isinstance(task, Check):
            send(check(task, registry))
        else:
            importlib.import_module("facetd.engine.search")
            library = Library(task.workspace.configs, task.texts)
            problems = [task.problem] if task.problem else []
            failures = warm_up(registry, library, problems, orders.stop.is_set)
            send(Warmed(not orders.stop.is_set(), failures))


def _bind_to_daemon() -> None:
    # A service manager signals every process; the daemon decides what becomes of our job.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: None)
    if sys.platform == "linux":  # This works even while a plugin holds the GIL.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        with contextlib.suppress(OSError):  # When memory runs out, we go and the daemon stays.
            Path("/proc/self/oom_score_adj").write_text("500")


def _listen(connection: Connection, tasks: Tasks) -> None:
    orders = Orders()
    with contextlib.suppress(EOFError, OSError):
        while True:
            message = connection.recv()
            if isinstance(message, Stop):
                orders.for_now = message.for_now
                orders.stop.set()
            elif isinstance(message, MayBorrow):
                orders.may_borrow = message.allowed
            elif isinstance(message, Line):
                orders.lines.put(socket.socket(fileno=recv_handle(connection)))
            else:
                orders = Orders()
                tasks.put((message, orders))
    os._exit(0)


if __name__ == "__main__":
    main(Connection(int(sys.argv[1])), Path(sys.argv[2]))
