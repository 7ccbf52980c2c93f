"""Small random instances, and their optima from HiGHS."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import facetd

PAPER = "matching-grotschel-holland"


def solve_by_lp(model, *overrides):
    return facetd.solve(model, PAPER, overrides=[f"problem={model.problem}", *overrides])


def random_edges(rng, size, density):
    tails, heads = np.triu_indices(size, 1)
    return np.column_stack([tails, heads])[rng.random(len(tails)) < density]


def random_weights(rng, count):
    """With ties, or any sign, or fractions, or near 1e12."""
    return [
        rng.integers(0, 3, count),
        rng.integers(-50, 50, count),
        rng.normal(size=count),
        rng.integers(0, 100, count) + 10**12,
    ][rng.integers(4)]


def as_matrix(size, edges, values):
    matrix = np.zeros((size, size))
    matrix[edges[:, 0], edges[:, 1]] = values
    return matrix + matrix.T


def optimum(problem, edges, weights, degrees, constraints=()):
    """None if there is no solution."""
    incidence = (edges[None] == np.arange(len(degrees))[:, None, None]).any(axis=2)
    perfect = problem == "matching"
    rows = [LinearConstraint(incidence, degrees if perfect else 0, degrees)]
    rows += [LinearConstraint(*constraint) for constraint in constraints]
    # HiGHS cannot tell costs near 1e12 apart. They rank the number of edges first, as does 1e5.
    costs = np.where(weights >= 10**12, weights - 10**12 + 10**5, weights)
    found = milp(
        costs if perfect else -costs,
        constraints=rows,
        integrality=1,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0, "presolve": False},
    )
    return None if found.x is None else weights[found.x > 0.5].sum()
