"""The checks of the engine's toy program, by enumeration."""

import dataclasses
import functools
from fractions import Fraction

import numpy as np

from facetd.api import CutCheck, ExactInstance, InvalidSolutionError, ProofError, Sparse
from facetd.engine.solving import solve
from facetd.proof.certificate import Certificate
from facetd.proof.checks import Checks, Judge
from facetd.proof.claims import Claims, check


class ExactToy(ExactInstance):
    problems = ("toy",)

    def __init__(self, model):
        self.toy, self.sense = model, model.sense
        self.granularity = Fraction(model.granularity)

    @functools.cached_property
    def solutions(self):
        return self.toy.solutions()

    def batches(self):
        return np.array_split(np.arange(len(self.toy.costs)), 3)

    def variables(self, keys):
        return self.toy.variables(keys)

    def row_bounds(self):
        return self.toy.row_bounds()

    def columns(self, keys):
        return self.toy.columns(keys)

    def value(self, description):
        values = description["values"]
        try:
            self.toy.verify(np.array(values))
        except InvalidSolutionError as error:
            raise ProofError(str(error)) from None
        return sum(Fraction(c) * int(x) for c, x in zip(self.toy.costs, values, strict=True))


class Linear(CutCheck):
    family = "linear"
    screens = True

    def _line(self, data):
        line = np.zeros(len(self.instance.toy.costs))
        line[data[0::2]] = data.view(np.float64)[1::2]
        return line

    def validate(self, data, rhs):
        if (self.instance.solutions @ self._line(data) > rhs).any():
            raise ProofError("a solution violates it")

    def matrix(self, witnesses, keys):
        return Sparse.from_dense(np.array([self._line(data)[keys] for data in witnesses]))

    def largest(self, data):
        return int(np.abs(self._line(data)).max())

    def weighted_sum(self, witnesses, weights, keys):
        assert int(np.abs(weights) @ [self.largest(data) for data in witnesses]) < 2**52
        return weights @ np.array([self._line(data)[keys] for data in witnesses], np.int64)

    def has_gap(self, data, at_most, at_least):
        sides = self.instance.solutions @ self._line(data)
        return not ((sides > at_most) & (sides < at_least)).any()


CHECKS = Checks.choose([ExactToy, Linear], "toy")


def with_proof(pipeline):
    return dataclasses.replace(pipeline, proof=CHECKS)


def proved(toy, pipeline, **options):
    return solve(toy, with_proof(pipeline), **options)


def checked(toy, outcome, **changes):
    """What the outcome's certificate proves, after a trip through its bytes."""
    solution = None if outcome.solution is None else toy.describe(outcome.solution)
    entries = vars(outcome) | {"problem": "toy", "sense": toy.sense, "solution": solution}
    certificate = Certificate.from_bytes(outcome.proof.to_bytes())
    return check(Judge(CHECKS, toy), certificate, Claims.of(entries | changes))
