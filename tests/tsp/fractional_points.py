"""Fractional points of small TSPs, and the tours that no cut may remove."""

import itertools
from types import SimpleNamespace

import numpy as np
from scipy.optimize import linprog

from facetd.api import Point
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.tsp.cuts import SetCut
from tests.tsp.tours import all_tours


def all_keys(size):
    return edge_keys(*np.triu_indices(size, 1))


def context_with(cuts=(), seed=0):
    lp = SimpleNamespace(cuts=lambda: cuts)
    return SimpleNamespace(rng=np.random.default_rng(seed), should_stop=lambda: False, lp=lp)


def point_of(size, values):
    """A point from a dictionary of edges' values."""
    keys = edge_keys(*np.array(list(values)).T)
    order = keys.argsort()
    return Point(SimpleNamespace(size=size), keys[order], np.array([*values.values()])[order])


def crossings(size, cut, tails, heads):
    """How many of a cut's sets each edge crosses, without the kernels."""
    inside = [np.isin(np.arange(size), cities) for cities in cut.sets]
    return sum((shore[tails] != shore[heads]).astype(int) for shore in inside)


def roles_of(multicomb):
    return multicomb.data[-len(multicomb.sets) :]


def slack(point, cut):
    crossed = crossings(point.model.size, cut, point.keys >> 32, point.keys & 0xFFFFFFFF)
    return crossed @ point.values - cut.demand


def least_crossings(size, cut):
    """The minimum of a cut's left-hand side over all tours."""
    tours = all_tours(size)
    return crossings(size, cut, tours, np.roll(tours, 1, axis=1)).sum(axis=1).min()


def cutting_planes(costs, separators, rounds=100):
    """Each LP solution of a plain cutting-plane method, with the cuts that are rows at it."""
    size = len(costs)
    model, keys, cuts = SimpleNamespace(size=size), all_keys(size), []
    tails, heads = np.triu_indices(size, 1)
    cities = np.arange(size)[:, None]
    degrees = (cities == tails) | (cities == heads)
    for _ in range(rounds):
        rows = np.array([cut.coefficients(model, keys) for cut in cuts]).reshape(-1, len(keys))
        limits = [cut.rhs for cut in cuts]
        solved = linprog(costs[tails, heads], rows, limits, degrees, np.full(size, 2), (0, 1))
        support = solved.x > 1e-9
        point = Point(model, keys[support], solved.x[support], solved.fun)
        yield point, cuts
        found = [cut for each in separators for cut in each.separate(point, context_with(cuts))]
        if not found:
            return
        assert all(isinstance(cut, SetCut) for cut in found)
        cuts = [*cuts, *dict.fromkeys(found)]


def mixed_point(rng, size):
    """A convex combination of two or three vertices of the fractional 2-matching polytope.

    Each is a set of cycles, or two odd cycles of halves that are joined by paths.
    """
    values = {}
    order = rng.permutation(size)
    for share in rng.dirichlet(np.full(rng.integers(1, 4), 0.5)):
        swap = rng.choice(size, 2, replace=False)
        order[swap] = order[swap[::-1]]
        for tail, head, value in _prism(rng, order) if rng.random() < 0.7 else _cycles(rng, order):
            edge = min(tail, head), max(tail, head)
            values[edge] = values.get(edge, 0) + share * value
    return point_of(size, values)


def _cycles(rng, order):
    for cycle in np.split(order, [rng.integers(3, len(order) - 2)]):
        yield from ((*edge, 1.0) for edge in zip(cycle, np.roll(cycle, 1), strict=True))


def _prism(rng, order):
    teeth = 2 * rng.integers(1, (len(order) // 2 + 1) // 2) + 1
    lengths = 2 + rng.multinomial(len(order) - 2 * teeth, np.full(teeth, 1 / teeth))
    paths = np.split(order, np.cumsum(lengths)[:-1])
    for path, following in zip(paths, [*paths[1:], paths[0]], strict=True):
        yield from ((*edge, 1.0) for edge in itertools.pairwise(path))
        yield from ((path[end], following[end], 0.5) for end in (0, -1))


def random_comb(rng, size):
    teeth = 2 * rng.integers(1, (size // 2 + 1) // 2) + 1
    crowded = rng.dirichlet(np.full(2 * teeth + 2, 0.2))
    extra = rng.choice(2 * teeth + 2, size - 2 * teeth, p=crowded)
    places = rng.permutation(np.concatenate([np.arange(2, 2 * teeth + 2), extra]))
    return places % 2 == 1, [np.flatnonzero(places // 2 == tooth + 1) for tooth in range(teeth)]
