"""The pool of cuts that have left the LP."""

from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from facetd.api import Cut, Floats, Keys, Model
from facetd.engine.families import cut_matrix
from facetd.engine.matrices import line_products


class Pool:
    """Holds at most `size` cuts, and forgets those that left the LP longest ago."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._cuts: dict[Cut, None] = {}

    def add(self, cuts: Iterable[Cut]) -> None:
        self._cuts.update(dict.fromkeys(cuts))
        self.remove(list(islice(self._cuts, max(0, len(self._cuts) - self._size))))

    def remove(self, cuts: Iterable[Cut]) -> None:
        for cut in cuts:
            self._cuts.pop(cut, None)

    def violated(self, model: Model, keys: Keys, values: Floats, at_least: float) -> list[Cut]:
        cuts = list(self._cuts)
        return [cuts[i] for i in np.flatnonzero(violations(model, cuts, keys, values) > at_least)]


def violations(model: Model, cuts: Sequence[Cut], keys: Keys, values: Floats) -> Floats:
    """By how much the point with `values` at increasing `keys` violates each cut."""
    sides = np.array([cut.rhs for cut in cuts], np.float64)
    return line_products(cut_matrix(model, cuts, keys), values) - sides
