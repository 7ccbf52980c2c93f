"""Exact arithmetic on floats, and the tests that every witness needs."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetd.api import Floats, Integers, ProofError


def require(holds: bool | np.bool_, complaint: str) -> None:
    if not holds:
        raise ProofError(complaint)


def integers(data: NDArray[Any]) -> list[int]:
    require(data.ndim == 1 and data.dtype.kind == "i", "a witness must be a list of integers")
    return list(data.tolist())


def numbered(labels: Sequence[Any], named: Iterable[Any]) -> Integers:
    """The position in `labels` of each name."""
    positions = {str(label): position for position, label in enumerate(labels)}
    try:
        return np.array([positions[str(name)] for name in named], np.int64)
    except KeyError as error:
        raise ProofError(f"the solution names {error}, which is not in the instance") from None


def permutation(labels: Sequence[Any], named: Iterable[Any], what: str) -> Integers:
    order = numbered(labels, named)
    is_complete = np.array_equal(np.sort(order), np.arange(len(labels)))
    require(is_complete, f"the solution does not have every {what} once")
    return order


def are_whole(values: NDArray[Any]) -> bool:
    """Infinity counts as whole."""
    return values.dtype.kind != "f" or bool((values == np.floor(values)).all())


def exact_sum(values: Floats) -> Fraction:
    """Of finite floats, each of which is an integer of 53 bits times a power of two."""
    mantissas, exponents = np.frexp(values.astype(np.float64).ravel())
    lowest = int(exponents.min(initial=0))
    digits = np.ldexp(mantissas, 53).astype(np.int64).tolist()
    total = sum(map(int.__lshift__, digits, (exponents - lowest).tolist()))
    return Fraction(total, 2 ** (53 - lowest))


def floored(values: Floats, exponent: int) -> Integers:
    """⌊2^exponent · value⌋ for each, which must fit. The product is exact unless it underflows."""
    result: Integers = np.floor(values * 2.0**exponent).astype(np.int64)
    if exponent < 0:
        result[(values < 0) & (result == 0)] = -1
    return result
