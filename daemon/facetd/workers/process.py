"""Starts, watches and ends a child process. It imports nothing slow, so that it can run early."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
from typing import Any

from facetd.workers.channel import Channel


class ChildProcess:
    """Runs `python -m MODULE DESCRIPTOR ARGUMENT`. The descriptor is the far end of `channel`.

    `multiprocessing` is not used, as it would run the user's script again. On Linux the child
    ends at the latest with the thread that started it.
    """

    def __init__(self, module: str, argument: str, **popen_options: Any) -> None:
        ours, theirs = socket.socketpair()
        self.channel = Channel(ours)
        with theirs:
            # Its own session keeps Ctrl-C from it, and lets us end whatever it has started.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", module, str(theirs.fileno()), argument],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                start_new_session=True,
                **popen_options,
            )
        self.pid = self._process.pid

    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def wait(self, timeout: float | None = None) -> None:
        """Wait until the process has ended, or until the timeout has passed."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(timeout)

    def kill(self) -> None:
        """End the process and all that it has started. The channel stays open."""
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self.pid, signal.SIGKILL)
        self.wait()

    def describe_exit(self) -> str:
        """Say how the ended process ended, in words that complete "a worker ..."."""
        if (code := self._process.returncode) < 0:
            return f"was ended by signal {-code} ({signal.strsignal(-code)})"
        return f"exited with code {code}"
