from itertools import combinations

import numpy as np
import pytest

from facetd.api import Point
from facetd_plugins.set_partitioning import cuts as families
from facetd_plugins.set_partitioning import separators
from facetd_plugins.set_partitioning.kinds import COVERING, PACKING
from tests.set_partitioning.fractional_points import SIZE, VECTORS, cases, context_of
from tests.set_partitioning.matrices import model_of

KEYS = np.arange(SIZE)
SEPARATORS = [getattr(separators, name)() for name in separators.__all__] + [
    separators.StarCliques(enumerate_up_to=0),
    separators.CoverOddHoles(prefer="light"),
]


def conflict_table(point, matrix):
    rows = matrix[point.model.kinds != COVERING]
    return (rows.T @ rows > 0) & ~np.eye(SIZE, dtype=bool)


def check_witness(cut, point, matrix):
    """Confirm a cut from its data and the matrix alone."""
    conflict, expected = conflict_table(point, matrix), np.zeros(SIZE)
    if isinstance(cut, families.Rounding):
        assert (COVERING if cut.sign > 0 else PACKING) not in point.model.kinds[cut.data]
        expected = cut.sign * matrix[cut.data].sum(axis=0) // 2
    elif isinstance(cut, families.Clique):
        assert all(conflict[pair] for pair in combinations(cut.data, 2))
        expected[cut.data] = 1
    elif isinstance(cut, families.OddCycle):
        assert conflict[cut.data, np.roll(cut.data, 1)].all()
        expected[cut.data] = 1
    else:
        (length, _), *pairs = cut.data.reshape(-1, 2)
        ring = np.array(pairs)[:length, 0]
        neighbours = conflict[ring, np.roll(ring, 1)]
        assert (neighbours == isinstance(cut, families.LiftedHole)).all()
        expected[ring] = 1
        stable = VECTORS[((VECTORS @ conflict) * VECTORS).sum(axis=1) == 0]
        for hub, weight in pairs[length:]:
            assert weight == cut.rhs - (stable[stable[:, hub] == 1] @ expected).max()
            expected[hub] = weight
    assert (cut.coefficients(point.model, KEYS) == expected).all()
    assert (cut.coefficients(point.model, KEYS[1::2].copy()) == expected[1::2]).all()


@pytest.mark.parametrize("separator", SEPARATORS, ids=lambda separator: separator.name)
def test_cuts_are_violated_and_valid_and_carry_a_witness(separator):
    found = 0
    for point, matrix, solutions in cases():
        for cut in separator.separate(point, context_of(point)):
            assert cut.violation(point.model, point.keys, point.values) > 1e-6
            assert (solutions @ cut.coefficients(point.model, KEYS)).max() <= cut.rhs
            check_witness(cut, point, matrix)
            found += 1
    assert found >= 10


def test_star_cliques_find_the_heaviest_clique():
    for point, matrix, _ in cases():
        apart = ~conflict_table(point, matrix) & ~np.eye(SIZE, dtype=bool)
        cliques = VECTORS[((VECTORS @ apart) * VECTORS).sum(axis=1) == 0]
        cuts = separators.StarCliques().separate(point, context_of(point))
        heaviest = max((point.values_of(cut.data).sum() for cut in cuts), default=1)
        assert heaviest == pytest.approx(max(1, (cliques @ point.values_of(KEYS)).max()))


def test_odd_cycles_are_found_whenever_one_is_violated():
    for point, matrix, _ in cases():
        x = point.values_of(KEYS)
        step = np.where(conflict_table(point, matrix), 1 - x - x[:, None], np.inf)
        walks, lightest = step, np.inf
        for length in range(2, SIZE + 1):
            walks = (walks[:, :, None] + step).min(axis=1)
            lightest = min(lightest, walks.diagonal().min()) if length % 2 else lightest
        cuts = separators.OddCycles().separate(point, context_of(point))
        assert bool(cuts) == (lightest < 0.999)


def test_a_clique_takes_in_columns_at_zero():
    model = model_of([[1, 1, 0, 1, 1], [0, 1, 1, 1, 0], [1, 0, 1, 0, 0]], [1] * 5, PACKING)
    point = Point(model, np.arange(3), np.full(3, 0.5))
    (cut,) = separators.RowCliques().separate(point, context_of(point))
    assert cut.data.tolist() == [0, 1, 2, 3]
