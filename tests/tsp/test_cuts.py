from types import SimpleNamespace

import numpy as np
import pytest

from facetd_plugins.graphs.edges import edge_ends
from facetd_plugins.graphs.node_sets import NodeSets
from facetd_plugins.tsp.cuts import Comb, SetCut, Subtour
from tests.tsp.fractional_points import all_keys, crossings, least_crossings, random_comb


def test_a_set_and_its_complement_are_one_cut():
    for cities in ([0, 4], [1, 2, 5], [0, 2, 3], [1, 2, 3, 4, 5]):
        others = sorted({*range(6)} - {*cities})
        both = NodeSets.of([np.array(shore[::-1], np.int32) for shore in (cities, others)])
        assert [Subtour(6, cities)] == [Subtour(6, others)] == Subtour.many(6, both)
        assert len(Subtour(6, cities).sets[0]) <= 3


def test_a_comb_does_not_depend_on_how_it_is_written():
    rng = np.random.default_rng(0)
    for _ in range(100):
        handle, teeth = random_comb(rng, 14)
        comb = Comb(14, handle, teeth)
        assert comb == Comb(14, ~handle, [tooth[::-1] for tooth in teeth[::-1]])
        plain = SetCut(14, [handle, *teeth], 3 * len(teeth) + 1)
        assert sorted(map(list, comb.sets)) == sorted(map(list, plain.sets))
        assert comb.demand == plain.demand


def test_the_best_tour_meets_a_comb_with_equality():
    rng = np.random.default_rng(1)
    for _ in range(30):
        comb = Comb(8, *random_comb(rng, 8))
        assert least_crossings(8, comb) == comb.demand


@pytest.mark.parametrize(
    ("teeth", "cause"),
    [
        ([[0, 4]], "at least 3"),
        ([[0, 4], [1, 5], [2, 6], [3, 7]], "odd number"),
        ([[0, 4], [1, 4], [2, 6]], "disjoint"),
        ([[0, 4], [1, 5], [2, 3]], "inside and outside"),
        ([[0, 4], [1, 5], [6, 7]], "inside and outside"),
        ([[0, 4], [1, 5], [2, 9]], "from 0 to 8"),
        ([[0, 4], [1, 5], [2, -1]], "from 0 to 8"),
        ([[0, 4], [1, 5], [2, 6.5]], "whole numbers"),
        ([[0, 4], [1, 5], []], "some cities"),
    ],
)
def test_what_is_not_a_comb_is_refused(teeth, cause):
    with pytest.raises(ValueError, match=cause):
        Comb(9, [0, 1, 2, 3], teeth)


@pytest.mark.parametrize("cities", [[], [0, 1, 2, 3], [1, 1], [4], [-1, 2]])
def test_what_is_not_a_proper_subset_is_refused_in_bulk(cities):
    with pytest.raises(ValueError, match="subtour"):
        Subtour.many(4, NodeSets.of([np.array(cities, np.int32)]))


@pytest.mark.parametrize(("size", "share"), [(7, 1), (30, 1), (30, 0), (170, 0.02)])
def test_the_matrix_counts_the_sets_that_an_edge_crosses(size, share):
    rng = np.random.default_rng(size)
    keys = all_keys(size)[rng.random(len(all_keys(size))) < share]
    cuts = [Comb(size, *random_comb(rng, size)) for _ in range(40)]
    cuts += [Subtour(size, rng.permutation(size)[: rng.integers(1, size)]) for _ in range(70)]
    matrix = SetCut.matrix(SimpleNamespace(size=size), cuts, keys)
    assert matrix.lines == len(cuts)
    for cut, first, end in zip(cuts, matrix.starts, matrix.starts[1:], strict=False):
        row = np.zeros(len(keys))
        row[matrix.indices[first:end]] = matrix.values[first:end]
        assert np.count_nonzero(row) == end - first
        np.testing.assert_array_equal(row, -crossings(size, cut, *edge_ends(keys)))


def test_a_cut_for_a_larger_instance_is_refused():
    with pytest.raises(ValueError, match="beyond the 6"):
        Subtour(20, [2, 6]).coefficients(SimpleNamespace(size=6), all_keys(6))
