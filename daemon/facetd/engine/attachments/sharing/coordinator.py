"""Lends open nodes to helpers, and takes in what they find."""

import dataclasses
import itertools
import math
import pickle
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from facetd.api import Cut, InvalidSolutionError
from facetd.engine.attachments.proof.recorder import proof_log_of
from facetd.engine.attachments.serialisation import Packer, Unpacker
from facetd.engine.attachments.sharing.tallies import Tallies
from facetd.engine.outcome import ComponentError
from facetd.engine.ports.helpers import HelperPool, Reply, Task
from facetd.engine.search.assembly import BranchAndCut
from facetd.engine.search.run import Run
from facetd.engine.search.search import Search
from facetd.engine.tree.node import SearchNode

_PATIENCE_SECONDS = 0.2
"""A job that is done by then never hears of helpers."""
_POLL_SECONDS = 0.002
_WAIT_SECONDS = 0.05
_SLICE_SHARE, _SHORTEST_SLICE, _LONGEST_SLICE = 0.02, 0.1, 5.0
_FRUITLESS_HEURISTIC_TASKS = 3
_SHARED_CUTS = 300

_tickets = itertools.count()


@dataclass
class _Member:
    """What a helper has been told."""

    tallies: Tallies
    tasks: dict[int, SearchNode | None] = field(default_factory=dict)
    has_model: bool = False
    domain: int = -1
    value: float = math.inf
    cuts: set[Cut] | None = None
    """The newest of our pool, as it was at its last node."""
    observations: list[tuple[int, float, float]] = field(default_factory=list)
    trusted: bool = True


def share_trees(search: Search, helpers: HelperPool) -> None:
    """Give each tree of the search a coordinator."""

    def attach(planted: BranchAndCut) -> None:
        planted.tree.lender = coordinator = Coordinator(search.run, planted, helpers)
        search.run.safe_points.exchange = coordinator.exchange

    search.on_new_tree = attach


