"""Checks on the arrays and labels from which the library builds a model."""

from collections import Counter
from collections.abc import Iterable, Sequence, Sized
from typing import Any

import numpy as np

from facetd.api import Floats, InputError


def float_array(given: Any, name: str, *, uses_diagonal: bool = True) -> Floats:
    """A user's array as floats, of any shape. It is a copy only if it has to be.

    A diagonal that is not used may hold any number, such as a huge one that forbids loops.
    """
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
        if not uses_diagonal:
            np.fill_diagonal(inexact, False)
        if inexact.any():
            raise InputError(
                f"{name} has entries outside ±2^53, the range in which whole numbers are exact",
                "Use a larger unit.",
            )
    return values


def real_array(
    given: Any, name: str, shape: tuple[int | None, ...], *, infinite: bool = False
) -> Floats:
    """A copy of a user's array, without NaN. Where `shape` has None, any length will do."""
    values = np.array(float_array(given, name))
    lengths = zip(shape, values.shape, strict=False)
    if values.ndim != len(shape) or any(wanted not in (None, got) for wanted, got in lengths):
        wanted = str(shape).replace("None", "any")
        raise InputError(f"{name} has the shape {values.shape}", f"Give it the shape {wanted}.")
    if np.isnan(values).any() or (not infinite and np.isinf(values).any()):
        raise InputError(f"{name} has entries that are not finite", "Give a number for each.")
    return values


def distinct_labels(labels: Sequence[Any] | None, what: str = "nodes") -> list[Any] | None:
    """As plain Python values, which JSON can hold."""
    if labels is None:
        return None
    if not isinstance(labels, Iterable):
        raise InputError("labels is not a sequence", f"Give one for each of the {what}.")
    listed = [label.item() if isinstance(label, np.generic) else label for label in labels]
    for label, times in Counter(map(str, listed)).most_common(1):
        if times > 1:
            raise InputError(f"{times} {what} have the label {label!r}", "Give each its own.")
    return listed


def checked_labels(labels: Sequence[Any] | None, count: int, what: str) -> list[Any] | None:
    """`distinct_labels`, where their number is known."""
    if labels is not None and (not isinstance(labels, Sized) or len(labels) != count):
        raise InputError(f"the labels do not match the {count} {what}", "Give one for each.")
    return distinct_labels(labels, what)
