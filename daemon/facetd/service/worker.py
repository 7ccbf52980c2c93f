"""The worker process: `python -m facetd.service.worker DESCRIPTOR PLUGIN_FOLDER`."""

import contextlib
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

from facetd.cluster.spawning import end_with_parent
from facetd.service.messages import Check, Help, Line, MayBorrow, Solve, Stop, Task, Warmed
from facetd.service.orders import Orders

_OOM_SCORE_ADJUSTMENT = 500
"""When memory runs out, Linux is to end us and not the daemon."""

Tasks = queue.SimpleQueue[tuple[Task, Orders]]


def main(connection: Connection, plugins: Path) -> None:
    _bind_to_daemon()
    tasks: Tasks = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(connection, tasks), daemon=True).start()

    # The imports are slow: the listener must already be there to notice the daemon's end.
    from facetd.registry import load_registry
    from facetd.run import warm_up
    from facetd.service.borrowing import LazyCluster
    from facetd.service.helping import assist
    from facetd.service.solving import Attempt
    from facetd.service.validation import check
    from facetd.strategy import Library

    guard = threading.Lock()

    def send(message: object) -> None:
        with guard:
            connection.send(message)

    registry = load_registry(plugins)
    cluster = None
    while True:
        task, orders = tasks.get()
        if isinstance(task, Solve):
            if task.settings.cluster and cluster is None:
                cluster = LazyCluster(task.settings.cluster, plugins)
            send(Attempt(task, registry, orders, send, cluster).run())
        elif isinstance(task, Help):
            send(assist(task, registry, orders, send))
        elif isinstance(task, Check):
            send(check(task, registry))
        else:
            importlib.import_module("facetd.engine.solving")
            library = Library(task.workspace.configs, task.texts)
            problems = [task.problem] if task.problem else []
            failures = warm_up(registry, library, problems, orders.stop.is_set)
            send(Warmed(not orders.stop.is_set(), failures))


def _bind_to_daemon() -> None:
    # A service manager signals every process; the daemon decides what becomes of our job.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: None)
    end_with_parent()
    with contextlib.suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text(str(_OOM_SCORE_ADJUSTMENT))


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
