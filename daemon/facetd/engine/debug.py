"""Debug mode: follow a known optimum, and name the component that cuts it off."""

from collections.abc import Sequence

import numpy as np

from facetd.api import Bounds, Cut, Decision, LocalRow, Model, Point, Solution, find_keys
from facetd.engine.catalogue import Catalogue
from facetd.engine.outcome import ComponentError
from facetd.engine.pool import violations

_TOLERANCE = 1e-6


class KnownOptimum:
    """Until the search has a solution as good, some open node must hold this one."""

    def __init__(self, model: Model, solution: Solution, value: float) -> None:
        self.solution, self.value = solution, value
        keys, values = model.encode(solution)
        self._point = Point(model, keys, np.asarray(values, np.float64))
        self.in_node = True
        """Whether the current node holds it."""

    @staticmethod
    def lost(culprit: str, how: str) -> ComponentError:
        return ComponentError(f"{culprit} cut off the known solution: {how}")

    def check_cuts(self, cuts: Sequence[Cut], culprit: str) -> None:
        point = self._point
        excess = violations(point.model, cuts, point.keys, point.values)
        if len(cuts) and excess.max() > _TOLERANCE:
            cut = cuts[int(excess.argmax())]
            raise self.lost(culprit, f"it violates {repr(cut)[:300]} by {excess.max():g}")

    def check_bounds(self, bounds: Bounds, culprit: str, *, globally: bool = False) -> None:
        if (globally or self.in_node) and len(excluded := self._excluded(bounds)):
            raise self.lost(culprit, f"its value of the variable with key {excluded[0]} is barred")

    def check_listed(self, catalogue: Catalogue, culprit: str) -> None:
        if not find_keys(catalogue.keys, self._point.keys)[1].all():
            raise self.lost(culprit, "it left out one of its variables")

    def check_children(self, children: Sequence[Decision], culprit: str) -> None:
        if self.in_node and not any(
            self.satisfies([child.bounds] if child.bounds else [], child.rows) for child in children
        ):
            raise self.lost(culprit, "no child holds it")

    def check_fathoming(self, culprit: str) -> None:
        if self.in_node:
            raise self.lost(culprit, "the node that holds it was fathomed")

    def satisfies(self, settings: Sequence[Bounds], rows: Sequence[LocalRow]) -> bool:
        point = self._point
        for form, lower, upper in rows:
            side = form.violation(point.model, point.keys, point.values) + form.rhs
            if not lower - _TOLERANCE <= side <= upper + _TOLERANCE:
                return False
        return not any(len(self._excluded(bounds)) for bounds in settings)

    def _excluded(self, bounds: Bounds) -> np.ndarray:
        values = self._point.values_of(bounds.keys)
        outside = (values < bounds.lower - _TOLERANCE) | (values > bounds.upper + _TOLERANCE)
        return bounds.keys[outside]
