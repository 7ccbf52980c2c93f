"""Proof runs of small random instances agree with plain runs, and their proofs hold."""

import numpy as np
import pytest
from scipy.sparse import coo_array

import facetd
from facetd.proof.certificate import FILE_NAME, Certificate


def numbers(rng, shape, real, forbidden=0.0):
    values = rng.normal(0, 10, shape) if real else rng.integers(-20, 60, shape).astype(float)
    return np.where(rng.random(shape) < forbidden, np.inf, values)


def symmetric(matrix):
    upper = np.triu(matrix, 1)
    return upper + upper.T


def tsp(rng, size, real):
    fixed = [rng.permutation(size)[:2] for _ in range(rng.integers(6) * (size > 1))]
    if real:
        return facetd.model("tsp", rng.random((3 * size, 2)), fixed_edges=fixed)
    distances = symmetric(numbers(rng, (size, size), real))
    return facetd.model("tsp", distances=distances, fixed_edges=fixed)


def atsp(rng, size, real):
    return facetd.model("atsp", numbers(rng, (size, size), real, rng.choice([0, 0.5, 0.75])))


def matching(rng, size, real, problem="matching"):
    weights = symmetric(numbers(rng, (size, size), real, rng.choice([0, 0, 0.75])))
    side = symmetric(rng.integers(0, 10, (size, size)) / (10 if real else 1)) * (weights < np.inf)
    sides = [(side, None, size * side.max() / 6)] * rng.integers(2)
    degrees = rng.choice([1, 1, 2])
    return facetd.model(problem, weights=weights, degrees=degrees, constraints=sides)


def max_weight_matching(rng, size, real):
    return matching(rng, size, real, "max-weight-matching")


def assignment(rng, size, real):
    shape = size, max(size + rng.integers(-1, 2), 1)
    costs = numbers(rng, shape, real, rng.choice([0, 0.5, 0.8]))
    given = coo_array(costs) if rng.integers(2) else costs
    return facetd.model("assignment", given, maximise=bool(rng.integers(2)))


def max_cut(rng, size, real):
    return facetd.model("max-cut", symmetric(numbers(rng, (size, size), real)))


def linear_ordering(rng, size, real):
    return facetd.model("linear-ordering", numbers(rng, (size, size), real))


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(
    "make", [tsp, atsp, matching, max_weight_matching, assignment, max_cut, linear_ordering]
)
def test_proofs_hold(make, real):
    rng = np.random.default_rng(int(real))
    for size in (1, 2, 3, 4, 6, 8, 10, 14):
        model = make(rng, size, real)
        plain, proved = facetd.solve(model), facetd.solve(model, proof=True)
        assert proved.status == plain.status
        assert proved.objective == pytest.approx(plain.objective)
        found = facetd.verify(model, proved)
        assert found.holds, (size, found.failure)
        if plain.status == "optimal":
            assert found.absolute_gap <= real * 2e-6 * max(abs(plain.objective), 1)


def test_a_matching_that_only_odd_sets_rule_out():
    triangles = [(a + i, a + (i + 1) % 3) for a in (1, 4, 7) for i in range(3)]
    model = facetd.model("matching", edges=[*triangles, (0, 1), (0, 4), (0, 7)])
    result = facetd.solve(model, proof=True)
    assert result.status == "infeasible"
    assert facetd.verify(model, result).holds


@pytest.mark.parametrize("method", ["hungarian", "simplex", "tabourier", "revised-tomizawa"])
def test_dorhouts_methods_need_no_reduction_stage(method):
    model = facetd.model("assignment", numbers(np.random.default_rng(0), (9, 12), False, 0.3))
    result = facetd.solve(model, f"assignment-{method}", proof=True)
    assert result.objective == facetd.solve(model).objective
    assert facetd.verify(model, result).absolute_gap == 0


def altered(result, change):
    certificate = Certificate.from_bytes(result.files[FILE_NAME])
    change(certificate.header, certificate.arrays)
    copy = result.model_copy(deep=True)
    copy.files[FILE_NAME] = certificate.to_bytes()
    return copy


def tighten_a_cut(header, arrays):
    family, witness, rhs = header.cuts[0]
    header.cuts[0] = family, witness, rhs - 1


def damage_a_witness(header, arrays):
    arrays[header.cuts[0][1]][-1] = -5


def weaken_the_duals(header, arrays):
    for step in (step for node in header.nodes for step in node.steps):
        arrays[step.weights] = arrays[step.weights] / 2
    for name in {"prices", "potentials"} & set(header.duals or ()):
        duals = arrays[header.duals[name]]
        duals[0] -= 4 * np.abs(duals).max()


def odd_clusters(rng, size, real):
    points = 10 * rng.random((size // 3, 1, 2)) + rng.random((size // 3, 3, 2))
    return facetd.model("matching", points.reshape(-1, 2))


@pytest.mark.parametrize(
    ("make", "size", "strategy"),
    [
        (tsp, 16, None),
        (atsp, 16, None),
        (odd_clusters, 24, None),
        (odd_clusters, 24, "matching-grotschel-holland"),
        (assignment, 16, None),
        (max_cut, 12, None),
        (linear_ordering, 12, None),
    ],
)
def test_altered_proofs_are_refused(make, size, strategy):
    model = make(np.random.default_rng(1), size, True)
    result = facetd.solve(model, strategy, proof=True)
    found = facetd.verify(model, result)
    assert found.holds
    assert not facetd.verify(model, altered(result, weaken_the_duals)).holds
    for change in (tighten_a_cut, damage_a_witness) if found.cuts else ():
        assert "is not valid" in facetd.verify(model, altered(result, change)).failure


@pytest.mark.parametrize("strategy", ["assignment", "assignment-hungarian"])
def test_rows_that_compete_for_one_column(strategy):
    model = facetd.model("assignment", coo_array([[1, 0, 0], [2, 0, 0], [3, 4, 5]]))
    result = facetd.solve(model, strategy, proof=True)
    assert result.status == "infeasible"
    assert facetd.verify(model, result).holds
