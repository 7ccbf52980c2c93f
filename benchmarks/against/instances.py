"""Seeded instances of every problem, as files in formats that every release reads.

Each takes between a tenth of a second and two seconds. Between them they spend that time in the
readers, at the root and in the tree.
"""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

Lines = Iterator[str]


class Case(NamedTuple):
    strategy: str
    file: Path


def _line(numbers: Iterable[object]) -> str:
    return " ".join(map(str, numbers))


def cities(rng: Generator, size: int) -> Lines:
    yield f"NAME: cities\nTYPE: TSP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: EUC_2D"
    yield "NODE_COORD_SECTION"
    for city, point in enumerate(rng.integers(100_000, size=(size, 2)), 1):
        yield _line([city, *point])
    yield "EOF"


def point_table(rng: Generator, size: int) -> Lines:
    yield "name,x,y"
    for stop, (x, y) in enumerate(rng.random((size, 2)) * 1000):
        yield f"stop {stop},{x:.3f},{y:.3f}"


def cost_table(rng: Generator, size: int) -> Lines:
    yield ",".join(["", *(f"job {column}" for column in range(size))])
    for row, costs in enumerate(rng.integers(1, 10_000, size=(size, size)).tolist()):
        yield ",".join([f"worker {row}", *map(str, costs)])


def square(rng: Generator, size: int) -> Lines:
    yield str(size)
    yield from map(_line, rng.integers(100, size=(size, size)).tolist())


def one_way_streets(rng: Generator, size: int) -> Lines:
    points = rng.random((size, 2)) * 1000
    straight = np.linalg.norm(points[:, None] - points, axis=2)
    yield f"NAME: streets\nTYPE: ATSP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: EXPLICIT"
    yield "EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION"
    yield from map(_line, (straight * rng.uniform(1, 1.3, straight.shape)).astype(int).tolist())
    yield "EOF"


def sets(rng: Generator, rows: int, columns: int) -> Lines:
    yield _line([rows, rows + columns])
    for row in range(1, rows + 1):
        yield _line([500, 1, row])
    for _ in range(columns):
        members = np.sort(rng.choice(rows, rng.integers(3, 9), replace=False)) + 1
        yield _line([rng.integers(50, 100) + 10 * len(members), len(members), *members])


def graph(rng: Generator, size: int, density: float) -> Lines:
    edges = np.argwhere(np.triu(rng.random((size, size)) < density, 1)) + 1
    yield f"p edge {size} {len(edges)}"
    yield from (_line(["e", *edge]) for edge in edges)


def spin_glass(rng: Generator, side: int) -> Lines:
    nodes = np.arange(1, side**3 + 1).reshape(side, side, side)
    yield _line([nodes.size, 3 * nodes.size])
    for axis in range(3):
        for ends in zip(nodes.flat, np.roll(nodes, 1, axis).flat, strict=True):
            yield _line([*ends, round(1000 * rng.normal()) or 1])


def items(rng: Generator, size: int) -> Lines:
    weights = rng.integers(1, 10_000, size)
    yield _line([size, weights.sum() // 2])
    yield from (_line([weight + 1000, weight]) for weight in weights.tolist())


def several_knapsacks(rng: Generator, rows: int, columns: int) -> Lines:
    def total(coefficients: Iterable[int]) -> str:
        return " + ".join(f"{value} x{column}" for column, value in enumerate(coefficients))

    weights = rng.integers(1, 1000, (rows, columns))
    yield f"Maximize\n profit: {total(weights.sum(0) // rows + rng.integers(500, size=columns))}"
    yield "Subject To"
    yield from (f" r{row}: {total(each)} <= {each.sum() // 4}" for row, each in enumerate(weights))
    yield f"Binary\n {_line(f'x{column}' for column in range(columns))}\nEnd"


_SUITE: list[tuple[str, str, Callable[[Generator], Lines]]] = [
    ("tsp", "cities-500.tsp", lambda rng: cities(rng, 500)),
    ("tsp", "stops-250.csv", lambda rng: point_table(rng, 250)),
    ("atsp", "streets-100.atsp", lambda rng: one_way_streets(rng, 100)),
    ("matching", "cities-10000.tsp", lambda rng: cities(rng, 10_000)),
    ("matching", "stops-20000.csv", lambda rng: point_table(rng, 20_000)),
    ("assignment", "costs-1000.csv", lambda rng: cost_table(rng, 1000)),
    ("assignment", "costs-2000.txt", lambda rng: square(rng, 2000)),
    ("set-partitioning", "spp-36.txt", lambda rng: sets(rng, 36, 1500)),
    ("set-covering", "rail-32.txt", lambda rng: sets(rng, 32, 250)),
    ("max-clique", "graph-70.clq", lambda rng: graph(rng, 70, 0.7)),
    ("max-cut", "spins-343.mc", lambda rng: spin_glass(rng, 7)),
    ("linear-ordering", "weights-29.lop", lambda rng: square(rng, 29)),
    ("knapsack", "items-10000.kp", lambda rng: items(rng, 10_000)),
    ("mip", "knapsacks-22.lp", lambda rng: several_knapsacks(rng, 5, 22)),
]


def write_suite(folder: Path, strategies: list[str]) -> list[Case]:
    """Write the instances of these strategies, or all of them if the list is empty."""
    cases = []
    for strategy, name, lines in _SUITE:
        if strategy in strategies or not strategies:
            (folder / name).write_text("\n".join(lines(np.random.default_rng(0))) + "\n")
            cases.append(Case(strategy, folder / name))
    return cases
