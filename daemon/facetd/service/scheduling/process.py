"""A worker process, as the daemon sees it."""

import contextlib
import math
import os
import socket
import time
from collections.abc import Iterator
from pathlib import Path

import psutil

from facetd.service.tasks.messages import (
    Check,
    DaemonTask,
    Help,
    HelpWanted,
    Interim,
    Pulse,
    Solve,
    Warm,
    WorkerReply,
)
from facetd.service.tasks.settings import SLOW_STEP_SECONDS
from facetd.workers.messages import Lost, MayBorrow, Stop
from facetd.workers.process import ChildProcess

_PULSE_SLACK_SECONDS = 1.0
_FIRST_HELP_PAUSE_SECONDS = 0.5
_EXIT_SECONDS = 0.5
"""How long a worker that has closed its channel may take to exit before it is killed."""
_LOW_PRIORITY = 10
_MEMORY_FACTOR, _MEMORY_SLACK = 1.25, 200e6
"""Room above the limit, in which the engine can stop by itself and keep what it has."""
_MOST_GROWTH = 1e9
"""A worker that has grown by so much is replaced, or the next job would be charged for it."""


class Worker:
    """A spawned process that does one task at a time, and ends when the daemon does."""

    def __init__(self, plugins: Path, *, background: bool = False) -> None:
        self._process = ChildProcess("facetd.service.worker", str(plugins))
        self.channel = self._process.channel
        self.task: DaemonTask | None = None
        self.warmed: set[str | None] = set()
        self.background = background
        """Whether it only checks and compiles: it takes no jobs, and ends when it is idle."""
        self.stopping = False
        self.outdated = False
        """Whether it must be replaced, as the plugins have changed or it holds too much memory."""
        self.started_at = 0.0
        self.worked = 0.0
        self.wanted: HelpWanted | None = None
        self._help_pause, self._help_after = _FIRST_HELP_PAUSE_SECONDS, 0.0
        self._deadline = self._pulse_due = self._memory = math.inf
        self._fault = ""
        self._may_borrow = False
        self._size_at_start = 0

    def start(self, task: DaemonTask, timeout: float = math.inf) -> None:
        self.task, self.stopping, self.worked = task, False, 0.0
        self.started_at, self._may_borrow = time.monotonic(), False
        self._deadline = self.started_at + timeout
        self._help_pause, self._help_after = _FIRST_HELP_PAUSE_SECONDS, 0.0
        self._size_at_start = self._size()
        if isinstance(task, Solve | Help):
            patience = max(SLOW_STEP_SECONDS, task.settings.hang_timeout)
            memory = task.settings.local_memory
            self._on_pulse(Pulse(0.0, patience, "did not start in time", memory))
        self._send(task)

    def assist(self, other: "Worker", task: Help) -> None:
        """Lend this worker to the job of `other`, and join the two by a socket of their own."""
        self.start(task)
        for worker, end in zip((self, other), socket.socketpair(), strict=True):
            with end, contextlib.suppress(OSError):  # `replies` reports the death.
                worker.channel.send_socket(end)

    @property
    def takes_help(self) -> bool:
        return not self.outdated and time.monotonic() >= self._help_after

    def let_borrow(self, allowed: bool) -> None:
        if allowed != self._may_borrow:
            self._may_borrow = allowed
            self._send(MayBorrow(allowed))

    def pause_help(self) -> None:
        """Lend its job no helper for a while, since one has failed and the next may too."""
        self._help_after = time.monotonic() + self._help_pause
        self._help_pause *= 2

    def stop(self, grace: float, *, for_now: bool = False) -> None:
        """Ask it to end its task early. It is killed if it has not after `grace` seconds."""
        self._deadline = min(self._deadline, time.monotonic() + grace)
        if not self.stopping:
            self.stopping = True
            self._send(Stop(for_now))

    def suspend(self) -> None:
        self.stop(math.inf, for_now=True)

    def lower_priority(self) -> None:
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PGRP, self._process.pid, _LOW_PRIORITY)

    def replies(self) -> Iterator[tuple[DaemonTask | None, WorkerReply]]:
        """Yield each reply with its task. Any reply but an interim one ends that task."""
        while not self.channel.closed and (reply := self._receive()) is not None:
            task = self.task
            if not isinstance(reply, Interim):
                self.task = self.wanted = None
                self._deadline = self._pulse_due = self._memory = math.inf
                if not isinstance(task, Check | Warm):
                    self.outdated |= self._size() > self._size_at_start + _MOST_GROWTH
            yield task, reply

    @property
    def is_warming(self) -> bool:
        return isinstance(self.task, Warm)

    def kill(self) -> None:
        if not self.channel.closed:
            self._process.kill()
            self.channel.close()

    def _send(self, message: DaemonTask | Stop | MayBorrow) -> None:
        with contextlib.suppress(OSError):  # `replies` reports the death.
            self.channel.send(message)

    def _receive(self) -> WorkerReply | None:
        try:
            while self.channel.has_message():
                message = self.channel.receive()
                if isinstance(message, Pulse):
                    self._on_pulse(message)
                elif isinstance(message, HelpWanted):
                    self.wanted = message
                else:
                    return message
        except (EOFError, OSError):
            return self._death()
        if fault := self._broken_limit():
            self.kill()
            return Lost(fault)
        # A child of its own may hold the connection open.
        return self._death() if self._process.has_ended() else None

    def _on_pulse(self, pulse: Pulse) -> None:
        self.worked, self._fault, self._memory = pulse.worked, pulse.fault, pulse.memory
        self._pulse_due = time.monotonic() + pulse.seconds_left + _PULSE_SLACK_SECONDS

    def _broken_limit(self) -> str | None:
        now = time.monotonic()
        if now > self._deadline:
            return "did not answer in time"
        if now > self._pulse_due:
            return self._fault
        most = _MEMORY_FACTOR * max(self._memory, self._size_at_start) + _MEMORY_SLACK
        if most < math.inf and (size := self._size()) > most:
            return f"took {size // 10**6} MB, past its memory limit of {self._memory / 1e6:.0f} MB"
        return None

    def _size(self) -> int:
        try:
            return psutil.Process(self._process.pid).memory_info().rss
        except psutil.Error:
            return 0

    def _death(self) -> Lost:
        self._process.wait(_EXIT_SECONDS)
        self.kill()
        return Lost(self._process.describe_exit())
