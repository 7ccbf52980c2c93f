"""Assignment in CPU seconds: the default beside SciPy and lap, or Dorhout's table 3.1.

python -m benchmarks.assignment peers|dorhout [--size N] [--rows M] [--columns M] [CLASS ...]
"""

import argparse
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import facetd
from benchmarks.measuring import timed
from facetd.api import Floats

METHODS = ("hungarian", "tabourier", "tomizawa", "revised-tomizawa", "simplex")


def _schedule(rng: np.random.Generator, n: int) -> Floats:
    """Waits between arrivals and departures in a cycle, for the paper's unpublished schedule."""
    return (rng.integers(40, size=n) - rng.integers(40, size=(n, 1))) % 40.0


def _mostly_forbidden(rng: np.random.Generator, n: int) -> Any:
    allowed = rng.random((n, n)) < 0.01
    allowed[np.arange(n), rng.permutation(n)] = True
    return np.where(allowed, rng.random((n, n)), np.inf)


CLASSES: dict[str, Callable[[np.random.Generator, int], Any]] = {
    "below-10": lambda rng, n: rng.integers(10, size=(n, n)),
    "below-50": lambda rng, n: rng.integers(50, size=(n, n)),
    "below-250": lambda rng, n: rng.integers(250, size=(n, n)),
    "real": lambda rng, n: rng.random((n, n)),
    "schedule": _schedule,
    "perturbed": lambda rng, n: _schedule(rng, n) + 0.01 * rng.random((n, n)),
    "wide": lambda rng, n: rng.integers(10**9, size=(n, n)),
    "euclidean": lambda rng, n: cdist(rng.random((n, 2)), rng.random((n, 2))),
    "equal": lambda rng, n: np.ones((n, n)),
    "product": lambda rng, n: np.outer(np.arange(n), np.arange(n)),
    "negated-product": lambda rng, n: -np.outer(np.arange(n), np.arange(n)),
    "sum": lambda rng, n: np.add.outer(np.arange(n), np.arange(n)),
    "difference": lambda rng, n: abs(np.subtract.outer(np.arange(n), np.arange(n))),
    "square": lambda rng, n: np.subtract.outer(np.arange(n), np.arange(n)) ** 2,
    "maximum": lambda rng, n: np.maximum.outer(np.arange(n), np.arange(n)),
    "two-valued": lambda rng, n: (rng.random((n, n)) > 1 / n).astype(np.int64),
    "forbidden": _mostly_forbidden,
}
PAPER_CLASSES = list(CLASSES)[:6]


def ours(costs: Floats, strategy: str, optimum: float) -> float:
    """The whole library call, with building the model and loading the strategy."""
    seconds, result = timed(lambda: facetd.solve(facetd.model("assignment", costs), strategy))
    if result.status != "optimal" or not math.isclose(result.objective, optimum, rel_tol=1e-7):
        raise SystemExit(f"{strategy} gave {result.status} {result.objective}, not {optimum}")
    return seconds


def warm_up(costs: Floats, strategies: list[str]) -> None:
    """Kernels are loaded for each type and layout, so a small hard matrix stands in for `costs`."""
    height, width = costs.shape
    small = np.outer(range(40 + (height > width)), range(40)).astype(costs.dtype)
    for strategy in strategies:
        facetd.solve(facetd.model("assignment", small), strategy)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["peers", "dorhout"])
    parser.add_argument("classes", nargs="*")
    parser.add_argument("--size", type=int)
    parser.add_argument("--rows", type=int, help="keep only so many, for a rectangle")
    parser.add_argument("--columns", type=int, help="likewise")
    options = parser.parse_intermixed_args()
    peers = options.table == "peers"
    size = options.size or (4000 if peers else 1000)
    strategies = ["assignment", *(f"assignment-{name}" for name in METHODS if not peers)]
    print("class", *strategies, "scipy", *["lap"] * peers, sep="\t")
    for name in options.classes or (CLASSES if peers else PAPER_CLASSES):
        square = CLASSES[name](np.random.default_rng(0), size)
        costs = np.ascontiguousarray(square[: options.rows, : options.columns])
        warm_up(costs, strategies)
        scipy_seconds, pairs = timed(linear_sum_assignment, costs)
        seconds = [ours(costs, strategy, costs[pairs].sum()) for strategy in strategies]
        seconds.append(scipy_seconds)
        if peers:
            from lap import lapjv

            seconds.append(timed(lapjv, costs, costs.shape[0] != costs.shape[1])[0])
        print(name, *(f"{value:.3f}" for value in seconds), sep="\t", flush=True)


if __name__ == "__main__":
    main()
