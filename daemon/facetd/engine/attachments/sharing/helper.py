"""The other end: a search of one subtree at a time, in an LP that is kept between them."""

import contextlib
import dataclasses
import math
import pickle
from collections.abc import Callable
from typing import Any

import numpy as np

from facetd.api import Cut, Domain, InfeasibleError
from facetd.engine.attachments.proof.recorder import new_search, proof_log_of
from facetd.engine.attachments.serialisation import Packer, Unpacker
from facetd.engine.attachments.sharing.tallies import Tallies
from facetd.engine.columns.pool import ColumnPool
from facetd.engine.outcome import HELPERS_BUSY, HELPERS_IDLE, ComponentError
from facetd.engine.pipeline import Limits, Pipeline
from facetd.engine.ports.helpers import Reply, Task
from facetd.engine.search.assembly import new_heuristics, new_lp
from facetd.engine.state.errors import StoppedError
from facetd.startup import work_clock

_SHORTEST_SHARE, _LONGEST_SHARE = 0.25, 2.0
"""Of a slice."""


class Helper:
    """Serves one job. After `cancelled` turns true it returns soon, with its work still open."""

    def __init__(self, pipeline: Pipeline, cancelled: Callable[[], bool] | None = None) -> None:
        self._pipeline = dataclasses.replace(pipeline, limits=Limits())
        self._cancelled = cancelled
        self._idle_since: float | None = None

    def work(self, task: Task) -> Reply:
        """The first task must bring the model, and the first node the domain."""
        try:
            return Reply(task.ticket, self._work(task))
        except ComponentError as error:
            return Reply(task.ticket, error=str(error))

    def _work(self, task: Task) -> bytes:
        began = work_clock()
        if task.model is not None:
            self._take_model(task.model)
        run, unpacker, packer = self._search.run, Unpacker(task.payload), Packer()
        self._catch_up(unpacker)
        incumbent, value, log = run.incumbent, run.incumbent.value, proof_log_of(run)
        if unpacker.content["node"] is None:
            found = self._run_heuristics(unpacker.content["seconds"])
        else:
            found = self._search_subtree(unpacker, packer)
            self._account(began)
        found |= run.statistics.as_data() | {
            "value": incumbent.value,
            "doubtful_bound": run.bound.doubtful,
            "incumbent": packer.arrays(incumbent.point) if incumbent.value < value else None,
            "tallies": self._tallies.news(packer),
            "proof": log and log.packed(packer),
        }
        if log is not None:
            log.records.clear()
        return packer.to_bytes(found)

    def _take_model(self, pickled: bytes) -> None:
        model, objective = pickle.loads(pickled)
        self._search = new_search(
            model, self._pipeline, 0, cancelled=self._cancelled, objective=objective
        )
        self._tallies = Tallies(self._search.run.models)

    def _account(self, began: float) -> None:
        """Idle time counts from our first node, as there was no tree to share before."""
        idle = 0.0 if self._idle_since is None else began - self._idle_since
        self._idle_since = work_clock()
        for name, seconds in (HELPERS_IDLE, idle), (HELPERS_BUSY, self._idle_since - began):
            entry = self._search.run.statistics.entry("engine", name)
            entry.calls, entry.seconds = 1, seconds

    def _catch_up(self, unpacker: Unpacker) -> None:
        """Start the task's own clock and statistics, and take in the coordinator's news."""
        run, order = self._search.run, unpacker.content
        run.statistics.clear()
        run.budget.start(Limits())
        run.rng.bit_generator.state = np.random.default_rng(order["seed"]).bit_generator.state
        if order["value"] < run.incumbent.value:
            run.incumbent.set_value(order["value"])
            if point := order.get("incumbent"):
                run.incumbent.set_solution(run.models.current.decode(*unpacker.arrays(point)))
        self._tallies.learn(unpacker, order["tallies"])
        if "domain" in order:
            self._plant(unpacker.domain(order["domain"]))
        if (planted := self._search.branch_and_cut) is not None:
            planted.cut_pool.add(unpacker.rows(order["cuts"]))
            planted.pseudocosts.learn(order["observations"])

    def _plant(self, domain: Domain) -> None:
        """A new LP for new global bounds. What has been learnt carries over."""
        run, old = self._search.run, self._search.branch_and_cut
        restricted = new_lp(run, ColumnPool.of_domain(run.models.current, domain))
        planted = self._search.plant(restricted, is_whole=False)
        planted.pseudocosts.keep_journal()
        if old is not None:
            planted.cut_pool.add(old.cut_pool.cuts())
            planted.pseudocosts.load(*old.pseudocosts.arrays())

    def _run_heuristics(self, seconds: float) -> dict[str, Any]:
        self._search.run.budget.start(Limits(time=seconds))
        with contextlib.suppress(InfeasibleError):  # The coordinator proves that by itself.
            new_heuristics(self._search.run, self._search.context).start()
        return {"open": [], "unresolved": math.inf, "cuts": [], "observations": []}

    def _search_subtree(self, unpacker: Unpacker, packer: Packer) -> dict[str, Any]:
        run, planted, order = self._search.run, self._search.branch_and_cut, unpacker.content
        assert planted is not None, "the first node comes with the domain"
        tree, lp = planted.tree, planted.lp
        node, pivots = unpacker.node(order["node"]), lp.solver.iterations
        tree.add([node])
        most = math.inf if order["nodes"] is None else order["nodes"]
        tree.lowest_elsewhere = order["lowest"]

        def enough() -> bool:
            """A dive may overrun the slice, since it finds solutions only at its end."""
            slices = run.budget.elapsed() / order["seconds"] if order["seconds"] else math.inf
            ends_well = slices >= _SHORTEST_SHARE and tree.has_strayed()
            return ends_well or slices >= _LONGEST_SHARE or run.statistics.nodes >= most

        try:
            tree.search(enough)
        except StoppedError:
            run.statistics.count("cancelled_subtrees")
        run.statistics.count("lp_iterations", lp.solver.iterations - pivots)
        # A cut is good if it is new and still binds.
        known = set(node.start.rows if node.start else ())
        binding = (~lp.basic_rows[lp.base_count :]).tolist()
        cuts = [
            row
            for row, binds in zip(lp.rows, binding, strict=True)
            if binds and isinstance(row, Cut) and row not in known
        ]
        return {
            "open": [packer.node(node) for node in tree.take_unfinished()],
            "unresolved": tree.unresolved,
            "cuts": packer.rows(cuts),
            "observations": planted.pseudocosts.take_journal(),
        }
