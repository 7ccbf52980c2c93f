"""Helpers for the tests of the checks of 0-1 problems."""

import numpy as np

import facetd
from facetd.api import ProofError


def vectors(size):
    return np.arange(2**size)[:, None] >> np.arange(size) & 1


def accepts(check, data, rhs):
    try:
        check.validate(data, rhs)
    except ProofError:
        return False
    return True


def proven(model, best, overrides=()):
    """Solve with a proof, which must hold and agree with `best`: None for no solution."""
    result = facetd.solve(model, proof=True, overrides=list(overrides))
    found = facetd.verify(model, result)
    assert found.holds, found.failure
    assert result.status == ("infeasible" if best is None else "optimal")
    if best is not None:
        doubt = 0 if float(best).is_integer() else 1e-6 * (1 + abs(best))
        assert abs(found.objective - float(best)) <= doubt + 1e-9
        assert found.absolute_gap <= 1e-6 * (1 + abs(best))
    return result, found
