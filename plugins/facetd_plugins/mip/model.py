"""A mixed-integer linear program. A solution is the array of every variable's value."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from facetd.api import (
    BarDrawing,
    Floats,
    InvalidSolutionError,
    Keys,
    Model,
    Point,
    Sketch,
    Sparse,
    Variables,
)
from facetd_plugins.generic.formats.program import Program
from facetd_plugins.generic.matrices import lines_of, to_scipy
from facetd_plugins.generic.sums import product_terms

FEASIBILITY = 1e-6
"""How far a row with continuous variables may be missed; less if all its entries are below 1."""
ROUNDING = 1e-9
"""The same for other rows and for bounds. Integer data cannot miss by so little."""
_SUMMATION = 1e-14
"""The rounding error that a sum is allowed, as a share of its terms' total size."""
_DECIMALS = 4
"""Costs with more have no granularity."""


class MipModel(Model):
    """Keys are the positions of the program's columns."""

    problem = "mip"

    def __init__(self, program: Program) -> None:
        integer = program.integer
        self.program = program = program._replace(
            lower=np.where(integer, np.ceil(program.lower - ROUNDING), program.lower) + 0.0,
            upper=np.where(integer, np.floor(program.upper + ROUNDING), program.upper) + 0.0,
        )
        self.sense, self.offset = program.sense, program.offset
        self.granularity = _granularity(program)
        self._keys = np.arange(len(integer), dtype=np.int64)
        self._stated = len(integer)
        """How many of the variables are the user's own, and so appear in results."""
        _, rows, values = program.columns
        self.entry_columns = lines_of(program.columns)
        """The column of each entry of `program.columns`."""
        mixed = self.row_sums(~integer[self.entry_columns]) > 0
        self.whole_rows = ~mixed & (self.row_sums(values != np.rint(values)) == 0)
        """Those with integer variables and integer entries only."""
        largest = np.zeros(len(mixed))
        np.maximum.at(largest, rows, np.abs(values))
        scales = np.where(largest > 0, np.minimum(largest, 1.0), 1.0)
        self._tolerances = np.where(mixed, FEASIBILITY, ROUNDING) * scales

    def row_sums(self, entries: Any) -> Floats:
        """Add up, by row, a number for each entry of `program.columns`."""
        program = self.program
        sums = np.bincount(program.columns.indices, entries, len(program.row_lower))
        return sums.astype(np.float64, copy=False)

    def keys(self) -> Keys:
        return self._keys

    def variables(self, keys: Keys) -> Variables:
        program = self.program
        return Variables(
            program.costs[keys], program.lower[keys], program.upper[keys], program.integer[keys]
        )

    def row_bounds(self) -> tuple[Floats, Floats]:
        return self.program.row_lower, self.program.row_upper

    def bounds_at(self, solution: Floats) -> tuple[Floats, Floats]:
        """The bounds that a solution with these integer values must keep."""
        return self.program.lower, self.program.upper

    def limits_at(self, solution: Floats) -> tuple[Floats, Floats]:
        """The limits of the rows that a solution with these integer values must keep."""
        return self.row_bounds()

    def columns(self, keys: Keys) -> Sparse:
        starts, rows, values = self.program.columns
        lengths = starts[keys + 1] - starts[keys]
        new_starts = np.concatenate([[0], np.cumsum(lengths)])
        entries = np.repeat(starts[keys] - new_starts[:-1], lengths) + np.arange(new_starts[-1])
        return Sparse(new_starts, rows[entries], values[entries])

    def sketch(self, point: Point) -> Sketch:
        return Sketch(name_of=self.program.column_names.__getitem__)

    def decode(self, keys: Keys, values: Floats) -> Floats:
        solution = np.zeros(len(self._keys))
        solution[keys] = values
        return self.mended(solution)

    def mended(self, solution: Floats) -> Floats:
        """With new continuous values if it misses a row.

        Beside a large coefficient, rounding an integer by 1e-7 can move a row by whole units.
        """
        program, (lower, upper) = self.program, self.bounds_at(solution)
        solution = np.clip(solution, lower, upper)
        free = np.flatnonzero(~program.integer & (lower < upper))
        if not len(free):
            return solution
        row_lower, row_upper = limits = self.limits_at(solution)
        # An LP gives 62.499999999993 where the user expects 62.5.
        tidy = np.clip(solution.round(6), lower, upper) + 0.0
        tidy = np.where(np.abs(tidy - solution) <= 1e-11 * (1 + np.abs(solution)), tidy, solution)
        for candidate in (tidy, solution):
            if not self.excess(candidate, limits).any():
                return candidate
        from scipy import optimize

        solution_without = solution.copy()
        solution_without[free] = 0.0
        used = self.row_sums(program.columns.values * solution_without[self.entry_columns])
        matrix = to_scipy(self.columns(free), len(used)).T
        # With no integrality this is an LP; `linprog` would not take rows with two limits.
        linear_program = optimize.milp(
            program.costs[free] * (1 if self.sense == "min" else -1),
            constraints=(matrix, row_lower - used, row_upper - used),
            bounds=(lower[free], upper[free]),
        )
        if linear_program.x is not None:
            solution[free] = np.clip(linear_program.x, lower[free], upper[free])
        return solution

    def encode(self, solution: Floats) -> tuple[Keys, Floats]:
        keys = np.flatnonzero(solution)
        return keys, solution[keys]

    def excess(self, solution: Floats, limits: tuple[Floats, Floats] | None = None) -> Floats:
        """By how much each row misses its own or the given limits, or zero within its tolerance."""
        program, (row_lower, row_upper) = self.program, limits or self.row_bounds()
        terms = program.columns.values * solution[self.entry_columns]
        sums, sizes = self.row_sums(terms), self.row_sums(np.abs(terms))
        excess = np.maximum(row_lower - sums, sums - row_upper)
        exact = self.whole_rows & (sizes < 2.0**53)
        return np.where(excess > self._tolerances + _SUMMATION * sizes * ~exact, excess, 0.0)

    def verify(self, solution: Floats) -> float:
        program, solution = self.program, np.asarray(solution, np.float64)
        if solution.shape != self._keys.shape or not np.isfinite(solution).all():
            raise InvalidSolutionError(f"it must be an array of {len(self._keys)} finite values")
        lower, upper = self.bounds_at(solution)
        outside = (solution < lower - ROUNDING) | (solution > upper + ROUNDING)
        fractional = program.integer & (solution != np.rint(solution))
        for wrong, fault in ((outside, "outside its bounds"), (fractional, "not an integer")):
            if wrong.any():
                name, value = program.column_names[wrong.argmax()], solution[wrong.argmax()]
                raise InvalidSolutionError(f"{name} is {value}, which is {fault}")
        if (excess := self.excess(solution, self.limits_at(solution))).any():
            name = program.row_names[excess.argmax()]
            raise InvalidSolutionError(f"it misses row {name} by {excess.max():g}")
        if self.granularity % 1:
            # The errors of these products are less than those of writing decimals in binary.
            terms = program.costs * solution
            return math.fsum([self.offset, *terms[terms != 0].tolist()])
        return math.fsum([self.offset, *product_terms(program.costs, solution)])

    def describe(self, solution: Floats) -> dict[str, Any]:
        keys, values = self.encode(solution[: self._stated])
        names = self.program.column_names
        pairs = zip(keys.tolist(), values.tolist(), strict=True)
        return {"values": {names[key]: _plain(value) for key, value in pairs}}

    def interpret(self, description: Mapping[str, Any]) -> Floats:
        values, names = description["values"], self.program.column_names[: self._stated]
        if unknown := set(values).difference(names):
            raise InvalidSolutionError(f"there is no variable {min(unknown)}")
        solution = np.zeros(len(self._keys))
        solution[: self._stated] = [values.get(name, 0.0) for name in names]
        return solution

    def files(self, solution: Floats) -> dict[str, str]:
        lines = [("=obj=", _plain(self.verify(solution)))]
        lines += self.describe(solution)["values"].items()
        return {"solution.sol": "".join(f"{name} {value}\n" for name, value in lines)}

    def drawing(self, solution: Floats) -> BarDrawing:
        keys, values = self.encode(solution[: self._stated])
        return BarDrawing(
            values=values,
            labels=[self.program.column_names[key] for key in keys.tolist()],
            caption=f"The variables that are not zero: {len(keys):,} of {self._stated:,}.",
        )

    def quick_bound(self) -> float | None:
        """Each variable at its better limit."""
        program, sign = self.program, 1 if self.sense == "min" else -1
        costed = program.costs != 0
        limits = np.where(sign * program.costs > 0, program.lower, program.upper)
        terms = program.costs[costed] * limits[costed]
        if not np.isfinite(terms).all():
            return None
        error = _SUMMATION * (float(np.abs(terms).sum()) + abs(self.offset))
        return math.fsum([self.offset, *terms.tolist()]) - sign * error


def _plain(value: float) -> float:
    return int(value) if value.is_integer() and abs(value) < 2.0**53 else value


def _granularity(program: Program) -> float:
    """The costs' greatest common divisor, if they are short decimals on integer variables."""
    costed = program.costs != 0
    if not costed.any():
        return 1.0
    if not program.integer[costed].all():
        return 0.0
    reach = np.maximum(np.abs(program.lower), np.abs(program.upper))[costed]
    reach = np.where(np.isfinite(reach), np.maximum(reach, 1.0), 1.0)
    for digits in range(_DECIMALS + 1):
        scale, costs = 10.0**digits, program.costs[costed]
        whole = np.rint(costs * scale)
        total = np.abs(whole) @ reach + abs(program.offset) * scale
        if total < (1e11 if digits else 2.0**53) and (whole / scale == costs).all():
            return float(np.gcd.reduce(np.abs(whole).astype(np.int64))) / scale
    return 0.0
