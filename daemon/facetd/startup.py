"""Time spent loading and compiling kernels, which counts as start-up wherever it falls, and
time spent waiting for a person, which does not count at all."""

import contextlib
import time
from collections.abc import Callable, Iterator
from typing import Any

_seconds = _waited = 0.0
_listeners: list[Callable[[str], None]] = []


def kernel_seconds() -> float:
    """The total of this process so far."""
    return _seconds


def work_clock() -> float:
    """Monotonic seconds that stand still while kernels load or compile, and while a job waits."""
    return time.perf_counter() - _seconds - _waited


def waited_seconds() -> float:
    """The total of this process so far."""
    return _waited


@contextlib.contextmanager
def waiting() -> Iterator[None]:
    """Other threads see the clock put back only after the block, so keep it short."""
    global _waited
    began = work_clock()
    try:
        yield
    finally:
        _waited += work_clock() - began


def counted(load: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap a function whose time is start-up."""

    def timed(*args: Any, **kwargs: Any) -> Any:
        global _seconds
        began = work_clock()
        try:
            return load(*args, **kwargs)
        finally:
            _seconds += work_clock() - began

    return timed


@contextlib.contextmanager
def on_compiling(listener: Callable[[str], None]) -> Iterator[None]:
    """Within the block, tell `listener` the name of each kernel that has to be compiled."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def announce_compiling(name: str) -> None:
    for listener in _listeners:
        listener(name)
