from dataclasses import replace

import numpy as np
import pytest

from facetd.api import InvalidSolutionError
from facetd_plugins.matching.blossom.certificate import (
    BlossomDuals,
    certified_bound,
    describe_certificate,
)
from facetd_plugins.matching.blossom_algorithm import BlossomAlgorithm
from facetd_plugins.matching.model import PROBLEMS
from tests.matching.blossom import graphs


def solved(model):
    return BlossomAlgorithm().plan(graphs.Run(model)).certificate


def is_feasible(model, certificate):
    """By the definition, from a table of which blossom holds which node."""
    holds = np.eye(len(certificate.parents), model.size, dtype=np.int64)
    for child, parent in enumerate(certificate.parents):
        if parent >= 0:
            holds[parent] += holds[child]
    holds, duals, y = holds[model.size :], certificate.blossom_duals, certificate.potentials
    tails, heads, weights = graphs.all_edges(model)
    costs = np.floor(model.sign * certificate.scale * weights).astype(np.int64)
    slacks = costs - y[tails] - y[heads] + 2 * duals @ (holds[:, tails] * holds[:, heads])
    return (slacks >= 0).all() and (duals >= 0).all() and (model.is_perfect or (y <= 0).all())


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("kind", [graphs.clustered, graphs.matrix, graphs.sparse])
def test_changed_duals_are_refused_exactly_when_infeasible(problem, kind):
    verdicts = set()
    for seed in range(12):
        rng = np.random.default_rng(seed)
        model = kind(problem, rng, 70)
        if (optimum := graphs.optimum(model)) is None:
            continue
        original = solved(model)
        for _ in range(20):
            duals = np.append(original.potentials, original.blossom_duals)
            duals[rng.integers(len(duals), size=2)] += rng.choice([-3, -1, 1], 2)
            changed = replace(original, potentials=duals[:70], blossom_duals=duals[70:])
            verdicts.add(feasible := bool(is_feasible(model, changed)))
            if feasible:
                assert model.sign * (certified_bound(model, changed) - optimum) <= 1e-9
            else:
                with pytest.raises(InvalidSolutionError):
                    certified_bound(model, changed)
    assert verdicts == {True, False}


def triangles(bridge=10, problem="matching"):
    tails, heads = [0, 1, 2, 3, 4, 5, 0], [1, 2, 0, 4, 5, 3, 3]
    return graphs.listed(problem, 6, tails, heads, [2] * 6 + [bridge])


PROOF = BlossomDuals(
    1.0, np.full(6, 5), np.array([6, 6, 6, 7, 7, 7, -1, -1], np.int32), np.array([4, 4])
)


def test_weakened_duals_prove_less():
    assert certified_bound(triangles(), PROOF) == 14
    assert certified_bound(triangles(), replace(PROOF, potentials=np.full(6, 4))) == 8
    assert certified_bound(triangles(), replace(PROOF, blossom_duals=np.array([5, 4]))) == 12
    assert describe_certificate(triangles(), PROOF)["blossom_duals"] == [4, 4]


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"blossom_duals": np.array([3, 4])}, "violate"),
        ({"blossom_duals": np.array([-1, 4])}, "negative"),
        ({"blossom_duals": np.array([4])}, "shape"),
        ({"potentials": np.full(6, 5.0)}, "shape"),
        ({"potentials": np.full(6, -(2**63))}, "too large"),
        ({"scale": 3.0}, "power of two"),
        ({"scale": 2.0**70}, "too large"),
        ({"parents": np.array([6, 6, 6, 6, 7, 7, -1, -1], np.int32)}, "even size"),
        ({"parents": np.array([6, 6, 6, 7, 7, 7, 7, 6], np.int32)}, "not nested"),
        ({"parents": np.array([1, 6, 6, 7, 7, 7, -1, -1], np.int32)}, "not nested"),
    ],
)
def test_malformed_duals_are_refused(change, complaint):
    with pytest.raises(InvalidSolutionError, match=complaint):
        certified_bound(triangles(), replace(PROOF, **change))


def test_duals_of_a_perfect_matching_do_not_bound_others():
    with pytest.raises(InvalidSolutionError, match="wrong sign"):
        certified_bound(triangles(problem="max-weight-matching"), PROOF)


def test_a_passed_audit_covers_no_other_model_and_no_later_change():
    model = triangles()
    certificate = solved(model)
    with pytest.raises(InvalidSolutionError, match="violate"):
        certified_bound(triangles(bridge=9), certificate)
    certificate.potentials[0] += 1
    with pytest.raises(InvalidSolutionError, match="violate"):
        certified_bound(model, certificate)
