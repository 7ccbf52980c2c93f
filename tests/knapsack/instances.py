"""Random knapsacks of the usual classes."""

import numpy as np

from tests.generic.proving import vectors

CLASSES = ["uncorrelated", "strong", "inverse", "almost", "subset sum"]


def generated(kind, size, top, rng):
    weights = rng.integers(1, top + 1, size)
    if kind == "inverse":
        return weights, weights + top // 10
    noise = rng.integers(-1 - top // 500, 2 + top // 500, size)
    return {
        "uncorrelated": rng.integers(1, top + 1, size),
        "strong": weights + top // 10,
        "almost": weights + top // 10 + noise,
        "subset sum": weights,
    }[kind], weights


def small_knapsacks(count):
    """Whole profits, weights and a capacity; a unit to divide them by; and the loads that fit."""
    rng = np.random.default_rng(3)
    for trial in range(count):
        size, top = int(rng.integers(1, 12)), int(rng.choice([10, 100, 10**6, 10**14]))
        profits, weights = generated(CLASSES[trial % 5], size, top, rng)
        if trial % 3 == 0:
            profits, weights = (
                profits * rng.choice([-1, 0, 1, 1], size),
                weights * (weights % 4 > 0),
            )
        capacity, loads = int(weights.sum() * rng.random()), vectors(size)
        unit = rng.choice([1, 10, np.pi]) if top < 10**14 else 1
        yield profits, weights, capacity, unit, loads[loads @ weights <= capacity]
