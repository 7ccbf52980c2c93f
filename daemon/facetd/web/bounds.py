"""Bounds over time, in few enough samples for a small plot."""

import contextlib
import json
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from facetd.service.storage.logs import LOG_FILE
from facetd.web.schemas import Number

Sample = tuple[float, Number, Number]
"""Seconds, objective and bound."""

_SAMPLES = 100
_WINDOW_BYTES = 2048


def thinned(samples: Sequence[Sample]) -> list[Sample]:
    """Keep evenly spaced samples, among them the first and the last."""
    step = max(1, math.ceil(len(samples) / _SAMPLES))
    return [(s[0], s[1], s[2]) for s in [*samples[:-1:step], *samples[-1:]]]


def logged(folder: Path) -> list[Sample]:
    """Sample the log of a running job. A long log is read only at evenly spaced places."""
    lines = []
    with contextlib.suppress(OSError), (folder / LOG_FILE).open("rb") as file:
        size = file.seek(0, os.SEEK_END)
        if size <= _SAMPLES * _WINDOW_BYTES:
            windows = [(0, size)]
        else:
            last = size - _WINDOW_BYTES
            windows = [(last * k // (_SAMPLES - 1), _WINDOW_BYTES) for k in range(_SAMPLES)]
        for start, length in windows:
            file.seek(start)
            lines += file.read(length).splitlines()
    return thinned([sample for line in lines if (sample := _sample(line))])


def _sample(line: bytes) -> Sample | None:
    """Return the sample in a line of the log, or None if it is another event or incomplete."""
    try:
        event = json.loads(line)
        return float(event["seconds"]), _finite(event["objective"]), _finite(event["bound"])
    except (ValueError, KeyError, TypeError):
        return None


def _finite(number: Any) -> Number:
    return number if number is not None and math.isfinite(number) else None
