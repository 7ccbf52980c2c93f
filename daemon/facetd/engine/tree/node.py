"""Tree nodes, as plain data, and the set of open ones."""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from facetd.api import Bounds, LocalRow
from facetd.engine.columns.warm_start import WarmStart


class BranchingRecord(NamedTuple):
    """The branching on a variable that made a node, from which the pseudocosts learn."""

    key: int
    distance: float
    """Positive upwards."""
    parent_objective: float


@dataclass(slots=True, eq=False)
class SearchNode:
    number: int = 0
    depth: int = 0
    bound: float = -math.inf
    estimate: float = -math.inf
    bound_changes: list[Bounds] = field(default_factory=list)
    """All of them from the root down. Relatives share the objects that they have in common."""
    rows: tuple[LocalRow, ...] = ()
    start: WarmStart | None = None
    branching: BranchingRecord | None = None
    paused: bool = False
    path: str = ""
    """In a proof run, a 0 or a 1 for each branching from the root down."""


class OpenNodes:
    """A priority queue that also knows its lowest bound."""

    def __init__(self, priority: Callable[[SearchNode], tuple[float, ...]]) -> None:
        self._priority = priority
        self._nodes: dict[int, SearchNode] = {}
        self._by_priority: list[tuple[tuple[float, ...], int]] = []
        self._by_bound: list[tuple[float, int]] = []
        self._tickets = 0

    def __len__(self) -> int:
        return len(self._nodes)

    def __iter__(self) -> Iterator[SearchNode]:
        return iter(self._nodes.values())

    def push(self, node: SearchNode) -> None:
        self._tickets += 1
        self._nodes[self._tickets] = node
        heapq.heappush(self._by_priority, (self._priority(node), self._tickets))
        heapq.heappush(self._by_bound, (node.bound, self._tickets))

    def pop(self) -> SearchNode:
        while (ticket := heapq.heappop(self._by_priority)[1]) not in self._nodes:
            pass
        return self._nodes.pop(ticket)

    def pop_oldest(self) -> SearchNode:
        return self._nodes.pop(next(iter(self._nodes)))

    def lowest_bound(self) -> float:
        while self._by_bound and self._by_bound[0][1] not in self._nodes:
            heapq.heappop(self._by_bound)
        return self._by_bound[0][0] if self._by_bound else math.inf

    def prune(self, cutoff: float) -> None:
        self._nodes = {ticket: node for ticket, node in self._nodes.items() if node.bound <= cutoff}
        self._by_priority = sorted(item for item in self._by_priority if item[1] in self._nodes)
        self._by_bound = sorted(item for item in self._by_bound if item[1] in self._nodes)
