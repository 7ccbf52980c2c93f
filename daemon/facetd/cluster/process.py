"""A process of ours on this machine. Nothing heavy is imported, so that it can start early."""

import contextlib
import os
import queue
import signal
import subprocess
import sys
import threading
from multiprocessing import Pipe

from facetd.cluster.messages import Inbox, Lost

_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OPENBLAS", "MKL", "OMP")}
_STDERR = 2


class Process:
    """A `Link`. It ends with the thread that made it, at the latest.

    It is not started by `multiprocessing`, which would run the user's script again.
    """

    def __init__(self, inbox: Inbox, scratch: str = "") -> None:
        self.inbox = inbox
        self._outbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._connection, theirs = Pipe()
        command = [sys.executable, "-P", "-m", "facetd.cluster.child"]
        paths = os.pathsep.join(os.fspath(path) or os.curdir for path in sys.path)
        with theirs:
            # Its own session keeps Ctrl-C from it, and lets us end whatever it has started.
            self._process = subprocess.Popen(
                [*command, str(theirs.fileno()), scratch],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=_STDERR,
                env=_ONE_THREAD | dict(os.environ) | {"PYTHONPATH": paths},
                start_new_session=True,
            )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        threading.Thread(target=self._write, daemon=True).start()

    def send(self, message: object) -> None:
        self._outbox.put(message)

    def close(self) -> None:
        if self._process.returncode is None:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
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
        code = self._process.wait()
        how = f"was ended by signal {-code}" if code < 0 else f"exited with code {code}"
        self.inbox.put((self, Lost(how)))
