"""For the checker of proofs: exact arithmetic on floats, and the tests that witnesses need."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetd.api import Floats, Integers, Keys, ProofError


def require(holds: bool | np.bool_, complaint: str) -> None:
    if not holds:
        raise ProofError(complaint)


def integers(data: NDArray[Any]) -> list[int]:
    require(data.ndim == 1 and data.dtype.kind == "i", "a witness must be a list of integers")
    return list(data.tolist())


def labelled(labels: Iterable[Any], named: Iterable[Any]) -> Integers:
    """The position in `labels` of each name."""
    positions = {str(label): position for position, label in enumerate(labels)}
    try:
        return np.array([positions[str(name)] for name in named], np.int64)
    except KeyError as error:
        raise ProofError(f"the solution names {error}, which is not in the instance") from None


def permutation(labels: Sequence[Any], named: Iterable[Any], what: str) -> Integers:
    order = labelled(labels, named)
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


def as_integers(numbers: Floats) -> tuple[list[int], Fraction]:
    """The numbers as multiples of one unit, which is 1 if they are whole."""
    ratios = [number.as_integer_ratio() for number in numbers.tolist()]
    scale = max((below for _, below in ratios), default=1)
    return [above * (scale // below) for above, below in ratios], Fraction(1, scale)


def integer_type(largest: int) -> type:
    """The dtype that holds sums of two numbers of this size."""
    return np.int64 if largest < 2**62 else object


def positions(data: NDArray[Any], count: int, what: str) -> Keys:
    """Confirm that `data` lists different ones of so many columns or rows."""
    if data.dtype.kind != "i" or ((data < 0) | (data >= count)).any():
        raise ProofError(f"it names {what} that the instance does not have")
    if len(set(data.tolist())) < len(data):
        raise ProofError(f"it names one of its {what} twice")
    return data.astype(np.int64)


def no_integer_between(at_most: float, at_least: float) -> bool:
    return math.floor(at_most) + 1 >= at_least
