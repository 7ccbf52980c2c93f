"""Checks what a result says against what its certificate proves."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import BaseModel, FiniteFloat, ValidationError

from facetd.api import InputError, ProofError
from facetd.proof.certificate import Certificate, Whole
from facetd.proof.checks import MALFORMED, Judge
from facetd.proof.tree import TreeCheck, Value

MOST_TOLERANCE = 1e-6
"""A result cannot widen the meaning of `optimal` beyond this."""
_ROUNDING = Fraction(1, 10**12)
"""How far, relatively, a floating-point sum of real costs may be from the exact one."""


class Claims(BaseModel):
    """The entries of result.json that are checked."""

    format: Literal[1] = 1
    problem: str
    sense: Literal["min", "max"]
    status: Literal[
        "optimal",
        "infeasible",
        "gap_reached",
        "time_limit",
        "node_limit",
        "memory_limit",
        "cancelled",
    ]
    objective: Whole | FiniteFloat | None
    bound: Whole | FiniteFloat | None
    gap: FiniteFloat | None
    tolerance: FiniteFloat | None
    solution: dict[str, Any] | None

    @staticmethod
    def of(result: Mapping[str, Any]) -> "Claims":
        try:
            return Claims.model_validate(result)
        except ValidationError as error:
            fault = error.errors()[0]
            cause = f"the result's {fault['loc'][0]} is malformed: {fault['msg']}"
            raise InputError(cause, "Give the folder of a finished run with --proof.") from None


class Proven(NamedTuple):
    """In the problem's own sense. With no solution the objective is the worst infinity."""

    objective: Value
    bound: Value


def check(judge: Judge, certificate: Certificate, claims: Claims) -> Proven:
    """Raises `ProofError` unless all claims hold, and `InputError` for a malformed certificate."""
    sign, is_real = judge.sign, not judge.instance.granularity
    if claims.sense != judge.instance.sense:
        raise ProofError(f"the result's sense is {claims.sense}, but the instance's is not")
    value = _value(judge, claims)
    bound = min(TreeCheck(judge, certificate).proven_bound(), value)
    if claims.status == "infeasible" and (value, bound) != (math.inf, math.inf):
        raise ProofError("the result says infeasible, and that is not proven")
    proven = "no bound" if bound == -math.inf else f"only the bound {_shown(sign * bound)}"
    if claims.status == "optimal":
        if value == math.inf:
            raise ProofError("the result says optimal, but has no solution")
        share = (Fraction(min(claims.tolerance or 0, MOST_TOLERANCE)) + 2 * _ROUNDING) * is_real
        if bound == -math.inf or not _is_near(judge, Fraction(value), Fraction(bound), share):
            raise ProofError(f"{_shown(sign * value)} is called optimal, but {proven} is proven")
        if claims.bound != claims.objective:
            raise ProofError("the result says optimal, but its bound is not its objective")
    # The float nearest to the proven bound stands for it.
    elif claims.bound is not None and sign * claims.bound > max(bound, _nearest_float(bound)):
        raise ProofError(f"the result's bound is {claims.bound}, but {proven} is proven")
    _check_gap(claims)
    return Proven(sign * value, sign * bound)


def _check_gap(claims: Claims) -> None:
    objective, bound = claims.objective, claims.bound
    if claims.gap is None:
        return
    if objective is None or bound is None:
        raise ProofError("the result has a gap, but not both an objective and a bound")
    if abs(objective - bound) > claims.gap * (abs(objective) or abs(bound)) * (1 + 1e-9):
        raise ProofError("the result's gap is less than that between its objective and its bound")


def _value(judge: Judge, claims: Claims) -> Value:
    """Of the minimised objective."""
    if (claims.solution is None) != (claims.objective is None):
        raise ProofError("the result has only one of a solution and an objective")
    if claims.solution is None or claims.objective is None:
        return math.inf
    try:
        value = Fraction(judge.instance.value(claims.solution))
    except (ProofError, *MALFORMED) as error:
        raise ProofError(f"the result's solution is not feasible: {error}") from None
    share = _ROUNDING * (not judge.instance.granularity)
    if claims.objective != float(value) and not _is_near(
        judge, value, Fraction(claims.objective), share
    ):
        raise ProofError(f"the solution's value is {_shown(value)}, not {claims.objective}")
    return judge.sign * value


def _is_near(judge: Judge, value: Fraction, other: Fraction, share: Fraction) -> bool:
    """Relative to `value`, or, near zero, to the largest cost up to 1."""
    distance, instance = abs(value - other), judge.instance
    if distance <= share * abs(value):
        return True
    costs = (np.abs(instance.variables(keys).costs).max(initial=0) for keys in instance.batches())
    return distance <= share and distance <= share * Fraction(float(max(costs, default=0)) or 1)


def _nearest_float(value: Value) -> Value:
    """Where floats are 1 or more apart, the next one up would claim a whole step too much."""
    return float(value) if -(2**52) < value < 2**52 else value


def _shown(value: Value) -> str:
    return repr(float(value)).removesuffix(".0")
