"""What the checker of proofs knows about the set problems and their cuts.

Two columns *conflict* if they share a row that may be covered at most once.
"""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from facetd.api import CutCheck, Floats, Keys, ProofError, Sparse, Variables
from facetd_plugins.generic.proof.binary_program import BinaryProgram, listed_matrix
from facetd_plugins.generic.proof.exact import labelled, no_integer_between, positions
from facetd_plugins.set_partitioning.kinds import COVERING, MATRIX_PROBLEMS, PACKING, SET_PROBLEMS

_MOST_STABLE_SETS = 100_000


class ExactSets(BinaryProgram):
    problems: ClassVar[tuple[str, ...]] = MATRIX_PROBLEMS

    def __init__(self, model: Any) -> None:
        self.sense, self.offset = model.sense, Fraction(model.offset)
        self._labels = model.column_labels
        self.at_most_once, self.at_least_once = model.kinds != COVERING, model.kinds != PACKING
        starts, rows = model.by_column
        matrix = Sparse(starts, rows, np.ones(len(rows)))
        lower = np.where(self.at_least_once, 1.0, -np.inf)
        upper = np.where(self.at_most_once, 1.0, np.inf)
        side, side_lower, side_upper = model.side
        if len(side_lower):
            slack = self._slack(side, matrix)
            matrix = _with_side_rows(matrix, side, len(lower))
            lower = np.append(lower, side_lower - slack)
            upper = np.append(upper, side_upper + slack)
        self.define(Variables.binary(model.costs), matrix, lower, upper)

    def _slack(self, side: Floats, sets: Sparse) -> Floats:
        """By how much a solution may miss each side row: in binary, 1.1 + 2.2 exceeds 3.3."""
        limited = np.diff(np.append(0, np.cumsum(self.at_most_once[sets.indices]))[sets.starts]) > 0
        most = min(len(side), int(self.at_most_once.sum() + (~limited).sum()))
        heaviest = np.sort(np.abs(side), axis=0)[len(side) - most :].sum(axis=0)
        return 2e-15 * most * heaviest * (side != np.rint(side)).any(axis=0)

    def value(self, description: Mapping[str, Any]) -> Fraction:
        ones = dict.fromkeys(description["columns"], 1)
        if description.get("values", ones) != ones:
            raise ProofError("the solution's values are not those of its columns")
        return self.value_at(labelled(self._labels, description["columns"]))

    def conflicts(self, columns: Keys) -> list[int]:
        """For each of the `columns`, a bit for each that is the same or in conflict with it."""
        starts, rows, _ = self.columns(positions(columns, self.size, "columns"))
        owners = np.repeat(np.arange(len(columns)), np.diff(starts))
        kept = np.isin(rows, np.flatnonzero(self.at_most_once))
        entries = list(zip(owners[kept].tolist(), rows[kept].tolist(), strict=True))
        members: dict[int, int] = defaultdict(int)
        for owner, row in entries:
            members[row] |= 1 << owner
        found = [1 << owner for owner in range(len(columns))]
        for owner, row in entries:
            found[owner] |= members[row]
        return found


def _with_side_rows(sets: Sparse, side: Floats, first: int) -> Sparse:
    columns, rows = np.nonzero(side)
    owners = np.append(np.repeat(np.arange(len(side)), np.diff(sets.starts)), columns)
    order = owners.argsort(kind="stable")
    return Sparse(
        owners[order].searchsorted(np.arange(len(side) + 1)),
        np.append(sets.indices, first + rows)[order].astype(np.int32),
        np.append(sets.values, side[columns, rows])[order],
    )


class _SetCheck(CutCheck):
    problems = SET_PROBLEMS
    instance: ExactSets

    def has_gap(self, data: NDArray[Any], at_most: float, at_least: float) -> bool:
        return no_integer_between(at_most, at_least)


def _check_rhs(most: int, rhs: float) -> None:
    if not most <= rhs:
        raise ProofError(f"its witness gives the right-hand side {most}, not {rhs:g}")


class _ColumnSumCheck(_SetCheck):
    def matrix(self, witnesses: Sequence[NDArray[Any]], keys: Keys) -> Sparse:
        return listed_matrix([(data, np.ones(len(data))) for data in witnesses], keys)


class CliqueCheck(_ColumnSumCheck):
    """Every two of the columns conflict."""

    family = "clique"

    def validate(self, data: NDArray[Any], rhs: float) -> None:
        if any(found.bit_count() < len(data) for found in self.instance.conflicts(data)):
            raise ProofError("two of its columns do not conflict")
        _check_rhs(1, rhs)


