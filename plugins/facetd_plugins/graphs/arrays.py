"""Checks on the arrays from which the library builds a graph."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from facetd.api import Floats, InputError
from facetd_plugins.graphs.metric import Metric, coordinate_metric


def real_array(given: Any, name: str) -> Floats:
    if np.ma.is_masked(given):
        raise InputError(f"{name} has masked entries", "Give a number for each.")
    try:
        array = np.asarray(given)
        if array.dtype.kind not in "biufO":
            raise TypeError
        values = array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name} is not a dense, rectangular array of real numbers",
            "Pass a NumPy array, or lists of equal length.",
        ) from None
    if array.dtype.kind != "f" and array.ndim == 2:
        inexact = np.isfinite(values) & (np.abs(values) >= 2.0**53)
        if name == "distances":
            np.fill_diagonal(inexact, False)
        if inexact.any():
            raise InputError(
                f"{name} has entries outside ±2^53, the range in which whole numbers are exact",
                "Use a larger unit.",
            )
    return values


def distinct_labels(labels: Sequence[Any] | None) -> list[Any] | None:
    if labels is None:
        return None
    if not isinstance(labels, Iterable):
        raise InputError("labels is not a sequence", "Give one label for each node.")
    listed = list(labels)
    for label, count in Counter(map(str, listed)).most_common(1):
        if count > 1:
            raise InputError(f"{count} nodes have the label {label!r}", "Give each its own.")
    return listed


def globe_metric(degrees: Floats) -> Metric:
    if degrees.ndim != 2 or degrees.shape[1] != 2:
        raise InputError(
            f"latitude_longitude has the shape {degrees.shape}", "Give two numbers for each node."
        )
    outside = (np.abs(degrees) > [90, 360]).any(axis=1)
    if outside.any():
        raise InputError(
            f"{degrees[outside.argmax()].tolist()} is not on the globe",
            "Give degrees, latitude first.",
        )
    return coordinate_metric("GREAT_CIRCLE", degrees)
