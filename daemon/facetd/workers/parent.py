"""The parent process, as a worker sees it."""

import ctypes
import os
import queue
import signal
import socket
import sys
import threading
from dataclasses import dataclass, field
from typing import Any

from facetd.workers.channel import Channel
from facetd.workers.messages import MayBorrow, MayCompile, Stop

_PR_SET_PDEATHSIG = 1


@dataclass
class TaskControls:
    """What the parent has told a worker since it gave the worker its present task."""

    stop: threading.Event = field(default_factory=threading.Event)
    for_now: bool = False
    """Whether a job that is stopped will be continued later."""
    may_compile: threading.Event = field(default_factory=threading.Event)
    may_borrow: bool = False
    """Whether the job may have helpers on the cluster."""
    sockets: queue.SimpleQueue[socket.socket] = field(default_factory=queue.SimpleQueue)
    """In a job these lead to its helpers. In a helper, one leads to the job."""


def bind_to_parent(*ignored_signals: signal.Signals) -> None:
    """Make this process end with its parent, and leave the given signals to the parent.

    Unlike the thread of `Parent`, this works even while a plugin holds the GIL.
    """
    for number in ignored_signals:
        signal.signal(number, lambda *_: None)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


class Parent:
    """Listens in a thread, so that the parent never waits, and exits when the parent has gone."""

    def __init__(self, descriptor: int) -> None:
        self._channel = Channel(socket.socket(fileno=descriptor))
        self._tasks: queue.SimpleQueue[tuple[Any, TaskControls]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, message: object) -> None:
        self._channel.send(message)

    def next_task(self) -> tuple[Any, TaskControls]:
        """Wait for a task. Its controls are kept up to date until the next task arrives."""
        return self._tasks.get()

    def _listen(self) -> None:
        controls = TaskControls()
        try:
            while True:
                message = self._channel.receive()
                if isinstance(message, Stop):
                    controls.for_now = message.for_now
                    controls.stop.set()
                elif isinstance(message, MayCompile):
                    controls.may_compile.set()
                elif isinstance(message, MayBorrow):
                    controls.may_borrow = message.allowed
                elif isinstance(message, socket.socket):
                    controls.sockets.put(message)
                else:
                    controls = TaskControls()
                    self._tasks.put((message, controls))
        finally:
            os._exit(1)
