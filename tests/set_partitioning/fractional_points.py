"""Small models with rows of all kinds, with fractional vertices and all their solutions."""

import functools
from types import SimpleNamespace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from facetd.api import Domain, Point
from tests.set_partitioning.matrices import model_of

SIZE = 12
VECTORS = np.arange(2**SIZE)[:, None] >> np.arange(SIZE) & 1


def _matrix(rng):
    """A ring or the complement of one, under some random rows, with its columns shuffled."""
    length, unit = rng.choice([5, 7, 9]), np.eye(SIZE)
    steps = [1] if rng.random() < 0.6 else range(2, length // 2 + 1)
    rows = np.array([unit[i] + unit[(i + s) % length] for i in range(length) for s in steps])
    rows[:, length:] = rng.random((len(rows), SIZE - length)) < 0.25
    others = [unit[rng.choice(SIZE, rng.integers(2, 4))].max(axis=0) for _ in range(7)]
    return np.array([*rows, *others[: rng.integers(8)]])[:, rng.permutation(SIZE)]


@functools.cache
def cases():
    """Triples of a fractional point, its model's dense matrix, and the model's solutions."""
    rng, found = np.random.default_rng(0), []
    mixes = [(0, 1, 0), (0, 0, 1), (0.15, 0.7, 0.15), (0.3, 0.1, 0.6), (0.4, 0.6, 0)]
    while len(found) < 150:
        matrix = _matrix(rng)
        model = model_of(
            matrix, np.ones(SIZE), rng.choice(3, len(matrix), p=mixes[rng.integers(5)])
        )
        lower, upper = model.row_bounds()
        costs = rng.uniform(1, 2, SIZE) * (1 if (model.kinds == 2).mean() > 0.5 else -1)
        x = milp(costs, constraints=LinearConstraint(matrix, lower, upper), bounds=Bounds(0, 1)).x
        sides = VECTORS @ matrix.T
        solutions = VECTORS[((sides >= lower) & (sides <= upper)).all(axis=1)]
        if x is not None and len(solutions):
            point = Point(model, np.flatnonzero(x > 1e-9), x[x > 1e-9])
            if point.fractional().any():
                found.append((point, matrix, solutions))
    return found


def context_of(point, cuts=()):
    model, rng = point.model, np.random.default_rng(0)
    keys = model.keys()
    lp = SimpleNamespace(
        reduced_costs=lambda: (keys, rng.random(len(keys))),
        domain=lambda: Domain(point.keys, 0 * point.values, np.ceil(point.values), False),
        solution=lambda: SimpleNamespace(row_duals=rng.random(model.row_count)),
        cuts=lambda: cuts,
        probe=lambda branching, _: tuple(rng.random(2)),
    )
    derived = functools.cache(lambda compute: compute(model))
    return SimpleNamespace(
        model=model, lp=lp, rng=rng, cutoff=np.inf, should_stop=lambda: False, derived=derived
    )
