"""What a plugin tells the checker of proofs. The hook `facetd_proof_checks` returns the classes.

This code is what `facetd verify` trusts, so it shares only this API's array helpers with the
solver: no kernel, no `Cut.matrix`, no method of the model. It works on the model's raw data, with
NumPy and Python integers.
A float stands for the binary fraction that it is, exactly. Every array that comes from a
certificate is one-dimensional and otherwise unchecked: test its dtype, length and range.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from facetd.api.arrays import Floats, Keys, Sparse
from facetd.api.model import Variables

Integers = NDArray[np.int64]


class ProofError(Exception):
    """A step of a proof does not hold. The message says which, and why."""


class ExactInstance(ABC):
    """The checker's view of an instance: an integer program that every solution satisfies.

    Its keys, rows and costs are those of the model, since the engine's duals refer to them. Every
    variable is an integer with finite bounds. Values are in the problem's own sense.
    """

    problems: ClassVar[tuple[str, ...]]
    """The problems that it serves."""
    sense: str = "min"
    offset: Fraction = Fraction(0)
    granularity: Fraction = Fraction(0)
    """Every solution's value is exactly `offset` plus a multiple of this; 0 if there is no such
    number. A proof run prunes by it, in place of `Model.granularity`."""

    @abstractmethod
    def __init__(self, model: Any) -> None:
        """Take the raw data of the model, as the reader and the problem's options made it.

        Raises `InputError` for an instance that proofs do not cover. A proof run calls this
        before the solve, so leave heavy work to the methods.
        """

    @abstractmethod
    def batches(self) -> Iterable[Keys]:
        """Every variable once, in increasing order of key, at most about a million at a time."""

    @abstractmethod
    def variables(self, keys: Keys) -> Variables:
        """The costs and bounds of increasing `keys`, all of which come from `batches`."""

    @abstractmethod
    def row_bounds(self) -> tuple[Floats, Floats]:
        """The lower and upper limits of the base rows; infinite where there is none."""

    @abstractmethod
    def columns(self, keys: Keys) -> Sparse:
        """One line for each of the increasing `keys`, indexed by base row."""

    @abstractmethod
    def value(self, description: Mapping[str, Any]) -> Fraction:
        """The exact objective of the `solution` entry of `result.json`.

        Raises `ProofError` unless it is a solution. A `KeyError`, `TypeError`, `ValueError` or
        `IndexError` from a malformed entry counts as the same.
        """

    def evident_bound(self) -> Fraction | float | None:
        """A bound that needs no certificate, for an instance that is too plain to have an LP.

        It is infinite, with the sign of the worst value, if there is evidently no solution. If it
        is None, a proof run takes `Model.evident_solution` for no more than a solution, and builds
        an LP. Every proof run asks, so be quick.
        """
        return None

    def dual_arrays(self, certificate: Any) -> Mapping[str, NDArray[Any]] | None:
        """A `RootPlan.certificate` as named one-dimensional arrays of numbers, for `dual_bound`.

        Only the solver calls this. With None, a proof run leaves the certificate out.
        """
        return None

    def dual_bound(self, arrays: Mapping[str, NDArray[Any]]) -> Fraction | float:
        """The bound that `dual_arrays` prove over all variables. Raises `ProofError` if none.

        It must be as good as `Model.dual_bound` once the checker has rounded it to `granularity`.
        It is infinite, as in `evident_bound`, for arrays that show that there is no solution.
        """
        raise ProofError("this problem has no combinatorial dual solutions")


class CutCheck(ABC):
    """The check of one family of cuts `a·x ≤ rhs`. A cut's witness is its `Cut.data`.

    A proof run leaves out the cuts of a family that has no check. All methods but `validate` are
    given only witnesses that have passed it.
    """

    family: ClassVar[str]
    """The `Cut.family` that it checks."""
    problems: ClassVar[tuple[str, ...]] = ()
    """The problems that it serves; empty for all. One made for the problem goes first."""
    screens: ClassVar[bool] = False
    """Whether some cuts of the family may fail the check. A proof run then validates each before
    it enters the LP, and drops those that fail."""

    def __init__(self, instance: Any) -> None:
        self.instance = instance

    @abstractmethod
    def validate(self, data: NDArray[Any], rhs: float) -> None:
        """Raises `ProofError` unless every solution of the instance satisfies the cut.

        A `KeyError`, `TypeError`, `ValueError` or `IndexError` counts as the same.
        """

    @abstractmethod
    def matrix(self, witnesses: Sequence[NDArray[Any]], keys: Keys) -> Sparse:
        """The coefficients: one line for each witness, indexed by position in increasing `keys`.

        The checker keeps the lines, and asks for them once few variables are left.
        """

    def largest(self, data: NDArray[Any]) -> int | None:
        """A limit on the size of the cut's coefficients, if they are integers and the family has
        `weighted_sum`."""
        return None

    def weighted_sum(
        self, witnesses: Sequence[NDArray[Any]], weights: Integers, keys: Keys
    ) -> Integers:
        """Σ weights[k]·a[k] at increasing `keys`: a way round `matrix` for very many variables.

        Weights have either sign, and Σ |weights[k]|·`largest`(k) < 2^52, so sums are exact in
        int64, and in float64 too. `keys` are one of `batches`, or any part of one.
        """
        raise NotImplementedError

    def has_gap(self, data: NDArray[Any], at_most: float, at_least: float) -> bool:
        """Whether no solution has `at_most < a·x < at_least`, so that a proof may branch on it."""
        return False
