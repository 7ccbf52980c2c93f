"""The enumerative frame (Jünger, Reinelt and Thienel, section 4.2)."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Protocol

from facetd.api import Domain
from facetd.engine.columns.pool import ColumnPool
from facetd.engine.state.budget import Budget, SafePoints
from facetd.engine.state.errors import StoppedError
from facetd.engine.state.incumbent import DualBound, Incumbent
from facetd.engine.state.statistics import Statistics
from facetd.engine.tree.bounding import Bounding, Next
from facetd.engine.tree.branching import BranchingStep
from facetd.engine.tree.node import OpenNodes, SearchNode
from facetd.engine.tree.selection import NodeSelection

_ENDLESS_RANGE = 1e6
_FAIR_TURN = 32
"""Where a path may never end, one node in so many is the oldest, so that none waits for ever."""


class Lender(Protocol):
    """Takes open nodes away to be searched elsewhere, and adds what is left of them again."""

    def lent(self) -> list[SearchNode]:
        """The nodes that are away, and whose answers are not in yet."""

    def wait(self) -> None:
        """Wait a moment for answers, since the tree has no node of its own."""


@dataclass(kw_only=True, eq=False)
class Tree:
    bounding: Bounding
    branching: BranchingStep
    selection: NodeSelection
    pool: ColumnPool
    restart: Callable[[Domain], bool]
    """Offers reducers the root's domain. Returns True if one has replaced the model."""
    is_whole: bool
    """False for a helper's tree: other nodes exist that it knows nothing of."""
    incumbent: Incumbent
    bound: DualBound
    budget: Budget
    safe_points: SafePoints
    statistics: Statistics
    lender: Lender | None = field(init=False, default=None)
    unresolved: float = field(init=False, default=math.inf)
    """The lowest bound of a node that could be neither fathomed nor split."""
    lowest_elsewhere: float = field(init=False, default=math.inf)
    """In a helper: the lowest bound of the coordinator's nodes. It only steers the search."""

    def __post_init__(self) -> None:
        self.open = OpenNodes(self.selection.priority)
        self._current: SearchNode | None = None
        self._is_diving = False
        self._created = 0
        self._pruned_at = math.inf

    def add(self, nodes: Iterable[SearchNode]) -> None:
        """Open these nodes, unless the incumbent has closed them already."""
        for node in nodes:
            if node.bound <= self.incumbent.cutoff:
                self.open.push(self._numbered(node))

    def leave_unresolved(self, bound: float) -> None:
        self.unresolved = min(self.unresolved, bound)

    def unfinished(self) -> list[SearchNode]:
        """Between them they hold every solution that is better than the incumbent."""
        return [*filter(None, [self._current]), *self.open, *self._lent()]

    def take_unfinished(self) -> list[SearchNode]:
        nodes = self.unfinished()
        self.open, self._current = OpenNodes(self.selection.priority), None
        return nodes

    def has_strayed(self) -> bool:
        """Whether the next node is worse than one elsewhere, and continues no dive."""
        current = self._current
        return not self._is_diving and current is not None and current.bound > self.lowest_elsewhere

    def search(self, enough: Callable[[], bool] = lambda: False) -> bool:
        """Search until no node is open, or `enough` holds. Raises `StoppedError` at a limit.

        Returns False if a reducer has replaced the model, so that this tree is of no more use.
        """
        self._select([])
        while (node := self._current) is not None:
            if (step := self._bound(node)) is Next.RESTART:
                if self._restart():
                    return False
                continue
            if step is Next.PAUSE:
                self._pause(node)
            self._select(self._branch(node) if step is Next.BRANCH else [])
            if enough():
                break
        return True

    def _bound(self, node: SearchNode) -> Next:
        self._check_limits()
        self.statistics.nodes += not node.paused
        pause_above = self.selection.pause_above(node, self.open.lowest_bound())
        return self.bounding.process(node, self._lowest_other(), pause_above)

    def _restart(self) -> bool:
        """If no reducer makes a new model, the root goes on and does not ask again."""
        self.statistics.nodes -= 1
        self.bounding.may_restart = False
        return self.restart(self.pool.global_domain())

    def _pause(self, node: SearchNode) -> None:
        node.paused, node.start = True, self.bounding.leave()
        node.estimate = max(node.estimate, node.bound)
        self.statistics.count("pauses")
        self.open.push(node)

    def _branch(self, node: SearchNode) -> list[SearchNode]:
        self._check_limits()
        if (children := self.branching.children_of(node)) is None:
            self.leave_unresolved(node.bound)
        return [self._numbered(child) for child in children or ()]

    def _select(self, children: list[SearchNode]) -> None:
        """Choose the next node, from the last one's children or from all that are open."""
        children = [child for child in children if child.bound <= self.incumbent.cutoff]
        is_fair_turn = self.statistics.nodes % _FAIR_TURN == 0 and self._may_be_endless()
        self._current = None if is_fair_turn else next(filter(self._dives_into, children), None)
        self._is_diving = self._current is not None
        for child in children:
            if child is not self._current:
                self.open.push(child)
        self._take_open_node(oldest=is_fair_turn)
        while self._current is None and self.lender is not None and self.lender.lent():
            self.safe_points.visit_alone()
            self.lender.wait()
            self._take_open_node(oldest=is_fair_turn)

    def _take_open_node(self, *, oldest: bool) -> None:
        """Prune, take a node unless there is a current one, and raise the global bound."""
        if self.incumbent.cutoff < self._pruned_at:
            self._pruned_at = self.incumbent.cutoff
            self.open.prune(self._pruned_at)
        if self._current is None and len(self.open):
            self._current = self.open.pop_oldest() if oldest else self.open.pop()
        current = self._current
        self.statistics.open_nodes = len(self.open) + len(self._lent()) + (current is not None)
        self.bound.raise_to(min(self._lowest_other(), current.bound if current else math.inf))

    def _check_limits(self) -> None:
        limit = self.budget.limits.nodes
        if limit is not None and self.statistics.nodes >= limit:
            self.budget.stop("node_limit")
            raise StoppedError
        self.safe_points.visit()

    def _numbered(self, node: SearchNode) -> SearchNode:
        self._created += 1
        node.number = self._created
        return node

    def _lowest_other(self) -> float:
        if not self.is_whole:
            return -math.inf
        return min(self.open.lowest_bound(), self.unresolved, *(n.bound for n in self._lent()))

    def _lent(self) -> list[SearchNode]:
        return self.lender.lent() if self.lender else []

    def _may_be_endless(self) -> bool:
        ranges = self.pool.global_upper - self.pool.global_lower
        return bool((self.pool.integer & (ranges > _ENDLESS_RANGE)).any())

    def _dives_into(self, child: SearchNode) -> bool:
        return self.selection.dives_into(
            child, min(self.open.lowest_bound(), self.lowest_elsewhere)
        )
