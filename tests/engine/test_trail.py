"""A pool that walks through a tree on its trail, against replaying each node from the root."""

import numpy as np
import pytest

from facetd.api import Bounds, InfeasibleError
from facetd.engine.columns.pool import ColumnPool
from tests.engine.toy import Toy

SIZE, MOST = 400, 9


def new_pool(complete):
    toy = Toy(np.ones(SIZE), np.ones((1, SIZE)), [0], [SIZE], most=MOST)
    return ColumnPool(toy, np.arange(0, SIZE, 1 if complete else 7), complete)


def random_bounds(rng, most_keys):
    keys = rng.integers(SIZE, size=rng.integers(most_keys))
    lower = rng.choice([0, 0, 0, 0, 1, 2], len(keys))
    return Bounds.of(keys, lower, rng.choice([1, *range(2, MOST + 1)] * 2, len(keys)))


def replayed(changes):
    lower, upper = np.zeros(SIZE), np.full(SIZE, float(MOST))
    for bounds in changes:
        np.maximum.at(lower, bounds.keys, bounds.lower)
        np.minimum.at(upper, bounds.keys, bounds.upper)
    return lower, upper


@pytest.mark.parametrize("complete", [True, False])
@pytest.mark.parametrize("seed", range(5))
def test_every_node_has_the_bounds_of_its_path(seed, complete):
    rng, pool = np.random.default_rng(seed), new_pool(complete)
    nodes, fixings, empty = [()], [], 0
    for _ in range(400):
        path = (*nodes[rng.integers(len(nodes))], random_bounds(rng, rng.choice([4, 4, 4, 100])))
        lower, upper = replayed([*fixings, *path])
        if (lower > upper).any():
            empty += 1
            with pytest.raises(InfeasibleError):
                pool.move_to(path)
            continue
        pool.move_to(path)
        extra = random_bounds(rng, 4)
        if complete and rng.random() < 0.1:
            extra = Bounds.of(rng.choice(np.flatnonzero(lower == 0), 30), 0, 0)
        for_good = len(extra.keys) > 0 and not extra.upper.any()
        lower, upper = replayed([*fixings, *path, extra])
        if (lower > upper).any():
            continue
        changed = pool.tighten(extra, globally=for_good)
        if for_good:
            fixings.append(extra)
            pool.drop_fixed(np.empty(0, np.int64))
        nodes.append(path if for_good or not len(changed.keys) else (*path, changed))
        assert (pool.lower == lower[pool.keys]).all()
        assert (pool.upper == upper[pool.keys]).all()
    assert 0 < empty < 380
    assert (len(pool.keys) < SIZE) == complete


def test_a_domain_that_a_component_keeps_stays_that_of_its_node():
    pool = new_pool(complete=True)
    pool.move_to([Bounds.of([3], [1], [1])])
    kept = pool.domain()
    pool.move_to([Bounds.of([4], [2], [2])])
    assert kept.lower[3:5].tolist() == [1, 0]
    assert pool.lower[3:5].tolist() == [0, 2]
