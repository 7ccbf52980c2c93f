"""Saving a search, and going on with it.

A reduced model is not stored. The checkpoint holds what the reducers were given, they run again,
and a fingerprint shows whether they have made the same model.
"""

import contextlib
import dataclasses
import hashlib
from typing import Any

import numpy as np

from facetd.api import InvalidSolutionError, Model, Solution
from facetd.engine.catalogue import Catalogue
from facetd.engine.checkpoint_store import CheckpointStore
from facetd.engine.heuristics import Heuristics
from facetd.engine.lp import Lp
from facetd.engine.outcome import ComponentStatistics
from facetd.engine.packing import DamagedError, Packer, Unpacker
from facetd.engine.reduction import Stage, replay
from facetd.engine.run import Run
from facetd.engine.tree import Tree
from facetd.engine.warm_start import WarmStart

FORMAT = 1
_MOST_TIME_SHARE = 0.03
_MALFORMED = KeyError, IndexError, TypeError, ValueError, InvalidSolutionError


class Checkpointer:
    def __init__(self, run: Run, store: CheckpointStore) -> None:
        self._run, self._store = run, store
        self._due = run.budget.elapsed() + store.interval

    def save_if_due(self) -> None:
        if self._run.budget.elapsed() >= self._due and self._run.budget.stopped is None:
            self.save()

    def save(self) -> None:
        run, began = self._run, self._run.budget.elapsed()
        try:
            self._store.save(_packed(run))
        except OSError as error:
            run.warn(f"a checkpoint could not be written: {error.strerror}")
        now = run.budget.elapsed()
        self._due = now + max(self._store.interval, (now - began) / _MOST_TIME_SHARE)


def _packed(run: Run) -> bytes:
    packer, ledger = Packer(), run.ledger
    content = {
        "format": FORMAT,
        "seconds": run.budget.elapsed(),
        "nodes": run.nodes,
        "value": run.value,
        "best": None if run.best is None else packer.arrays(run.original.encode(run.best)),
        "bound": run.bound,
        "root_bound": run.root_bound,
        "doubtful_bound": run.doubtful_bound,
        "unit": run.objective.unit,
        "timeline": run.timeline,
        "counters": ledger.counters,
        "warnings": ledger.warnings,
        "components": [dataclasses.astuple(entry) for entry in ledger.components],
        "proof": run.proof and run.proof.log.packed(packer),
        "tree": None if run.tree is None else _packed_tree(run, run.tree, packer),
    }
    return packer.to_bytes(content)


def _packed_tree(run: Run, tree: Tree, packer: Packer) -> dict[str, Any]:
    bounding, nodes = tree.bounding, tree.unfinished()
    if len(nodes) == 1 and nodes[0].depth == 0:  # The root keeps the cuts that it has so far.
        nodes = [dataclasses.replace(nodes[0], start=WarmStart.of(tree.lp))]
    prices = bounding.fixer.root_prices
    return {
        "stages": [
            [s.domain and packer.domain(s.domain), packer.arrays(s.incumbent), s.value, s.rng]
            for s in run.stages
        ],
        "fingerprint": _fingerprint(tree.lp.catalogue),
        "incumbent": packer.arrays(run.incumbent_point),
        "domain": packer.domain(tree.lp.catalogue.global_domain()),
        "root_prices": prices and packer.prices(prices),
        "nodes": [packer.node(node) for node in nodes],
        "unresolved": tree.unresolved,
        "pool": packer.rows(bounding.pool.cuts()),
        "pseudocosts": packer.arrays(bounding.node_lp.pseudocost_table.arrays()),
    }


def _fingerprint(catalogue: Catalogue) -> str:
    model = catalogue.model
    digest = hashlib.sha256(repr((model.problem, float(model.offset))).encode())
    for array in (*model.row_bounds(), catalogue.costs, catalogue.integer, *catalogue.base):
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()


