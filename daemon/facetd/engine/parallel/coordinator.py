"""Lends open nodes to helpers, and takes in what they find."""

import dataclasses
import itertools
import math
import pickle
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from facetd.api import Cut, InvalidSolutionError
from facetd.engine.node import Node
from facetd.engine.outcome import ComponentError, ComponentStatistics
from facetd.engine.packing import Packer, Unpacker
from facetd.engine.parallel.crew import Crew, Reply, Task
from facetd.engine.parallel.tallies import Tallies
from facetd.engine.run import Run

if TYPE_CHECKING:
    from facetd.engine.tree import Tree

_PATIENCE_SECONDS = 0.2
"""A job that is done by then never hears of helpers."""
_POLL_SECONDS = 0.002
_SLICE_SHARE, _SHORTEST_SLICE, _LONGEST_SLICE = 0.02, 0.1, 5.0
_FRUITLESS_HEURISTIC_TASKS = 3
_SHARED_CUTS = 300

_tickets = itertools.count()


@dataclass
class _Member:
    """What a helper has been told."""

    tallies: Tallies
    tasks: dict[int, Node | None] = field(default_factory=dict)
    has_model: bool = False
    domain: int = -1
    value: float = math.inf
    cuts: set[Cut] | None = None
    """The newest of our pool, as it was at its last node."""
    observations: list[tuple[int, float, float]] = field(default_factory=list)
    trusted: bool = True


