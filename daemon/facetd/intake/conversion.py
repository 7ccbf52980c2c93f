"""Decimal text to floats, correctly rounded.

A number is its digits, an integer below 10^19, times a power of ten. If both are exact as floats,
one multiplication or division rounds correctly. Otherwise the product is formed with each factor
as a sum of two floats, which is good to about 100 bits, and kept only if that error cannot change
the rounding. All that is unusual is left to Python.
"""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from facetd.api import Floats, Keys, kernel

_MAX_EXPONENT = 80
_MAX_EXACT_EXPONENT = 22
_MAX_DIGITS = 19
_EXACT_LIMIT = 2.0**53
_PRODUCT_ERROR = 2.0**-95
_POWERS = [Fraction(10) ** exponent for exponent in range(-_MAX_EXPONENT, _MAX_EXPONENT + 1)]
_POWER_HIGH = np.array([float(power) for power in _POWERS])
_POWER_LOW = np.array([float(power - Fraction(float(power))) for power in _POWERS])
_PLUS, _MINUS, _ZERO, _NINE, _E, _I, _N, _F = b"+-09einf"
_LOWER_CASE = 0x20


@kernel(allocates=False)
def convert_plain_numbers(
    data: NDArray[np.uint8], starts: Keys, ends: Keys, mark: int, values: Floats
) -> None:
    """Fill in `values` for the non-empty spans, with NaN wherever in doubt."""
    for index in range(len(starts)):
        position, end = starts[index], ends[index]
        sign = -1.0 if data[position] == _MINUS else 1.0
        if data[position] == _MINUS or data[position] == _PLUS:
            position += 1
        values[index] = sign * _magnitude(data, position, end, mark)


@kernel(inline=True, allocates=False)
def _magnitude(data: NDArray[np.uint8], start: int, end: int, mark: int) -> float:
    digits = np.uint64(0)
    significant = 0
    mark_at = -1
    position = start
    while position < end:
        byte = data[position]
        if _ZERO <= byte <= _NINE:
            digits = digits * np.uint64(10) + np.uint64(byte - _ZERO)
            if significant > 0 or byte != _ZERO:
                significant += 1
        elif byte == mark and mark_at < 0:
            mark_at = position
        else:
            break
        position += 1
    if position == start and end - start == 3:
        is_inf = (
            data[start] | _LOWER_CASE == _I
            and data[start + 1] | _LOWER_CASE == _N
            and data[start + 2] | _LOWER_CASE == _F
        )
        return math.inf if is_inf else math.nan
    if position - start == (0 if mark_at < 0 else 1) or significant > _MAX_DIGITS:
        return math.nan
    exponent = 0 if mark_at < 0 else mark_at + 1 - position
    if position < end:
        written = _exponent(data, position, end)
        return math.nan if math.isnan(written) else _scale(digits, exponent + int(written))
    value = _scale(digits, exponent)
    return value if value < _EXACT_LIMIT else math.nan


@kernel(allocates=False)
def _exponent(data: NDArray[np.uint8], start: int, end: int) -> float:
    """The value of a suffix such as `e-05`, or NaN."""
    if data[start] | _LOWER_CASE != _E or not 2 <= end - start <= 6:
        return math.nan
    first = start + (2 if data[start + 1] == _MINUS or data[start + 1] == _PLUS else 1)
    if first == end:
        return math.nan
    exponent = 0.0
    for position in range(first, end):
        if not _ZERO <= data[position] <= _NINE:
            return math.nan
        exponent = 10.0 * exponent + float(data[position] - _ZERO)
    return -exponent if data[start + 1] == _MINUS else exponent


@kernel(inline=True, allocates=False)
def _scale(digits: np.uint64, exponent: int) -> float:
    """`digits` · 10^`exponent`, or NaN."""
    high = float(digits)
    if high < _EXACT_LIMIT and abs(exponent) <= _MAX_EXACT_EXPONENT:
        exact_power = _POWER_HIGH[_MAX_EXPONENT + abs(exponent)]
        return high / exact_power if exponent < 0 else high * exact_power
    if abs(exponent) > _MAX_EXPONENT:
        return math.nan
    low = float(np.int64(digits - np.uint64(high)))
    power = _POWER_HIGH[_MAX_EXPONENT + exponent]
    product = high * power
    a, b = _halves(high)
    c, d = _halves(power)
    rest = ((a * c - product) + a * d + b * c) + b * d
    rest += high * _POWER_LOW[_MAX_EXPONENT + exponent] + low * power
    error = product * _PRODUCT_ERROR
    value = product + (rest + error)
    return value if value == product + (rest - error) else math.nan


@kernel(allocates=False)
def _halves(value: float) -> tuple[float, float]:
    """Two floats of 26 bits that add up to `value`, so that products of them are exact."""
    spread = value * (2.0**27 + 1.0)
    high = spread - (spread - value)
    return high, value - high
