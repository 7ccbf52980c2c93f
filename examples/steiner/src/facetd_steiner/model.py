"""A tree is directed away from its first terminal, the root: a variable for each arc.

The base rows let one arc enter each other terminal, none the root, and at most one any other node.
Directed cuts then connect to the root every node that an arc enters.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from facetd.api import (
    Bools,
    Cut,
    Floats,
    InfeasibleError,
    InvalidSolutionError,
    Keys,
    Model,
    Point,
    Sparse,
    Variables,
    find_keys,
)


class DirectedCut(Cut):
    """x(δ⁻(v)) ≤ x(δ⁻(W)) for a node v in a set W without the root: the path to v enters W.

    `data` is v, and then the nodes of W.
    """

    family = "directed"

    def __init__(self, node: int, inside: Bools) -> None:
        super().__init__(np.append(node, np.flatnonzero(inside)), 0)

    def coefficients(self, model: "SteinerModel", keys: Keys) -> Floats:
        inside = np.zeros(model.size, np.bool_)
        inside[self.data[1:]] = True
        tails, heads = model.tails[keys], model.heads[keys]
        return (heads == self.data[0]).astype(np.float64) - (inside[heads] & ~inside[tails])


class SteinerModel(Model):
    """Key `a` is the arc from `tails[a]` to `heads[a]`. A solution is an array of such keys."""

    problem = "steiner-tree"

    def __init__(self, size: int, edges: Keys, weights: Floats, terminals: Keys) -> None:
        """Loops are dropped, and so are all but the lightest of parallel edges."""
        self.size, self.terminals, self.root = size, np.unique(terminals), int(terminals[0])
        arcs, weights = np.vstack([edges, edges[:, ::-1]]), np.tile(weights, 2)
        order = np.argsort(weights, kind="stable")
        order = order[arcs[order, 0] != arcs[order, 1]]
        self._pairs, first = np.unique(arcs[order] @ [size, 1], return_index=True)
        self.tails, self.heads = np.divmod(self._pairs, size)
        self.weights = weights[order[first]]
        self.granularity = float((self.weights == np.rint(self.weights)).all())

    def arcs_between(self, tails: Keys, heads: Keys) -> Keys:
        keys, found = find_keys(self._pairs, np.asarray(tails, np.int64) * self.size + heads)
        if not found.all():
            raise InvalidSolutionError("it has an edge that the graph lacks")
        return keys

    def graph(self, keys: Keys, values: Any) -> Any:
        from scipy.sparse import csr_array

        ends = self.tails[keys].astype(np.int32), self.heads[keys].astype(np.int32)
        return csr_array((values, ends), (self.size, self.size))

    def reached(self, keys: Keys) -> Bools:
        """The nodes that these arcs lead to from the root."""
        return reachable(self.graph(keys, np.ones(len(keys))), self.root)

    def keys(self) -> Keys:
        return np.arange(len(self.weights))

    def variables(self, keys: Keys) -> Variables:
        return Variables.binary(self.weights[keys])

    def row_bounds(self) -> tuple[Floats, Floats]:
        lower, upper = np.zeros(self.size), np.ones(self.size)
        lower[self.terminals] = 1
        lower[self.root] = upper[self.root] = 0
        return lower, upper

    def columns(self, keys: Keys) -> Sparse:
        rows = self.heads[keys].astype(np.int32)
        return Sparse(np.arange(len(keys) + 1), rows, np.ones(len(keys)))

    def enforce(self, point: Point) -> Iterable[Cut]:
        chosen = point.keys[point.values > 0.5]
        entered = self.heads[chosen]
        backwards = self.graph(chosen, np.ones(len(chosen))).T
        cut_off = entered[~self.reached(chosen)[entered]]
        return [DirectedCut(node, reachable(backwards, node)) for node in cut_off]

    def decode(self, keys: Keys, values: Floats) -> Keys:
        return keys[values > 0.5]

    def encode(self, solution: Keys) -> tuple[Keys, Floats]:
        return np.sort(solution), np.ones(len(solution))

    def verify(self, solution: Keys) -> float:
        arcs = np.asarray(solution)
        if arcs.ndim != 1 or arcs.dtype.kind != "i" or not np.isin(arcs, self.keys()).all():
            raise InvalidSolutionError("a tree is an array of the keys of its arcs")
        reached = self.reached(arcs)
        if len(missed := self.terminals[~reached[self.terminals]]):
            raise InvalidSolutionError(f"it does not reach terminal {missed[0] + 1}")
        if len(arcs) != reached.sum() - 1:
            raise InvalidSolutionError("its arcs are not one tree")
        return math.fsum(self.weights[arcs])

    def evident_solution(self) -> Keys | None:
        if len(missed := self.terminals[~self.reached(self.keys())[self.terminals]]):
            raise InfeasibleError(f"no path joins terminals {self.root + 1} and {missed[0] + 1}")
        return np.empty(0, np.int64) if len(self.terminals) == 1 else None

    def describe(self, solution: Keys) -> dict[str, Any]:
        arcs = np.sort(solution)
        return {"edges": (np.column_stack([self.tails[arcs], self.heads[arcs]]) + 1).tolist()}

    def interpret(self, description: Mapping[str, Any]) -> Keys:
        return self.arcs_between(*np.array(description["edges"], np.int64).reshape(-1, 2).T - 1)

    def files(self, solution: Keys) -> dict[str, str]:
        lines = (f"{tail},{head}\n" for tail, head in self.describe(solution)["edges"])
        return {"tree.csv": "from,to\n" + "".join(lines)}


def reachable(graph: Any, start: int) -> Bools:
    from scipy.sparse.csgraph import breadth_first_order

    reached = np.zeros(graph.shape[0], np.bool_)
    reached[breadth_first_order(graph, start, return_predecessors=False)] = True
    return reached
