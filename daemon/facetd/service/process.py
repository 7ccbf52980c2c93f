"""A worker process, as the daemon sees it."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from multiprocessing import Pipe
from pathlib import Path

from facetd.service.messages import Died, Interim, Reply, Stop, Task, Warm


class Worker:
    """A spawned process that does one task at a time, and ends when the daemon does."""

    def __init__(self, plugins: Path, *, background: bool = False) -> None:
        self.connection, theirs = Pipe()
        self.task: Task | None = None
        self.warmed: set[str | None] = set()
        self.background = background
        """It takes no jobs, and ends when there is nothing for it to do."""
        self.stopping = False
        self.outdated = False
        """The plugins have changed since it started."""
        self._deadline = float("inf")
        command = [sys.executable, "-P", "-m", "facetd.service.worker"]
        with theirs:
            # Its own session keeps Ctrl-C from it, and lets us end whatever it has started.
            self._process = subprocess.Popen(
                [*command, str(theirs.fileno()), str(plugins)],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                start_new_session=True,
            )

    def start(self, task: Task, timeout: float = float("inf")) -> None:
        self.task, self.stopping = task, False
        self._deadline = time.monotonic() + timeout
        self._send(task)

    def stop(self, grace: float) -> None:
        """Ask it to end its task early. It is killed if it has not after `grace` seconds."""
        if not self.stopping:
            self.stopping = True
            self._deadline = min(self._deadline, time.monotonic() + grace)
            self._send(Stop())

    def lower_priority(self) -> None:
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PGRP, self._process.pid, 10)

    def replies(self) -> Iterator[tuple[Task | None, Reply]]:
        """What it has sent, with the task concerned. All but interim ones end that task."""
        while not self.connection.closed and (reply := self._receive()) is not None:
            task = self.task
            if not isinstance(reply, Interim):
                self.task, self._deadline = None, float("inf")
            yield task, reply

    @property
    def is_warming(self) -> bool:
        return isinstance(self.task, Warm)

    def kill(self) -> None:
        if not self.connection.closed:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
            self.connection.close()

    def _send(self, message: Task | Stop) -> None:
        with contextlib.suppress(OSError):  # `replies` reports the death.
            self.connection.send(message)

    def _receive(self) -> Reply | None:
        try:
            if self.connection.poll():
                return self.connection.recv()
        except (EOFError, OSError):
            return self._post_mortem()
        if time.monotonic() > self._deadline:
            self.kill()
            return Died("did not answer in time")
        # A child of its own may hold the connection open.
        return None if self._process.poll() is None else self._post_mortem()

    def _post_mortem(self) -> Died:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(0.5)
        self.kill()
        code = self._process.returncode
        if code < 0:
            return Died(f"was ended by signal {-code} ({signal.strsignal(-code)})")
        return Died(f"exited with code {code}")
