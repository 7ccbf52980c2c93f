"""The other end: a search of one subtree at a time, in an LP that is kept between them."""

import contextlib
import dataclasses
import math
import pickle
from collections.abc import Callable
from typing import Any

import numpy as np

from facetd.api import Cut, Domain, InfeasibleError
from facetd.engine.budget import Budget, StoppedError
from facetd.engine.catalogue import Catalogue
from facetd.engine.heuristics import Heuristics
from facetd.engine.ledger import Ledger
from facetd.engine.lp import Lp
from facetd.engine.outcome import ComponentError
from facetd.engine.packing import Packer, Unpacker
from facetd.engine.parallel.crew import Reply, Task
from facetd.engine.parallel.tallies import Tallies
from facetd.engine.pipeline import Limits, Pipeline
from facetd.engine.run import Run
from facetd.engine.tree import Tree
from facetd.startup import work_clock

_SHORTEST_SHARE, _LONGEST_SHARE = 0.25, 2.0
"""Of a slice."""


class Helper:
    """Serves one job. After `cancelled` turns true it returns soon, with its work still open."""

    def __init__(self, pipeline: Pipeline, cancelled: Callable[[], bool] | None = None) -> None:
        self._pipeline = dataclasses.replace(pipeline, limits=Limits())
        self._cancelled = cancelled
        self._run: Run | None = None
        self._tree: Tree | None = None
        self._idle_since: float | None = None

    def work(self, task: Task) -> Reply:
        try:
            return Reply(task.ticket, self._work(task))
        except ComponentError as error:
            return Reply(task.ticket, error=str(error))

    def _work(self, task: Task) -> bytes:
        began = work_clock()
        if task.model is not None:
            model, objective = pickle.loads(task.model)
            self._run, self._tree = Run(model, self._pipeline, 0, None, None), None
            self._run.objective, self._tallies = objective, Tallies(self._run)
        run, unpacker, packer = self._run, Unpacker(task.payload), Packer()
        assert run is not None, "the first task brings the model"
        order = unpacker.content
        self._catch_up(run, unpacker)
        value = run.value
        if order["node"] is None:
            found = self._run_heuristics(run, order["seconds"])
        else:
            found = self._search(run, unpacker, packer)
        if order["node"] is not None:
            self._account(run, began)
        found |= {
            "value": run.value,
            "doubtful_bound": run.doubtful_bound,
            "incumbent": packer.arrays(run.incumbent_point) if run.value < value else None,
            "nodes": run.nodes,
            "tallies": self._tallies.news(packer),
            "components": [dataclasses.astuple(entry) for entry in run.ledger.components],
            "counters": run.ledger.counters,
            "warnings": run.ledger.warnings,
            "proof": run.proof and run.proof.log.packed(packer),
        }
        if run.proof is not None:
            run.proof.log.records.clear()
        return packer.to_bytes(found)

    def _account(self, run: Run, began: float) -> None:
        """Idle time counts from our first node, as there was no tree to share before."""
        idle = 0.0 if self._idle_since is None else began - self._idle_since
        self._idle_since = work_clock()
        for name, seconds in ("helpers idle", idle), ("helpers busy", self._idle_since - began):
            entry = run.ledger.entry("engine", name)
            entry.calls, entry.seconds = 1, seconds

    def _catch_up(self, run: Run, unpacker: Unpacker) -> None:
        order = unpacker.content
        run.ledger, run.budget, run.nodes = Ledger(None), Budget(Limits(), self._cancelled), 0
        run.rng = np.random.default_rng(order["seed"])
        if order["value"] < run.value:
            run.value = order["value"]
            if point := order.get("incumbent"):
                run.set_incumbent(run.model.decode(*unpacker.arrays(point)))
        self._tallies.learn(unpacker, order["tallies"])
        if "domain" in order:
            self._plant(run, unpacker.domain(order["domain"]))
        if self._tree is not None:
            self._tree.bounding.pool.add(unpacker.rows(order["cuts"]))
            self._tree.bounding.node_lp.pseudocost_table.learn(order["observations"])

    def _plant(self, run: Run, domain: Domain) -> None:
        """A new LP for new global bounds. What has been learnt carries over."""
        lp = Lp(Catalogue.of_domain(run.model, domain), run.pipeline.loop, run.should_stop)
        old, self._tree = self._tree, Tree(run, lp, Heuristics(run), is_whole=False)
        self._tree.bounding.may_restart = False
        table = self._tree.bounding.node_lp.pseudocost_table
        table.journal = []
        if old is not None:
            self._tree.bounding.pool.add(old.bounding.pool.cuts())
            table.load(*old.bounding.node_lp.pseudocost_table.arrays())

    def _run_heuristics(self, run: Run, seconds: float) -> dict[str, Any]:
        run.budget = Budget(Limits(time=seconds), self._cancelled)
        with contextlib.suppress(InfeasibleError):  # The coordinator proves that by itself.
            Heuristics(run).start()
        return {"open": [], "unresolved": math.inf, "cuts": [], "observations": []}

    def _search(self, run: Run, unpacker: Unpacker, packer: Packer) -> dict[str, Any]:
        tree, order = self._tree, unpacker.content
        assert tree is not None, "the first node comes with the domain"
        node, pivots = unpacker.node(order["node"]), tree.lp.solver.iterations
        tree.add([node])
        most = math.inf if order["nodes"] is None else order["nodes"]
        tree.lowest_elsewhere = order["lowest"]

        def enough() -> bool:
            """A dive may overrun the slice, since it finds solutions only at its end."""
            slices = run.budget.elapsed() / order["seconds"] if order["seconds"] else math.inf
            ends_well = slices >= _SHORTEST_SHARE and tree.has_strayed()
            return ends_well or slices >= _LONGEST_SHARE or run.nodes >= most

        try:
            tree.search(enough)
        except StoppedError:
            run.count("cancelled_subtrees")
        run.count("lp_iterations", tree.lp.solver.iterations - pivots)
        # A cut is good if it is new and still binds.
        known, lp = set(node.start.rows if node.start else ()), tree.lp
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
            "observations": tree.bounding.node_lp.pseudocost_table.take_journal(),
        }
