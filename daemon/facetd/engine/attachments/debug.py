"""Debug mode: follow a known optimum, and name the component that cuts it off."""

from collections.abc import Sequence

import numpy as np

from facetd.api import (
    Bounds,
    Branching,
    Cut,
    InputError,
    InvalidSolutionError,
    Keys,
    LocalRow,
    Point,
    Reduction,
    Solution,
    find_keys,
)
from facetd.engine.cuts.pool import violations
from facetd.engine.outcome import ComponentError
from facetd.engine.search.run import Run
from facetd.engine.state.audit import Observer

_TOLERANCE = 1e-6


class KnownOptimum(Observer):
    """Until the search has a solution as good, some open node must hold this one."""

    def __init__(self, run: Run, solution: Solution) -> None:
        self._run = run
        self._is_followed = True
        """False once a reduction has given no way to follow it."""
        try:
            self._follow(solution)
        except InvalidSolutionError as error:
            raise InputError(f"the known solution is not feasible: {error}") from error

    def model_reduced(self, reduction: Reduction, source: str) -> None:
        if not self._must_be_kept():
            self._is_followed = False
        elif reduction.project is None:
            self._is_followed = False
            self._run.statistics.warn(f"debug mode cannot follow the known solution past {source}")
        elif (solution := reduction.project(self._solution)) is None:
            raise _lost(source, "the reduced model has no equal of it")
        else:
            self._follow(solution)

    def node_entered(self, path: str, changes: Sequence[Bounds], rows: Sequence[LocalRow]) -> None:
        self._is_in_node = self._must_be_kept() and self._satisfies(changes, rows)

    def cuts_found(self, cuts: Sequence[Cut], source: str) -> None:
        if self._must_be_kept():
            point = self._point
            excess = violations(point.model, cuts, point.keys, point.values)
            if len(cuts) and excess.max() > _TOLERANCE:
                cut = cuts[int(excess.argmax())]
                raise _lost(source, f"it violates {repr(cut)[:300]} by {excess.max():g}")

    def bounds_changing(self, bounds: Bounds, source: str, *, globally: bool) -> None:
        applies = self._must_be_kept() and (globally or self._is_in_node)
        if applies and len(excluded := self._excluded(bounds)):
            raise _lost(source, f"its value of the variable with key {excluded[0]} is barred")

    def columns_completed(self, keys: Keys, source: str) -> None:
        if self._must_be_kept() and not find_keys(keys, self._point.keys)[1].all():
            raise _lost(source, "it left out one of its variables")

    def branching_chosen(self, branching: Branching, source: str) -> None:
        holders = (
            self._satisfies([child.bounds] if child.bounds else [], child.rows)
            for child in branching.children
        )
        if self._must_be_kept() and self._is_in_node and not any(holders):
            raise _lost(source, "no child holds it")

    def node_closed(self, source: str) -> None:
        if self._must_be_kept() and self._is_in_node:
            raise _lost(source, "the node that holds it was fathomed")

    def search_closed(self, reason: str) -> None:
        if self._must_be_kept():
            raise _lost("a claim of infeasibility", reason)

    def holds_back(self, value: float) -> bool:
        """The search need not keep an optimum once it has one, so it must find this one itself."""
        return self._must_be_kept() and self._run.objective.cutoff(value) < self._value

    def _follow(self, solution: Solution) -> None:
        model = self._run.models.current
        self._solution, self._value = solution, self._run.objective.sign * model.verify(solution)
        keys, values = model.encode(solution)
        self._point = Point(model, keys, np.asarray(values, np.float64))
        self._is_in_node = True

    def _must_be_kept(self) -> bool:
        return self._is_followed and self._value <= self._run.incumbent.cutoff

    def _satisfies(self, changes: Sequence[Bounds], rows: Sequence[LocalRow]) -> bool:
        point = self._point
        for form, lower, upper in rows:
            side = form.violation(point.model, point.keys, point.values) + form.rhs
            if not lower - _TOLERANCE <= side <= upper + _TOLERANCE:
                return False
        return not any(len(self._excluded(bounds)) for bounds in changes)

    def _excluded(self, bounds: Bounds) -> Keys:
        values = self._point.values_of(bounds.keys)
        outside = (values < bounds.lower - _TOLERANCE) | (values > bounds.upper + _TOLERANCE)
        return bounds.keys[outside]


def _lost(source: str, how: str) -> ComponentError:
    return ComponentError(f"{source} cut off the known solution: {how}")
