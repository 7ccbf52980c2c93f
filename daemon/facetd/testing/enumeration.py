"""Every solution of a small model, with no LP.

The integer points within the base rows are listed in bulk. Asking the model about a point is slow,
so that is done only for points that would show a fault.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from facetd.api import (
    Bools,
    Bounds,
    Cut,
    Domain,
    Duals,
    Floats,
    InputError,
    InvalidSolutionError,
    Keys,
    LocalRow,
    Model,
    Point,
    Solution,
    Sparse,
    distinct,
    find_keys,
)
from facetd.engine.lp.families import cut_matrix
from facetd.engine.outcome import ComponentError
from facetd.testing.errors import CheckError

TOLERANCE = 1e-6
_MOST_ENTRIES = 20_000_000
_MOST_VARIABLES = 200


def solutions(model: Model) -> Iterator[Solution]:
    """Every solution of a small model, the best first."""
    space = Space(model)
    return map(space.solution, space.among(space.everything()))


class Space:
    """`points` has a row for each integer point within the base rows, by minimised `values`."""

    def __init__(self, model: Model) -> None:
        self.model, self.keys = model, _all_keys(model)
        self.sign = 1.0 if model.sense == "min" else -1.0
        self.variables = model.variables(self.keys)
        self.columns = Sparse(*model.columns(self.keys)).to_dense(len(model.row_bounds()[0]))
        points = self._integer_points()
        values = self.sign * (points @ self.variables.costs + model.offset)
        order = np.argsort(values, kind="stable")
        self.points, self.values = points[order], values[order]
        self._refused, self._accepted = ~self.everything(), ~self.everything()

    def _integer_points(self) -> Floats:
        """Extend all partial points by one variable, and drop those that no row can take."""
        lower, upper = np.ceil(self.variables.lower), np.floor(self.variables.upper)
        if not (self.variables.integer & np.isfinite(upper - lower)).all():
            raise InputError("only bounded integers can be enumerated", "Use another instance.")
        ends = self.columns * lower[:, None], self.columns * upper[:, None]
        least, most = np.minimum(*ends), np.maximum(*ends)
        row_lower, row_upper = self.model.row_bounds()
        sums, extensions = np.zeros((1, len(row_lower))), []
        for j, column in enumerate(self.columns):
            if len(sums) * (upper[j] - lower[j] + 1) * (len(lower) + len(column)) > _MOST_ENTRIES:
                raise _too_large()
            steps, rows = np.arange(lower[j], upper[j] + 1), np.flatnonzero(column)
            tried = sums[:, None, rows] + steps[:, None] * column[rows]
            fits = tried + least[j + 1 :, rows].sum(axis=0) <= row_upper[rows] + TOLERANCE
            fits &= tried + most[j + 1 :, rows].sum(axis=0) >= row_lower[rows] - TOLERANCE
            parents, taken = np.nonzero(fits.all(axis=2))
            sums = sums[parents]
            sums[:, rows] = tried[parents, taken]
            extensions.append((parents, steps[taken]))
        fits = (sums >= row_lower - TOLERANCE) & (sums <= row_upper + TOLERANCE)
        lineage = np.flatnonzero(fits.all(axis=1))
        points = np.empty((len(lower), len(lineage)))
        for j, (parents, values) in reversed(list(enumerate(extensions))):
            points[j], lineage = values[lineage], parents[lineage]
        return points.T

    def everything(self) -> Bools:
        return np.ones(len(self.points), np.bool_)

    def within(self, bounds: Bounds | None, rows: Sequence[LocalRow] = ()) -> Bools:
        inside = self.everything()
        if bounds is not None:
            positions, found = find_keys(self.keys, np.asarray(bounds.keys, np.int64))
            if not found.all():
                raise CheckError(f"there is no variable with the key {bounds.keys[found.argmin()]}")
            values = self.points[:, positions]
            inside &= (values >= bounds.lower - TOLERANCE).all(axis=1)
            inside &= (values <= bounds.upper + TOLERANCE).all(axis=1)
        for form, lower, upper in rows:
            side = self.points @ self.coefficients(form)
            inside &= (side >= lower - TOLERANCE) & (side <= upper + TOLERANCE)
        return inside

    def in_domain(self, domain: Domain) -> Bools:
        inside = self.within(Bounds(domain.keys, domain.lower, domain.upper))
        if domain.complete:
            inside &= ~self.points[:, ~find_keys(domain.keys, self.keys)[1]].any(axis=1)
        return inside

    def coefficients(self, cut: Cut, keys: Keys | None = None) -> Floats:
        keys = self.keys if keys is None else keys
        return cut_matrix(self.model, [cut], keys).to_dense(len(keys))[0]

    def violating(self, cut: Cut) -> Bools:
        return self.points @ self.coefficients(cut) > cut.rhs + TOLERANCE

    def best(self, wanted: Bools) -> int | None:
        return next(self.among(wanted), None)

    def best_value(self, wanted: Bools) -> float:
        return math.inf if (best := self.best(wanted)) is None else float(self.values[best])

    def among(self, wanted: Bools) -> Iterator[int]:
        """The wanted points that `enforce` accepts, the best first."""
        for index in np.flatnonzero(wanted & ~self._refused).tolist():
            if not self._refused[index] and not self._accepted[index]:
                cuts = self.enforced(self.points[index])
                self._accepted[index] = not cuts
                self._refuse(cuts)
            if self._accepted[index]:
                yield index

    def _refuse(self, cuts: list[Cut]) -> None:
        """One cut spares the questions about all other points that violate it."""
        if cuts:
            left = np.flatnonzero(~self._refused & ~self._accepted)
            rows = cut_matrix(self.model, cuts, self.keys).to_dense(len(self.keys))
            excess = self.points[left] @ rows.T - [cut.rhs for cut in cuts]
            self._refused[left] = (excess > TOLERANCE).any(axis=1)

    def enforced(self, values: Floats) -> list[Cut]:
        """The cuts of `enforce` that the point violates."""
        point = Point(self.model, *self.sparse(values))
        cuts = list(self.model.enforce(point) or ())
        violated = [cut for cut in cuts if self.coefficients(cut) @ values > cut.rhs + TOLERANCE]
        if cuts and not violated:
            raise CheckError(f"`enforce` gave {cuts[0]!r}, which {self.shown(values)} satisfies")
        return violated

    def sparse(self, values: Floats) -> tuple[Keys, Floats]:
        return self.keys[values != 0], values[values != 0]

    def solution(self, index: int) -> Solution:
        solution = self.model.decode(*self.sparse(self.points[index]))
        try:
            self.model.verify(solution)
        except InvalidSolutionError as error:
            raise CheckError(
                f"the base rows and `enforce` accept {self.shown(self.points[index])}, "
                f"but `verify` refuses it: {error}"
            ) from error
        return solution

    def named(self, index: int) -> str:
        value = self.sign * self.values[index]
        return f"the solution {self.model.describe(self.solution(index))} of value {value:g}"

    def shown(self, values: Floats) -> str:
        keys, nonzero = self.sparse(values)
        return f"the point {dict(zip(keys.tolist(), nonzero.tolist(), strict=True))}"

    def check_family(self, cut: Cut) -> None:
        """Coefficients must follow from `data`, `rhs` and the key, and from nothing else."""
        whole = self.coefficients(cut)
        for half in (slice(0, None, 2), slice(1, None, 2)):
            if not np.allclose(self.coefficients(cut, self.keys[half].copy()), whole[half]):
                raise CheckError(f"the coefficients of {cut!r} depend on the other keys asked for")
        twin = object.__new__(type(cut))
        Cut.__init__(twin, cut.data, cut.rhs)
        try:
            self.coefficients(twin)
        except ComponentError as error:
            raise CheckError(f"{cut!r} keeps state outside `data` and `rhs`: {error}") from error


def _all_keys(model: Model) -> Keys:
    if (listed := model.keys()) is not None:
        keys = np.asarray(listed, np.int64)
        if (np.diff(keys) <= 0).any() or (keys < 0).any():
            raise CheckError("`keys` must increase, from 0 or more")
    else:
        # Under these duals every reduced cost is zero.
        duals = Duals(0.0, np.zeros(len(model.row_bounds()[0])), (), np.empty(0))
        keys = np.empty(0, np.int64)
        for batch in model.screen(duals, 1.0):
            if len(keys := distinct(keys, batch)) > _MOST_VARIABLES:
                break
    if len(keys) > _MOST_VARIABLES:
        raise _too_large()
    return keys


def _too_large() -> InputError:
    return InputError("the instance is too large to enumerate", "Use a smaller one.")
