"""The checker's view of an instance must be the model's, or the engine's duals mean nothing."""

import numpy as np
import pytest

from facetd.api import ProofError


def all_keys(instance):
    return np.concatenate([np.empty(0, np.int64), *instance.batches()])


def assert_same_program(instance, model):
    keys = all_keys(instance)
    assert (np.diff(keys) > 0).all()
    if model.keys() is not None:
        assert np.array_equal(keys, model.keys())
    np.testing.assert_allclose(instance.variables(keys), model.variables(keys), rtol=1e-14)
    np.testing.assert_allclose(instance.row_bounds(), model.row_bounds(), rtol=1e-15)
    rows = len(model.row_bounds()[0])
    assert np.array_equal(instance.columns(keys).to_dense(rows), model.columns(keys).to_dense(rows))
    assert (instance.sense, instance.granularity) == (model.sense, model.granularity)
    assert float(instance.offset) == pytest.approx(model.offset)


def assert_same_rows(check, model, cuts, rng):
    """The cuts pass, at their own right-hand sides only, and have the solver's coefficients."""
    witnesses, keys = [cut.data for cut in cuts], all_keys(check.instance)
    for cut in cuts:
        check.validate(cut.data, cut.rhs)
        with pytest.raises(ProofError):
            check.validate(cut.data, cut.rhs - 0.5)
    for some in (keys, keys[rng.random(len(keys)) < 0.3], keys[:0]):
        expected = type(cuts[0]).matrix(model, cuts, some).to_dense(len(some))
        assert np.array_equal(check.matrix(witnesses, some).to_dense(len(some)), expected)
        if check.largest(witnesses[0]) is not None:
            weights = rng.integers(-(2**40), 2**40, len(cuts))
            sums = check.weighted_sum(witnesses, weights, some)
            assert np.array_equal(sums, weights @ expected.astype(np.int64))


def assert_mutants_are_refused_or_valid(check, cuts, points, rng, tries=1500):
    """`points` has a row for every solution. No damaged witness that passes may cut one off."""
    keys, refused = all_keys(check.instance), 0
    for _ in range(tries):
        cut = cuts[rng.integers(len(cuts))]
        data, place = cut.data.copy(), rng.integers(len(cut.data))
        change = rng.integers(4)
        if change == 0:
            data = np.delete(data, place)
        elif change == 1:
            data = np.insert(data, place, rng.choice(data))
        else:
            data[place] = rng.choice(data) if change == 2 else data[place] + rng.integers(-3, 4)
        try:
            check.validate(data, cut.rhs)
        except ProofError:
            refused += 1
        else:
            assert (points @ check.matrix([data], keys).to_dense(len(keys))[0]).max() <= cut.rhs
    assert 0 < refused < tries
    for data in (cuts[0].data[:0], cuts[0].data.astype(float)):
        with pytest.raises(ProofError):
            check.validate(data, 1e9)
    with pytest.raises(ProofError):
        check.validate(cuts[0].data, np.nan)


def points_of(model, solutions, keys):
    return np.array([np.isin(keys, model.encode(solution)[0]) for solution in solutions], float)