class Coordinator:
    """The `Lender` of one tree."""

    def __init__(self, run: Run, planted: BranchAndCut, helpers: HelperPool) -> None:
        self._run, self._helpers = run, helpers
        self._tree, self._pool = planted.tree, planted.pool
        self._cut_pool, self._pseudocosts = planted.cut_pool, planted.pseudocosts
        self._members: dict[Hashable, _Member] = {}
        self._model: bytes | None = None
        self._enabled = True
        self._next_poll = _PATIENCE_SECONDS
        self._fruitless = 0
        self._pseudocosts.keep_journal()

    def lent(self) -> list[SearchNode]:
        return [n for member in self._members.values() for n in member.tasks.values() if n]

    def wait(self) -> None:
        self.exchange(_WAIT_SECONDS)

    def exchange(self, timeout: float = 0.0) -> None:
        """Take in the answers that have come, and hand out nodes."""
        run = self._run
        if not self._enabled or (run.budget.elapsed() < self._next_poll and not timeout):
            return
        with run.statistics.timing("engine", "waiting for helpers" if timeout else "coordination"):
            replies = self._helpers.receive(timeout)
        with run.statistics.timing("engine", "coordination"):
            self._share(None, self._pseudocosts.take_journal())
            for name, reply in replies:
                if name in self._members:
                    self._take_in(name, reply)
            if run.budget.stopped is None and not (timeout and len(self._tree.open) <= 1):
                self._hand_out(keep=1 if timeout else 0)
        self._next_poll = run.budget.elapsed() + _POLL_SECONDS

    def _hand_out(self, keep: int) -> None:
        names, open_nodes = self._helpers.members(), self._tree.open
        limit = self._run.pipeline.limits.nodes
        if not names or not self._pickle_model():
            return
        # With nodes to spare, a second task waits at each helper while we are busy with a node.
        for queued in range(2):
            for name in names:
                plenty = len(open_nodes) > len(names) + 1
                if (member := self._members.get(name)) is None:
                    member = self._members[name] = _Member(Tallies(self._run.models))
                if len(member.tasks) != queued or not member.trusted or (queued and not plenty):
                    continue
                if limit is not None and self._run.statistics.nodes + len(self.lent()) + 1 >= limit:
                    return
                if len(open_nodes) > keep:
                    self._send(name, open_nodes.pop(), self._slice() if plenty else 0.0)
                elif (
                    self._run.statistics.nodes <= 1 and self._fruitless < _FRUITLESS_HEURISTIC_TASKS
                ):
                    self._fruitless += 1
                    self._send(name, None, 4 * self._slice())

    def _slice(self) -> float:
        return min(max(_SLICE_SHARE * self._run.budget.elapsed(), _SHORTEST_SLICE), _LONGEST_SLICE)

    def _pickle_model(self) -> bool:
        if self._model is None:
            try:
                self._model = pickle.dumps(
                    (self._run.models.current, self._run.objective), protocol=5
                )
            except Exception as error:
                self._run.statistics.warn(
                    f"one worker does the search, as the model has no pickle: {error}"
                )
                self._enabled = False
        return self._enabled

    def _send(self, name: Hashable, node: SearchNode | None, seconds: float) -> None:
        """Without a node, the helper runs the start heuristics with a seed of its own."""
        run, member, packer = self._run, self._members[name], Packer()
        pool, limit = self._pool, run.pipeline.limits.nodes
        content: dict[str, Any] = {
            "node": node and packer.node(node),
            "seconds": seconds,
            "lowest": self._tree.open.lowest_bound(),
            "nodes": None
            if limit is None
            else (limit - run.statistics.nodes) // (2 * len(self._members) + 1),
            "seed": int(run.rng.integers(2**62)),
            "value": run.incumbent.value,
            "cuts": packer.rows(self._new_cuts(member) if node else []),
            "observations": member.observations,
            "tallies": member.tallies.news(packer),
        }
        if node and member.domain != pool.fixings:
            content["domain"] = packer.domain(pool.global_domain())
            member.domain = pool.fixings
        if run.incumbent.value < member.value:
            content["incumbent"] = packer.arrays(run.incumbent.point)
        task = Task(
            next(_tickets), packer.to_bytes(content), None if member.has_model else self._model
        )
        member.has_model, member.value, member.observations = True, run.incumbent.value, []
        member.tasks[task.ticket] = node
        self._helpers.send(name, task)

    def _new_cuts(self, member: _Member) -> list[Cut]:
        """The whole pool at first, as it spares the helper much separation."""
        pool, known = self._cut_pool.cuts(), member.cuts
        member.cuts = set(newest := pool[-_SHARED_CUTS:])
        return pool if known is None else [cut for cut in newest if cut not in known]

    def _take_in(self, name: Hashable, reply: Reply | None) -> None:
        run, member = self._run, self._members[name]
        if reply is None:
            run.statistics.count("lost_workers")
            self._recall(self._members.pop(name))
        elif reply.ticket in member.tasks:
            if reply.error is not None:
                raise ComponentError(reply.error)
            unpacker = Unpacker(reply.payload)
            found = unpacker.content
            if not self._take_solution(unpacker):
                run.statistics.warn(
                    "a worker's solution was refused, so its nodes were searched again"
                )
                member.trusted = False
                self._recall(member)
                return
            member.tasks.pop(reply.ticket)
            if (log := proof_log_of(run)) is not None:
                log.merge(unpacker, found["proof"])
            self._tree.add(map(unpacker.node, found["open"]))
            self._tree.leave_unresolved(found["unresolved"])
            run.bound.doubt(found["doubtful_bound"])
            run.statistics.add_data(found)
            run.statistics.count("subtrees" if found["nodes"] else "heuristic_tasks")
            cuts, observations = unpacker.rows(found["cuts"]), found["observations"]
            self._cut_pool.add(cuts)
            self._pseudocosts.learn(observations)
            member.tallies.learn(unpacker, found["tallies"])
            if member.cuts is not None:
                member.cuts.update(cuts)
            self._share(member, observations)

    def _take_solution(self, unpacker: Unpacker) -> bool:
        """Returns True if ours is then at least as good as the one that the helper pruned by."""
        run, found = self._run, unpacker.content
        if found["incumbent"] is not None:
            with run.statistics.calling("engine", "other workers") as entry:
                try:
                    improved = run.incumbent.accept(
                        run.models.current.decode(*unpacker.arrays(found["incumbent"]))
                    )
                except InvalidSolutionError:
                    return False
            entry.found, entry.used = entry.found + 1, entry.used + improved
            self._fruitless *= not improved
        doubt = 0 if run.objective.granularity else 1e-12 * abs(found["value"])
        return found["value"] == math.inf or run.incumbent.value <= found["value"] + doubt

    def _recall(self, member: _Member) -> None:
        self._tree.add(dataclasses.replace(node) for node in member.tasks.values() if node)
        member.tasks.clear()

    def _share(self, source: _Member | None, observations: list[Any]) -> None:
        for member in self._members.values():
            if member is not source:
                member.observations = (member.observations + observations)[-1000:]
