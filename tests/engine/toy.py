"""A small integer program that owes nothing to the plugins, with its brute-force optimum."""

import itertools
from fractions import Fraction

import numpy as np

from facetd.api import InvalidSolutionError, Model, Sparse, Variables


class Toy(Model):
    problem = "toy"

    def __init__(self, costs, matrix, lower, upper, most=1, sense="min", listed=True):
        self.costs, self.matrix = np.asarray(costs, float), np.asarray(matrix, float)
        self.lower, self.upper = np.asarray(lower, float), np.asarray(upper, float)
        self.most, self.sense, self.listed = most, sense, listed
        self.granularity = float((self.costs == np.rint(self.costs)).all())

    def keys(self):
        return np.arange(len(self.costs)) if self.listed else None

    def screen(self, duals, threshold):
        yield np.arange(len(self.costs))

    def variables(self, keys):
        size = len(keys)
        return Variables(
            self.costs[keys], np.zeros(size), np.full(size, float(self.most)), np.ones(size, bool)
        )

    def row_bounds(self):
        return self.lower, self.upper

    def columns(self, keys):
        return Sparse.from_dense(self.matrix.T[keys])

    def decode(self, keys, values):
        solution = np.zeros(len(self.costs))
        solution[keys] = values
        return solution

    def encode(self, solution):
        keys = np.flatnonzero(solution)
        return keys, solution[keys]

    def verify(self, solution):
        sides = self.matrix @ solution
        if (sides < self.lower).any() or (sides > self.upper).any():
            raise InvalidSolutionError("a row is violated")
        return float(self.costs @ solution)

    def describe(self, solution):
        return {"values": solution.tolist()}

    def solutions(self):
        points = np.array(list(itertools.product(range(self.most + 1), repeat=len(self.costs))))
        sides = points @ self.matrix.T
        return points[((sides >= self.lower) & (sides <= self.upper)).all(axis=1)].astype(float)

    def best_solution(self):
        """None if there is none."""
        solutions = self.solutions()
        if not len(solutions):
            return None
        return solutions[np.argmin(solutions @ self.costs * (1 if self.sense == "min" else -1))]


def random_toy(rng, *, costs=None, listed=True):
    most = int(rng.choice([1, 1, 2]))
    size, rows = (12 if most == 1 else 8), int(rng.integers(2, 6))
    matrix = rng.integers(-3, 8, (rows, size)) * (rng.random((rows, size)) < 0.7)
    centre = matrix @ rng.integers(0, most + 1, size) + rng.integers(-1, 2, rows) * (
        rng.random() < 0.3
    )
    lower = centre - rng.choice([0, 2, np.inf], rows)
    upper = centre + rng.choice([0, 1, 3], rows)
    costs = rng.integers(-20, 50, size) if costs is None else costs(size)
    return Toy(costs, matrix, lower, upper, most, str(rng.choice(["min", "max"])), listed)


def hard_knapsack(size=20, seed=0):
    """Needs hundreds of nodes without cuts."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(20, 100, (3, size))
    profits = weights.sum(axis=0) + rng.integers(0, 10, size)
    return Toy(profits, weights, np.full(3, -np.inf), weights.sum(axis=1) // 2, sense="max")


def exact(value):
    return Fraction(float(value))