def resume(run: Run, data: bytes) -> None:
    """Put a new run in the saved state. `run.tree` is set if the search had one.

    Raises `DamagedError`, after which the run is of no use.
    """
    try:
        unpacker = Unpacker(data)
        saved = unpacker.content
        if saved["format"] != FORMAT:
            raise DamagedError(
                f"it has the format {saved['format']}, and this version reads {FORMAT}"
            )
        if (saved["proof"] is None) != (run.proof is None):
            raise DamagedError("only one of the two runs has a proof")
        if run.proof is not None:
            run.proof.log.merge(unpacker, saved["proof"])
        if saved["tree"] is not None:
            _replay_reductions(run, unpacker, saved["tree"]["stages"])
        _resume_figures(run, unpacker, saved)
        if saved["tree"] is not None:
            run.tree = _resumed_tree(run, unpacker, saved["tree"])
    except _MALFORMED as error:
        raise DamagedError(f"{type(error).__name__}: {error}") from error


def salvage(run: Run, data: bytes) -> None:
    """Give a new run the best solution of a checkpoint that `resume` has refused, if it has one."""
    with contextlib.suppress(DamagedError, *_MALFORMED):
        unpacker = Unpacker(data)
        if (best := _solution(run.original, unpacker, unpacker.content["best"])) is not None:
            run.accept(best)


def _solution(model: Model, unpacker: Unpacker, packed: list[int] | None) -> Solution | None:
    return None if packed is None else model.decode(*unpacker.arrays(packed))


def _replay_reductions(run: Run, unpacker: Unpacker, stages: list[list[Any]]) -> None:
    # The budget must not cut a reducer short, or it would make another model.
    with run.budget.suspended():
        for domain, incumbent, value, rng in stages:
            point = incumbent and unpacker.arrays(incumbent)
            replay(run, Stage(domain and unpacker.domain(domain), point, value, rng))


def _resume_figures(run: Run, unpacker: Unpacker, saved: dict[str, Any]) -> None:
    run.best, run.value = _solution(run.original, unpacker, saved["best"]), saved["value"]
    if run.best is not None:
        value = run.objective.sign * run.original.verify(run.best)
        if abs(value - run.value) > 1e-12 * abs(value) * (not run.objective.granularity):
            raise DamagedError("its solution does not have the value that it states")
        if run.on_solution is not None:
            run.on_solution(run.best)
    if saved["tree"] is None:
        run.set_incumbent(run.best)
    else:
        run.set_incumbent(_solution(run.model, unpacker, saved["tree"]["incumbent"]))
    run.nodes, run.bound, run.root_bound = saved["nodes"], saved["bound"], saved["root_bound"]
    run.objective.unit, run.doubtful_bound = saved["unit"], saved["doubtful_bound"]
    run.timeline = [tuple(entry) for entry in saved["timeline"]]
    run.budget.add_earlier(saved["seconds"])
    components = [ComponentStatistics(*entry) for entry in saved["components"]]
    run.ledger.counters.clear()
    run.ledger.merge(components, saved["counters"], saved["warnings"])
    run.count("resumed")


def _resumed_tree(run: Run, unpacker: Unpacker, saved: dict[str, Any]) -> Tree:
    catalogue = Catalogue.of_domain(run.model, unpacker.domain(saved["domain"]))
    if _fingerprint(catalogue) != saved["fingerprint"]:
        raise DamagedError("the reducers have made another model than the one that it is of")
    tree = Tree(run, Lp(catalogue, run.pipeline.loop, run.should_stop), Heuristics(run))
    tree.add(map(unpacker.node, saved["nodes"]))
    tree.unresolved = saved["unresolved"]
    bounding = tree.bounding
    bounding.pool.add(unpacker.rows(saved["pool"]))
    bounding.node_lp.pseudocost_table.load(*unpacker.arrays(saved["pseudocosts"]))
    bounding.fixer.root_prices = saved["root_prices"] and unpacker.prices(saved["root_prices"])
    return tree
