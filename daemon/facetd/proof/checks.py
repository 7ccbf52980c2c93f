"""The plugins' checks for one problem, and the validity of cuts and branchings."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetd.api import Bools, CutCheck, ExactInstance, InputError, Keys, Model, ProofError

MALFORMED = KeyError, TypeError, ValueError, IndexError, OverflowError, AttributeError
"""What a check may raise on data that makes no sense."""


@dataclass(frozen=True)
class Checks:
    instance: type[ExactInstance]
    families: dict[str, type[CutCheck]]

    @staticmethod
    def choose(classes: Iterable[type[Any]], problem: str) -> "Checks":
        """The first class that fits wins. Raises `InputError` if none knows the problem."""
        classes = list(classes)
        views = [view for view in classes if issubclass(view, ExactInstance)]
        if (view := next((view for view in views if problem in view.problems), None)) is None:
            covered = ", ".join(sorted({name for view in views for name in view.problems}))
            remedy = f"Solve without a proof. Proofs cover: {covered or 'nothing'}."
            raise InputError(f"there are no proofs for the problem {problem}", remedy)
        families: dict[str, type[CutCheck]] = {}
        cut_checks = [check for check in classes if issubclass(check, CutCheck)]
        for check in sorted(cut_checks, key=lambda check: not check.problems):
            if not check.problems or problem in check.problems:
                families.setdefault(check.family, check)
        return Checks(view, families)


class Judge:
    """The checks, applied to one instance."""

    def __init__(self, checks: Checks, model: Model) -> None:
        self.instance = checks.instance(model)
        self.sign = 1 if self.instance.sense == "min" else -1
        self.families = checks.families
        self.used: dict[str, CutCheck] = {}

    def check_of(self, family: str) -> CutCheck:
        if family not in self.families:
            cause = f"the proof has cuts of the family '{family}', which no plugin can check"
            raise InputError(cause, "Install the plugin that the run used, or give its workspace.")
        if family not in self.used:
            self.used[family] = self.families[family](self.instance)
        return self.used[family]

    def validate(self, family: str, witness: NDArray[Any], rhs: float) -> None:
        check = self.check_of(family)
        try:
            check.validate(witness, rhs)
        except MALFORMED as error:
            raise ProofError(f"its witness makes no sense ({error!r})") from None

    def conflict(self, first: Keys, second: Keys) -> bool:
        """Whether every solution is zero on one of two increasing sets of variables.

        That is so if each of the first is in a packing row that has all of the second.
        """
        if not len(first) or not len(second):
            return True
        if len(np.intersect1d(first, second, assume_unique=True)):
            return False
        ones, others = self.instance.columns(first), self.instance.columns(second)
        counts = np.bincount(others.indices[others.values != 0], minlength=len(self._packing))
        shared = self._packing & (counts == len(second))
        running = np.concatenate([[0], np.cumsum(shared[ones.indices] & (ones.values != 0))])
        return bool(np.diff(running[ones.starts]).all())

    @functools.cached_property
    def _packing(self) -> Bools:
        """The rows in which at most one variable is not zero, and that one is positive."""
        packing = self.instance.row_bounds()[1] < 2
        for keys in self.instance.batches():
            starts, rows, values = self.instance.columns(keys)
            signed = np.repeat(self.instance.variables(keys).lower < 0, np.diff(starts))
            packing[rows[(values != 0) & ((values < 1) | signed)]] = False
        return packing
