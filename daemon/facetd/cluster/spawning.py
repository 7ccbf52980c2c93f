"""The start and the end of our child processes: helpers, and the daemon's workers."""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any

_PR_SET_PDEATHSIG = 1


def spawn(module: str, argument: str, **options: Any) -> tuple[subprocess.Popen[bytes], Connection]:
    """Run `python -m module DESCRIPTOR argument`, where the descriptor is the connection's far end.

    `multiprocessing` would run the user's script again.
    """
    ours, theirs = Pipe()
    with theirs:
        # Its own session keeps Ctrl-C from it, and lets us end whatever it has started.
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, str(theirs.fileno()), argument],
            pass_fds=[theirs.fileno()],
            stdin=subprocess.DEVNULL,
            start_new_session=True,
            **options,
        )
    return process, ours


def end_with_parent() -> None:
    """For the child to call. Unlike a watching thread, it works while a plugin holds the GIL."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def kill_group(process: subprocess.Popen[bytes]) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def describe_exit(code: int) -> str:
    """Words that go on from "a worker"."""
    if code < 0:
        return f"was ended by signal {-code} ({signal.strsignal(-code)})"
    return f"exited with code {code}"
