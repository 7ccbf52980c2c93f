"""The enumerative frame (Jünger, Reinelt and Thienel, section 4.2)."""

import math
from collections.abc import Callable, Iterable

from facetd.api import Branching, InfeasibleError
from facetd.engine.bounding import Bounding, Verdict
from facetd.engine.budget import StoppedError
from facetd.engine.heuristics import Heuristics
from facetd.engine.lp import Lp
from facetd.engine.node import Node, OpenNodes, Rounding
from facetd.engine.parallel.coordinator import Coordinator
from facetd.engine.reduction import restart
from facetd.engine.run import Run
from facetd.engine.splitting import choose_branching

_WAIT_SECONDS = 0.05
_ENDLESS_RANGE = 1e6
_FAIR_TURN = 32
"""Where a path may never end, one node in so many is the oldest, so that none waits for ever."""


class Tree:
    """A tree that is not `is_whole` is a helper's: other nodes exist that it knows nothing of."""

    def __init__(self, run: Run, lp: Lp, heuristics: Heuristics, *, is_whole: bool = True) -> None:
        self._run, self.lp = run, lp
        self.bounding = Bounding(run, lp, heuristics)
        brancher = run.pipeline.brancher
        self._selector = brancher.select if brancher else None
        self.open = OpenNodes(self._priority)
        self.unresolved = math.inf
        """The lowest bound of a node that could be neither fathomed nor split."""
        self.coordinator = None if run.crew is None else Coordinator(run, self, run.crew)
        self.lowest_elsewhere = math.inf
        """In a helper: the lowest bound of the coordinator's nodes. It only steers the search."""
        self._is_whole = is_whole
        self._is_diving = False
        self._current: Node | None = None
        self._created = 0
        self._pruned_at = math.inf

    def add(self, nodes: Iterable[Node]) -> None:
        for node in nodes:
            if node.bound <= self._run.cutoff:
                self._created += 1
                node.number = self._created
                self.open.push(node)

    def unfinished(self) -> list[Node]:
        """Between them they hold every solution that is better than the incumbent."""
        return [*filter(None, [self._current]), *self.open, *self._lent()]

    def take_unfinished(self) -> list[Node]:
        nodes = self.unfinished()
        self.open, self._current = OpenNodes(self._priority), None
        return nodes

    def has_strayed(self) -> bool:
        """Whether the next node is worse than one elsewhere, and continues no dive."""
        current = self._current
        return not self._is_diving and current is not None and current.bound > self.lowest_elsewhere

    def search(self, enough: Callable[[], bool] = lambda: False) -> bool:
        """Until no node is open, or `enough` holds after one. Raises `StoppedError` at a limit.

        The result is False if a reducer has replaced the model.
        """
        run = self._run
        self._select([])
        while (node := self._current) is not None:
            self._check_node_limit()
            run.nodes += not node.paused
            verdict = self.bounding.process(node, self._lowest_other(), self._pause_above(node))
            children = []
            if verdict is Verdict.RESTART:
                run.nodes -= 1
                if restart(run, self.lp.catalogue.global_domain()):
                    return False
                self.bounding.may_restart = False
                continue
            if verdict is Verdict.BRANCH:
                children = self._branch(node)
            elif verdict is Verdict.PAUSE:
                self._pause(node)
            self._select(children)
            if enough():
                break
        return True

    def _check_node_limit(self) -> None:
        run, limit = self._run, self._run.pipeline.limits.nodes
        if limit is not None and run.nodes >= limit:
            run.budget.stop("node_limit")
            raise StoppedError
        run.check_budget()

    def _lowest_other(self) -> float:
        if not self._is_whole:
            return -math.inf
        return min(self.open.lowest_bound(), self.unresolved, *(n.bound for n in self._lent()))

    def _lent(self) -> list[Node]:
        return self.coordinator.lent() if self.coordinator else []

    def _priority(self, node: Node) -> tuple[float, ...]:
        if self._selector is None:
            return node.bound, node.estimate, node.number
        with self._run.ledger.calling("node selector", self._selector.name):
            return tuple(map(float, self._selector.priority(node)))

    def _pause_above(self, node: Node) -> float:
        """A node is paused at most once, so that the search moves on."""
        lowest, cutoff = self.open.lowest_bound(), self._run.cutoff
        share = self._selector.pause if self._selector else None
        if share is None or node.paused or math.isinf(lowest) or math.isinf(cutoff):
            return math.inf
        return lowest + share * max(0.0, cutoff - lowest)

    def _pause(self, node: Node) -> None:
        node.paused, node.start = True, self.bounding.warm_start()
        node.estimate = max(node.estimate, node.bound)
        self._run.count("pauses")
        self.open.push(node)

    def _branch(self, node: Node) -> list[Node]:
        self._check_node_limit()
        catalogue = self.lp.catalogue
        if not catalogue.complete and (catalogue.lower == catalogue.upper).all():
            self.bounding.pricer.list_more()  # Only rounding errors keep such a node open.
        try:
            branching = choose_branching(self._run, catalogue, self.bounding.point)
        except InfeasibleError:  # A brancher sees only this node, so it speaks of no other.
            self.bounding.node_lp.end_probing()
            if known := self._run.known:
                known.check_fathoming("the brancher")
            return []
        if branching is None:
            # The reducers may have dropped good solutions in favour of the refused one.
            if (refusal := self.bounding.refused_lift) is not None:
                self._run.ledger.warn_of_first(
                    "the reducers have made a model with a solution that the original refuses",
                    f" ({refusal}); with `reduce: []` they do not run",
                )
            if refusal is not None or not self._is_single_point():
                self.unresolved = min(self.unresolved, node.bound)
            return []
        return self._children(node, branching)

    def _is_single_point(self) -> bool:
        """Whether the bounds leave only the LP's point, which the model has already judged."""
        catalogue = self.lp.catalogue
        fixed = catalogue.complete and bool((catalogue.lower == catalogue.upper).all())
        # The model's judgement is no proof.
        return fixed and self._run.proof is None and self.bounding.point is not None

    def _children(self, parent: Node, branching: Branching) -> list[Node]:
        start, objective = self.bounding.warm_start(), self.bounding.node_lp.objective
        children = []
        for position, decision in enumerate(branching.children):
            self._created += 1
            child = Node(self._created, parent.depth + 1, parent.bound, parent.bound, start=start)
            child.settings = parent.settings + ((decision.bounds,) if decision.bounds else ())
            child.rows = parent.rows + tuple(decision.rows)
            if branching.estimates is not None:
                child.estimate = max(parent.bound, branching.estimates[position])
            if branching.variable is not None:
                key, value = branching.variable
                child.rounding = Rounding(key, math.floor(value) + 1 - position - value, objective)
            children.append(child)
        if (proof := self._run.proof) is not None:
            for child, path in zip(children, proof.branched(parent.path, branching), strict=True):
                child.path = path
        return children

    def _select(self, children: list[Node]) -> None:
        run = self._run
        children = [child for child in children if child.bound <= run.cutoff]
        fair = run.nodes % _FAIR_TURN == 0 and self._may_be_endless()
        self._current = None if fair else next(filter(self._dives_into, children), None)
        self._is_diving = self._current is not None
        for child in children:
            if child is not self._current:
                self.open.push(child)
        while True:
            if run.cutoff < self._pruned_at:
                self._pruned_at = run.cutoff
                self.open.prune(run.cutoff)
            if self._current is None and len(self.open):
                self._current = self.open.pop_oldest() if fair else self.open.pop()
            current, lent = self._current, self._lent()
            run.open_nodes = len(self.open) + len(lent) + (current is not None)
            run.raise_bound(min(self._lowest_other(), current.bound if current else math.inf))
            if current is not None or not lent or self.coordinator is None:
                return
            run.check_budget(exchange=False)
            self.coordinator.exchange(_WAIT_SECONDS)

    def _may_be_endless(self) -> bool:
        catalogue = self.lp.catalogue
        ranges = catalogue.global_upper - catalogue.global_lower
        return bool((catalogue.integer & (ranges > _ENDLESS_RANGE)).any())

    def _dives_into(self, child: Node) -> bool:
        if self._selector is None:
            return False
        lowest = min(self.open.lowest_bound(), self.lowest_elsewhere, child.bound)
        with self._run.ledger.calling("node selector", self._selector.name):
            return bool(self._selector.dives(child, lowest, self._run.cutoff))