class OddCycleCheck(_ColumnSumCheck):
    """Each column conflicts with the next, so at most every other one is chosen."""

    family = "odd_cycle"

    def validate(self, data: NDArray[Any], rhs: float) -> None:
        LiftedHoleCheck.check_ring(self.instance.conflicts(data), len(data))
        _check_rhs(len(data) // 2, rhs)


class _LiftedRingCheck(_SetCheck):
    """Goes through the sets of hubs without a conflict, and what each leaves of the ring."""

    @staticmethod
    @abstractmethod
    def check_ring(conflicts: list[int], size: int) -> None:
        """Raises `ProofError` unless the first `size` columns conflict as the family says."""

    @staticmethod
    @abstractmethod
    def most_of_ring(free: str) -> int:
        """How many columns of the ring can be chosen, if only those marked 1 may."""

    def validate(self, data: NDArray[Any], rhs: float) -> None:
        if data.dtype.kind != "i" or len(data) % 2 or len(data) < 2:
            raise ProofError("its witness is not a list of pairs of integers")
        size, weights = int(data[0]), data[3::2].tolist()
        if not 0 < size <= len(weights) or weights[:size] != [1] * size:
            raise ProofError("its ring does not have the coefficients 1")
        if not all(0 <= weight <= size for weight in weights):
            raise ProofError("a hub's coefficient is out of range")
        conflicts = self.instance.conflicts(data[2::2])
        self.check_ring(conflicts, size)
        stable = [(0, 0)]  # The weight of each set of hubs, and the columns that it bars.
        for hub in range(size, len(weights)):
            stable += [
                (weight + weights[hub], barred | conflicts[hub])
                for weight, barred in stable
                if not barred >> hub & 1
            ]
            if len(stable) > _MOST_STABLE_SETS:
                raise ProofError("its hubs can be chosen in too many ways")
        ring = (1 << size) - 1
        left = {(weight, ring & ~barred) for weight, barred in stable}
        _check_rhs(
            max(weight + self.most_of_ring(f"{free:0{size}b}") for weight, free in left), rhs
        )

    def matrix(self, witnesses: Sequence[NDArray[Any]], keys: Keys) -> Sparse:
        return listed_matrix([(data[2::2], data[3::2]) for data in witnesses], keys)


class LiftedHoleCheck(_LiftedRingCheck):
    """Neighbours in the ring conflict."""

    family = "lifted_hole"

    @staticmethod
    def check_ring(conflicts: list[int], size: int) -> None:
        if size < 3 or not all(conflicts[i] >> (i + 1) % size & 1 for i in range(size)):
            raise ProofError("its columns are not a ring of conflicts")

    @staticmethod
    def most_of_ring(free: str) -> int:
        if "0" not in free:
            return len(free) // 2
        gap = free.index("0")
        return sum((len(path) + 1) // 2 for path in (free[gap:] + free[:gap]).split("0"))


class LiftedAntiholeCheck(_LiftedRingCheck):
    """All but neighbours in the ring conflict."""

    family = "lifted_antihole"

    @staticmethod
    def check_ring(conflicts: list[int], size: int) -> None:
        apart = ((i, (i + step) % size) for i in range(size) for step in range(2, size - 1))
        if size < 4 or not all(conflicts[i] >> j & 1 for i, j in apart):
            raise ProofError("two columns of its ring are neither neighbours nor in conflict")

    @staticmethod
    def most_of_ring(free: str) -> int:
        return 2 if "11" in free + free[0] else int("1" in free)


class _RoundingCheck(_SetCheck):
    """Half the sum of some rows, each times `sign`, with both sides rounded down."""

    sign: ClassVar[int]

    def validate(self, data: NDArray[Any], rhs: float) -> None:
        usable = self.instance.at_most_once if self.sign > 0 else self.instance.at_least_once
        if not usable[positions(data, len(usable), "rows")].all():
            raise ProofError("one of its rows has no limit on the side that it needs")
        _check_rhs(self.sign * len(data) // 2, rhs)

    def matrix(self, witnesses: Sequence[NDArray[Any]], keys: Keys) -> Sparse:
        starts, rows, _ = self.instance.columns(keys)
        order = rows.argsort(kind="stable")
        owners = np.repeat(np.arange(len(keys)), np.diff(starts))[order]
        members = np.split(owners, rows[order].searchsorted(range(1, len(self.instance.limits[0]))))
        lines = []
        for data in witnesses:
            met = np.concatenate([owners[:0], *(members[row] for row in data.tolist())])
            coefficients = self.sign * np.bincount(met, minlength=len(keys)) // 2
            lines.append(Sparse.from_dense(coefficients[None].astype(np.float64)))
        return Sparse.stack(lines)


class PackingRoundingCheck(_RoundingCheck):
    """Of rows that are covered at most once."""

    family = "packing_rounding"
    sign = 1


class CoverRoundingCheck(_RoundingCheck):
    """Of rows that are covered at least once."""

    family = "cover_rounding"
    sign = -1


CUT_CHECKS: tuple[type[CutCheck], ...] = (
    CliqueCheck,
    OddCycleCheck,
    LiftedHoleCheck,
    LiftedAntiholeCheck,
    PackingRoundingCheck,
    CoverRoundingCheck,
)
