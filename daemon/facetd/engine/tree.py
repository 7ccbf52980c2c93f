"""The enumerative frame (Jünger, Reinelt and Thienel, section 4.2)."""

import math

from facetd.api import Branching
from facetd.engine.bounding import Bounding, Verdict
from facetd.engine.budget import StoppedError
from facetd.engine.heuristics import Heuristics
from facetd.engine.lp import Lp
from facetd.engine.node import Node, OpenNodes, Rounding
from facetd.engine.reduction import restart
from facetd.engine.run import Run
from facetd.engine.splitting import choose_branching

_ENDLESS_RANGE = 1e6
_FAIR_TURN = 32
"""Where a path may never end, every so-manyth node is the oldest, so that none waits for ever."""


class Tree:
    def __init__(self, run: Run, lp: Lp, heuristics: Heuristics) -> None:
        self._run, self._lp = run, lp
        self.bounding = Bounding(run, lp, heuristics)
        brancher = run.pipeline.brancher
        self._selector = brancher.select if brancher else None
        self._open = OpenNodes(self._priority)
        self._created = 0
        self._pruned_at = math.inf
        self._unresolved = math.inf
        """The lowest bound of a node that could be neither fathomed nor split."""

    def search(self) -> bool:
        """Until no node is open, or a reducer has replaced the model: then the result is False.

        Raises `StoppedError` at a limit.
        """
        run = self._run
        node: Node | None = Node(bound=run.bound, estimate=run.bound)
        while node is not None:
            self._check_node_limit()
            run.nodes += not node.paused
            verdict = self.bounding.process(node, self._lowest_other(), self._pause_above(node))
            children = []
            if verdict is Verdict.RESTART:
                run.nodes -= 1
                if restart(run, self._lp.catalogue.global_domain()):
                    return False
                self.bounding.may_restart = False
                continue
            if verdict is Verdict.BRANCH:
                children = self._branch(node)
            elif verdict is Verdict.PAUSE:
                self._pause(node)
            node = self._select(children)
        return True

    def _check_node_limit(self) -> None:
        run, limit = self._run, self._run.pipeline.limits.nodes
        if limit is not None and run.nodes >= limit:
            run.budget.stop("node_limit")
            raise StoppedError
        run.check_budget()

    def _lowest_other(self) -> float:
        return min(self._open.lowest_bound(), self._unresolved)

    def _priority(self, node: Node) -> tuple[float, ...]:
        if self._selector is None:
            return node.bound, node.estimate, node.number
        with self._run.ledger.calling("node selector", self._selector.name):
            return tuple(map(float, self._selector.priority(node)))

    def _pause_above(self, node: Node) -> float:
        """A node is paused at most once, so that the search moves on."""
        lowest, cutoff = self._open.lowest_bound(), self._run.cutoff
        share = self._selector.pause if self._selector else None
        if share is None or node.paused or math.isinf(lowest) or math.isinf(cutoff):
            return math.inf
        return lowest + share * max(0.0, cutoff - lowest)

    def _pause(self, node: Node) -> None:
        node.paused, node.start = True, self.bounding.warm_start()
        node.estimate = max(node.estimate, node.bound)
        self._run.count("pauses")
        self._open.push(node)

    def _branch(self, node: Node) -> list[Node]:
        self._check_node_limit()
        branching = choose_branching(self._run, self._lp.catalogue, self.bounding.point)
        if branching is None:
            if not self._is_single_point():
                self._unresolved = min(self._unresolved, node.bound)
            return []
        return self._children(node, branching)

    def _is_single_point(self) -> bool:
        """Whether the bounds leave only the LP's point, which the model has already judged."""
        catalogue = self._lp.catalogue
        fixed = catalogue.complete and bool((catalogue.lower == catalogue.upper).all())
        return fixed and self.bounding.point is not None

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
        return children

    def _select(self, children: list[Node]) -> Node | None:
        run = self._run
        if run.cutoff < self._pruned_at:
            self._pruned_at = run.cutoff
            self._open.prune(run.cutoff)
        children = [child for child in children if child.bound <= run.cutoff]
        fair = run.nodes % _FAIR_TURN == 0 and self._may_be_endless()
        chosen = None if fair else next(filter(self._dives_into, children), None)
        for child in children:
            if child is not chosen:
                self._open.push(child)
        if chosen is None and len(self._open):
            chosen = self._open.pop_oldest() if fair else self._open.pop()
        run.open_nodes = len(self._open) + (chosen is not None)
        run.raise_bound(min(self._lowest_other(), chosen.bound if chosen else math.inf))
        return chosen

    def _may_be_endless(self) -> bool:
        catalogue = self._lp.catalogue
        ranges = catalogue.global_upper - catalogue.global_lower
        return bool((catalogue.integer & (ranges > _ENDLESS_RANGE)).any())

    def _dives_into(self, child: Node) -> bool:
        if self._selector is None:
            return False
        lowest = min(self._open.lowest_bound(), child.bound)
        with self._run.ledger.calling("node selector", self._selector.name):
            return bool(self._selector.dives(child, lowest, self._run.cutoff))