class Coordinator:
    def __init__(self, run: Run, tree: "Tree", crew: Crew) -> None:
        self._run, self._tree, self._crew = run, tree, crew
        self._members: dict[Hashable, _Member] = {}
        self._model: bytes | None = None
        self._enabled = True
        self._next_poll = _PATIENCE_SECONDS
        self._fruitless = 0
        tree.bounding.node_lp.pseudocost_table.journal = []

    def lent(self) -> list[Node]:
        return [n for member in self._members.values() for n in member.tasks.values() if n]

    def exchange(self, timeout: float = 0.0) -> None:
        run = self._run
        if not self._enabled or (run.budget.elapsed() < self._next_poll and not timeout):
            return
        with run.ledger.timing("engine", "waiting for helpers" if timeout else "coordination"):
            replies = self._crew.receive(timeout)
        with run.ledger.timing("engine", "coordination"):
            self._share(None, self._tree.bounding.node_lp.pseudocost_table.take_journal())
            for name, reply in replies:
                if name in self._members:
                    self._take_in(name, reply)
            if run.budget.stopped is None and not (timeout and len(self._tree.open) <= 1):
                self._hand_out(keep=1 if timeout else 0)
        self._next_poll = run.budget.elapsed() + _POLL_SECONDS

    def _hand_out(self, keep: int) -> None:
        names, open_nodes = self._crew.members(), self._tree.open
        limit = self._run.pipeline.limits.nodes
        if not names or not self._pickle_model():
            return
        # With nodes to spare, a second task waits at each helper while we are busy with a node.
        for queued in range(2):
            for name in names:
                plenty = len(open_nodes) > len(names) + 1
                if (member := self._members.get(name)) is None:
                    member = self._members[name] = _Member(Tallies(self._run))
                if len(member.tasks) != queued or not member.trusted or (queued and not plenty):
                    continue
                if limit is not None and self._run.nodes + len(self.lent()) + 1 >= limit:
                    return
                if len(open_nodes) > keep:
                    self._send(name, open_nodes.pop(), self._slice() if plenty else 0.0)
                elif self._run.nodes <= 1 and self._fruitless < _FRUITLESS_HEURISTIC_TASKS:
                    self._fruitless += 1
                    self._send(name, None, 4 * self._slice())

    def _slice(self) -> float:
        return min(max(_SLICE_SHARE * self._run.budget.elapsed(), _SHORTEST_SLICE), _LONGEST_SLICE)

    def _pickle_model(self) -> bool:
        if self._model is None:
            try:
                self._model = pickle.dumps((self._run.model, self._run.objective), protocol=5)
            except Exception as error:
                self._run.warn(f"one worker does the search, as the model has no pickle: {error}")
                self._enabled = False
        return self._enabled

    def _send(self, name: Hashable, node: Node | None, seconds: float) -> None:
        """Without a node, the helper runs the start heuristics with a seed of its own."""
        run, member, packer = self._run, self._members[name], Packer()
        catalogue, limit = self._tree.lp.catalogue, run.pipeline.limits.nodes
        content: dict[str, Any] = {
            "node": node and packer.node(node),
            "seconds": seconds,
            "lowest": self._tree.open.lowest_bound(),
            "nodes": None if limit is None else (limit - run.nodes) // (2 * len(self._members) + 1),
            "seed": int(run.rng.integers(2**62)),
            "value": run.value,
            "cuts": packer.rows(self._new_cuts(member) if node else []),
            "observations": member.observations,
            "tallies": member.tallies.news(packer),
        }
        if node and member.domain != catalogue.fixings:
            content["domain"] = packer.domain(catalogue.global_domain())
            member.domain = catalogue.fixings
        if run.value < member.value:
            content["incumbent"] = packer.arrays(run.incumbent_point)
        task = Task(
            next(_tickets), packer.to_bytes(content), None if member.has_model else self._model
        )
        member.has_model, member.value, member.observations = True, run.value, []
        member.tasks[task.ticket] = node
        self._crew.send(name, task)

    def _new_cuts(self, member: _Member) -> list[Cut]:
        """The whole pool at first, as it spares the helper much separation."""
        pool, known = self._tree.bounding.pool.cuts(), member.cuts
        member.cuts = set(newest := pool[-_SHARED_CUTS:])
        return pool if known is None else [cut for cut in newest if cut not in known]

    def _take_in(self, name: Hashable, reply: Reply | None) -> None:
        run, member = self._run, self._members[name]
        if reply is None:
            run.count("lost_workers")
            self._recall(self._members.pop(name))
        elif reply.ticket in member.tasks:
            if reply.error is not None:
                raise ComponentError(reply.error)
            unpacker = Unpacker(reply.payload)
            found = unpacker.content
            if not self._accepts(unpacker):
                run.warn("a worker's solution was refused, so its nodes were searched again")
                member.trusted = False
                self._recall(member)
                return
            member.tasks.pop(reply.ticket)
            if run.proof is not None:
                run.proof.log.merge(unpacker, found["proof"])
            self._tree.add(map(unpacker.node, found["open"]))
            self._tree.unresolved = min(self._tree.unresolved, found["unresolved"])
            run.nodes += found["nodes"]
            run.doubtful_bound = max(run.doubtful_bound, found["doubtful_bound"])
            components = [ComponentStatistics(*entry) for entry in found["components"]]
            run.ledger.merge(components, found["counters"], found["warnings"])
            run.count("subtrees" if found["nodes"] else "heuristic_tasks")
            cuts, observations = unpacker.rows(found["cuts"]), found["observations"]
            self._tree.bounding.pool.add(cuts)
            self._tree.bounding.node_lp.pseudocost_table.learn(observations)
            member.tallies.learn(unpacker, found["tallies"])
            if member.cuts is not None:
                member.cuts.update(cuts)
            self._share(member, observations)

    def _accepts(self, unpacker: Unpacker) -> bool:
        """A helper has pruned by its own incumbent, so ours must become at least as good."""
        run, found = self._run, unpacker.content
        if found["incumbent"] is not None:
            with run.ledger.calling("engine", "other workers") as entry:
                try:
                    improved = run.accept(run.model.decode(*unpacker.arrays(found["incumbent"])))
                except InvalidSolutionError:
                    return False
            entry.found, entry.used = entry.found + 1, entry.used + improved
            self._fruitless *= not improved
        doubt = 0 if run.objective.granularity else 1e-12 * abs(found["value"])
        return found["value"] == math.inf or run.value <= found["value"] + doubt

    def _recall(self, member: _Member) -> None:
        self._tree.add(dataclasses.replace(node) for node in member.tasks.values() if node)
        member.tasks.clear()

    def _share(self, source: _Member | None, observations: list[Any]) -> None:
        for member in self._members.values():
            if member is not source:
                member.observations = (member.observations + observations)[-1000:]
