"""Time and memory of this process."""

import resource
import time
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


def timed(function: Callable[..., T], *args: Any, **kwargs: Any) -> tuple[float, T]:
    """The CPU seconds of a call, and its result."""
    began = time.process_time()
    result = function(*args, **kwargs)
    return time.process_time() - began, result


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
