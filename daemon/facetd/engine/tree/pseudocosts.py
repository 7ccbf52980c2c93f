"""What rounding each variable has cost so far."""

from collections.abc import Iterable

import numpy as np

from facetd.api import Floats, Keys, Pseudocosts, find_keys

Observation = tuple[int, float, float]


class PseudocostTable:
    """Variables without an observation get the average over all the others."""

    def __init__(self) -> None:
        self._keys = np.empty(0, np.int64)
        self._sums = np.empty((0, 2))
        self._counts = np.empty((0, 2))
        self._journal: list[Observation] | None = None
        """In a parallel search: what the other workers have not been told yet."""

    def arrays(self) -> tuple[Keys, Floats, Floats]:
        return self._keys, self._sums, self._counts

    def load(self, keys: Keys, sums: Floats, counts: Floats) -> None:
        self._keys, self._sums, self._counts = keys, sums.reshape(-1, 2), counts.reshape(-1, 2)

    def keep_journal(self) -> None:
        """From now on, keep each observation for `take_journal`."""
        self._journal = []

    def take_journal(self) -> list[Observation]:
        observations, self._journal = self._journal or [], []
        return observations

    def observe(self, key: int, distance: float, gain: float) -> None:
        """The LP value rose by `gain` when the variable moved by `distance`, up if positive."""
        if self._journal is not None:
            self._journal.append((int(key), float(distance), float(gain)))
        self._add(key, distance, gain)

    def learn(self, observations: Iterable[Observation]) -> None:
        for observation in observations:
            self._add(*observation)

    def _add(self, key: int, distance: float, gain: float) -> None:
        place = int(self._keys.searchsorted(key))
        if place == len(self._keys) or self._keys[place] != key:
            self._keys = np.insert(self._keys, place, key)
            self._sums = np.insert(self._sums, place, 0.0, axis=0)
            self._counts = np.insert(self._counts, place, 0.0, axis=0)
        side = 0 if distance > 0 else 1
        self._sums[place, side] += max(gain, 0.0) / max(abs(distance), 1e-3)
        self._counts[place, side] += 1

    def lookup(self, keys: Keys) -> Pseudocosts:
        sums, counts = np.zeros((len(keys), 2)), np.zeros((len(keys), 2))
        places, found = find_keys(self._keys, keys)
        sums[found], counts[found] = self._sums[places[found]], self._counts[places[found]]
        average = (self._sums.sum(axis=0) + 1e-9) / np.maximum(self._counts.sum(axis=0), 1)
        costs = np.where(counts > 0, sums / np.maximum(counts, 1), average)
        return Pseudocosts(costs[:, 0], costs[:, 1], counts.min(axis=1))
