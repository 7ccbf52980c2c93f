import itertools

import numpy as np
import pytest

from facetd_plugins.tsp.cuts import Comb
from facetd_plugins.tsp.multicomb import MAX_HANDLES, Multicomb
from tests.tsp.fractional_points import least_crossings, roles_of


def wide(*cities):
    return [tooth << MAX_HANDLES | handles for tooth, handles in cities]


def witnessed_demand(cut):
    """The demand that follows from a cut's data alone, checked as its docstring says."""
    handles, teeth = [], []
    for cities, role in zip(map(frozenset, cut.sets), roles_of(cut).tolist(), strict=True):
        if role == 0:
            handles.append(cities)
        elif role > 0:
            teeth.append([cities, [each for i, each in enumerate(handles) if role >> i & 1], 1])
        else:
            assert cities == teeth[-1][0]
            teeth[-1][2] += 1
    assert len(teeth) >= 3
    assert all(one[0].isdisjoint(other[0]) for one, other in itertools.combinations(teeth, 2))
    for cities, served, weight in teeth:
        for count in range(1, len(served) + 1):
            for missed in itertools.combinations(served, count):
                parts = {tuple(city in handle for handle in missed) for city in cities}
                assert count <= weight * (len(parts) - 1)
    roles = roles_of(cut)
    counts = [sum(role >> i & 1 for role in roles if role > 0) for i in range(len(handles))]
    assert all(count % 2 for count in counts)
    return sum(counts) + len(counts) + 2 * sum(weight for _, _, weight in teeth)


def test_whatever_is_accepted_removes_no_tour():
    rng = np.random.default_rng(0)
    weights, accepted = set(), 0
    while accepted < 150:
        patterns = 1 << rng.integers(1, MAX_HANDLES + 1)
        teeth = rng.permutation([1, 1, 2, 2, 3, 3, *rng.integers(4, size=2)])
        places = teeth << MAX_HANDLES | rng.integers(patterns, size=8)
        served = np.full(4, patterns - 1) if rng.random() < 0.7 else rng.integers(patterns, size=4)
        try:
            cut = Multicomb(places, served)
        except ValueError:
            continue
        assert least_crossings(8, cut) >= cut.demand == witnessed_demand(cut)
        weights.add(int(np.count_nonzero(roles_of(cut) == -1)))
        accepted += 1
    assert len(weights) >= 4


def test_the_path_inequality_of_three_paths_pays_once_for_each():
    cut = Multicomb(wide(*[(tooth, at) for tooth in (1, 2, 3) for at in (3, 2, 0)]), [0, 3, 3, 3])
    assert roles_of(cut).tolist() == [0, 0, 3, 3, 3]
    assert cut.demand == least_crossings(9, cut) == 14


def test_one_handle_makes_a_comb():
    cut = Multicomb(wide(*[(tooth, at) for tooth in (1, 2, 3) for at in (4, 0)]), [0, 4, 4, 4])
    comb = Comb(6, [0, 2, 4], [[0, 1], [2, 3], [4, 5]])
    assert [part.tolist() for part in cut.sets] == [part.tolist() for part in comb.sets]
    assert (cut.demand, roles_of(cut).tolist()) == (comb.demand, [0, 1, 1, 1])


@pytest.mark.parametrize(
    ("places", "served"),
    [
        (wide((1, 0), (1, 1), (2, 0), (2, 1), (3, 0), (3, 0)), [0, 1, 1, 1]),
        (wide((1, 0), (1, 3), (2, 0), (2, 3), (3, 0), (3, 3)), [0, 3, 3, 1]),
        (wide((1, 0), (1, 1), (2, 0), (2, 1), (3, 0), (3, 1)), [0, 1, 1]),
        (wide((1, 0), (1, 1), (1, 0)), [0, 1]),
        ([-1, 0, 0], [0]),
    ],
)
def test_what_is_no_multicomb_is_refused(places, served):
    with pytest.raises(ValueError, match=r"multicomb|serve"):
        Multicomb(places, served)
