"""Sums and products in which large numbers that cancel do not drown the small ones."""

import math

import numpy as np

from facetd.api import Floats

_SPLITTER = 2.0**27 + 1


def sum_towards(terms: list[float], direction: float) -> float:
    """The sum, rounded up if `direction` is positive and else down, so that a bound holds."""
    total = math.fsum(terms)
    if math.isfinite(total) and math.copysign(1, direction) * math.fsum([*terms, -total]) > 0:
        return math.nextafter(total, math.copysign(math.inf, direction))
    return total


def differences_rounded_up(first: Floats, second: Floats) -> Floats:
    """The least floats at or above `first − second`, by Knuth's exact sum."""
    differences = first - second
    taken = first - differences
    errors = (first - (differences + taken)) + (taken - second)
    return np.where(errors > 0, np.nextafter(differences, np.inf), differences)


def product_terms(first: Floats, second: Floats) -> list[float]:
    """Numbers whose exact sum is the scalar product: each product and its error (Dekker, 1971)."""
    used = (first != 0) & (second != 0)
    first, second = first[used], second[used]
    products = first * second
    with np.errstate(over="ignore", invalid="ignore"):
        (a, a_low), (b, b_low) = _halves(first), _halves(second)
        errors = a * b - products + a * b_low + a_low * b + a_low * b_low
    return [*products.tolist(), *errors[np.isfinite(errors) & (errors != 0)].tolist()]


def _halves(values: Floats) -> tuple[Floats, Floats]:
    scaled = _SPLITTER * values
    high = scaled - (scaled - values)
    return high, values - high
