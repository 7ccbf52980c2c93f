"""The pool of cuts that have left the LP."""

from collections.abc import Iterable, Sequence
from itertools import islice
from operator import attrgetter

import numpy as np

from facetd.api import Cut, Floats, Keys, Model
from facetd.api.cuts import PackedCuts
from facetd.engine.lp.families import by_family, cut_matrix, family_matrix
from facetd.engine.lp.matrices import line_products

_STALE_SHARE = 0.15


class CutPool:
    """Holds at most `size` cuts, and forgets those that left the LP longest ago.

    Most are checked from batches that are packed only now and then, so that a pass over the pool
    runs no Python for each cut.
    """

    def __init__(self, size: int) -> None:
        self._size = size
        self._cuts: dict[Cut, None] = {}
        self._batches: list[tuple[type[Cut], PackedCuts, Floats]] = []
        self._packed: set[Cut] = set()
        self._recent: dict[Cut, None] = {}

    def cuts(self) -> list[Cut]:
        return list(self._cuts)

    def add(self, cuts: Iterable[Cut]) -> None:
        for cut in cuts:
            self._cuts[cut] = None
            if cut not in self._packed:
                self._recent[cut] = None
        self.remove(list(islice(self._cuts, max(0, len(self._cuts) - self._size))))

    def remove(self, cuts: Iterable[Cut]) -> None:
        for cut in cuts:
            self._cuts.pop(cut, None)
            self._recent.pop(cut, None)

    def violated(self, model: Model, keys: Keys, values: Floats, at_least: float) -> list[Cut]:
        if len(self._recent) > 50 + _STALE_SHARE * len(self._cuts):
            self._pack()
        recent = list(self._recent)
        excess = violations(model, recent, keys, values)
        found = [recent[i] for i in np.flatnonzero(excess > at_least).tolist()]
        for family, cuts, sides in self._batches:
            excess = line_products(family_matrix(family, model, cuts, keys), values) - sides
            found += [cuts[i] for i in np.flatnonzero(excess > at_least).tolist()]
        return [cut for cut in found if cut in self._cuts]

    def _pack(self) -> None:
        cuts = list(self._cuts)
        self._packed, self._recent, self._batches = set(self._cuts), {}, []
        for family, positions in by_family(cuts).items():
            batch = PackedCuts(cuts[position] for position in positions)
            self._batches.append((family, batch, _sides(batch)))


def violations(model: Model, cuts: Sequence[Cut], keys: Keys, values: Floats) -> Floats:
    """By how much the point with `values` at increasing `keys` violates each cut."""
    return line_products(cut_matrix(model, cuts, keys), values) - _sides(cuts)


def _sides(cuts: Sequence[Cut]) -> Floats:
    return np.fromiter(map(attrgetter("rhs"), cuts), np.float64, len(cuts))
