"""Ctrl-C as a request to stop, which a run can answer with its best solution."""

import contextlib
import signal
import threading
import time
from collections.abc import Callable, Iterator
from types import FrameType


@contextlib.contextmanager
def interruptible(
    *signals: signal.Signals, notify: Callable[[], object] = lambda: None
) -> Iterator[Callable[[], bool]]:
    """Gives a test of whether one of `signals` has come. A second raises `KeyboardInterrupt`."""
    first: float | None = None

    def handle(number: int, frame: FrameType | None) -> None:
        nonlocal first
        if first is None:
            first = time.monotonic()
            notify()
        # `timeout` and some launchers signal both the process and its group: that counts as one.
        elif time.monotonic() - first > 0.2:
            raise KeyboardInterrupt

    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in signals:
                previous = signal.signal(number, handle)
                stack.callback(
                    signal.signal, number, signal.SIG_DFL if previous is None else previous
                )
        yield lambda: first is not None
