"""Every tour of a small instance, and a context that needs no engine."""

from collections import Counter
from functools import cache
from itertools import permutations

import numpy as np

from tests.graphs.metrics import full_matrix


@cache
def all_tours(size):
    """Rows of cities, each tour once."""
    rests = (rest for rest in permutations(range(1, size)) if rest[0] < rest[-1])
    return np.array([(0, *rest) for rest in rests], np.int32)


def all_tour_lengths(metric):
    """In the order of `all_tours`."""
    tours = all_tours(metric.size)
    return full_matrix(metric)[tours, np.roll(tours, 1, axis=1)].sum(axis=1)


class TourContext:
    def __init__(self, model, seed=0, lp=None):
        self.model, self.lp = model, lp
        self.rng = np.random.default_rng(seed)
        self.incumbent, self.cutoff = None, np.inf
        self.counters = Counter()
        self._derived = {}

    def should_stop(self):
        return False

    def submit(self, solution):
        length = self.model.verify(solution)
        better = length < self.cutoff
        if better:
            self.incumbent, self.cutoff = solution, length
        return better

    def derived(self, compute):
        if compute not in self._derived:
            self._derived[compute] = compute(self.model)
        return self._derived[compute]

    def count(self, name, amount=1):
        self.counters[name] += amount
