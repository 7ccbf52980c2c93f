"""Saving a search, and going on with it.

A reduced model is not stored. The checkpoint holds what the reducers were given, they run again,
and a fingerprint shows whether they have made the same model.

A field is written in `_saved_run` or `_saved_tree`, and read in its twin `_resume_run` or
`_resume_tree`. One that is added needs a default there, since older checkpoints must still open.
"""

import contextlib
import dataclasses
import hashlib
from typing import Any

import numpy as np

from facetd.api import InvalidSolutionError, Model, Solution
from facetd.engine.attachments.proof.recorder import proof_log_of
from facetd.engine.attachments.serialisation import DamagedError, Packer, Unpacker
from facetd.engine.columns.pool import ColumnPool
from facetd.engine.columns.warm_start import WarmStart
from facetd.engine.ports.checkpoints import CheckpointStore
from facetd.engine.search.assembly import BranchAndCut, new_lp
from facetd.engine.search.reduction import ReducerInputs
from facetd.engine.search.run import Run
from facetd.engine.search.search import Search

FORMAT = 1
_MOST_TIME_SHARE = 0.03
_MALFORMED = KeyError, IndexError, TypeError, ValueError, InvalidSolutionError


class Checkpointer:
    """Attaches itself to the search's safe points, and saves at the store's interval."""

    def __init__(self, search: Search, store: CheckpointStore) -> None:
        self._search, self._store, self._budget = search, store, search.run.budget
        self._due = self._budget.elapsed() + store.interval
        search.run.safe_points.save = self._save_if_due

    def save_last(self) -> None:
        """Save a search that has stopped, unless it has given up being saved."""
        if self._search.run.safe_points.save is not None:
            self._save()

    def _save_if_due(self) -> None:
        if self._budget.elapsed() >= self._due and self._budget.stopped is None:
            self._save()

    def _save(self) -> None:
        began, packer = self._budget.elapsed(), Packer()
        try:
            self._store.save(packer.to_bytes(_saved_run(self._search, packer)))
        except OSError as error:
            self._search.run.statistics.warn(f"a checkpoint could not be written: {error.strerror}")
        now = self._budget.elapsed()
        self._due = now + max(self._store.interval, (now - began) / _MOST_TIME_SHARE)


def resume(search: Search, data: bytes) -> None:
    """Put a new search in the saved state. Raises `DamagedError`, after which it is of no use."""
    try:
        unpacker = Unpacker(data)
        saved, log = unpacker.content, proof_log_of(search.run)
        if saved["format"] != FORMAT:
            raise DamagedError(
                f"it has the format {saved['format']}, and this version reads {FORMAT}"
            )
        if (saved["proof"] is None) != (log is None):
            raise DamagedError("only one of the two runs has a proof")
        if log is not None:
            log.merge(unpacker, saved["proof"])
        if saved["tree"] is not None:
            _repeat_reductions(search, unpacker, saved["tree"]["stages"])
        _resume_run(search.run, unpacker, saved)
        if saved["tree"] is not None:
            _resume_tree(search, unpacker, saved["tree"])
    except _MALFORMED as error:
        raise DamagedError(f"{type(error).__name__}: {error}") from error


def salvage(run: Run, data: bytes) -> None:
    """Give a new run the best solution of a checkpoint that `resume` has refused, if it has one."""
    with contextlib.suppress(DamagedError, *_MALFORMED):
        unpacker = Unpacker(data)
        best = _solution(run.models.original, unpacker, unpacker.content["best"])
        if best is not None:
            run.incumbent.accept(best)


def _saved_run(search: Search, packer: Packer) -> dict[str, Any]:
    run, planted, log = search.run, search.branch_and_cut, proof_log_of(search.run)
    best = run.incumbent.original_solution
    return {
        "format": FORMAT,
        "seconds": run.budget.elapsed(),
        "value": run.incumbent.value,
        "best": None if best is None else packer.arrays(run.models.original.encode(best)),
        "bound": run.bound.value,
        "root_bound": run.bound.root,
        "doubtful_bound": run.bound.doubtful,
        "unit": run.objective.unit,
        "timeline": run.progress.timeline,
        **run.statistics.as_data(),
        "proof": log and log.packed(packer),
        "tree": planted and _saved_tree(search, planted, packer),
    }


def _resume_run(run: Run, unpacker: Unpacker, saved: dict[str, Any]) -> None:
    incumbent, bound, original = run.incumbent, run.bound, run.models.original
    best = incumbent.original_solution = _solution(original, unpacker, saved["best"])
    if best is not None:
        value = run.objective.sign * original.verify(best)
        if abs(value - saved["value"]) > 1e-12 * abs(value) * (not run.objective.granularity):
            raise DamagedError("its solution does not have the value that it states")
    incumbent.set_value(saved["value"])
    incumbent.set_unit(saved["unit"])
    if saved["tree"] is None:
        incumbent.set_solution(best)
    else:
        incumbent.set_solution(_solution(run.models.current, unpacker, saved["tree"]["incumbent"]))
    bound.value, bound.root = saved["bound"], saved["root_bound"]
    bound.doubtful = saved["doubtful_bound"]
    run.progress.timeline = [tuple(entry) for entry in saved["timeline"]]
    run.budget.add_earlier(saved["seconds"])
    run.statistics.counters.clear()
    run.statistics.add_data(saved)
    run.statistics.count("resumed")


def _saved_tree(search: Search, planted: BranchAndCut, packer: Packer) -> dict[str, Any]:
    nodes, prices = planted.tree.unfinished(), planted.fixing.root_prices
    if len(nodes) == 1 and nodes[0].depth == 0:  # The root keeps the cuts that it has so far.
        nodes = [dataclasses.replace(nodes[0], start=WarmStart.of(planted.lp))]
    return {
        "stages": [
            [domain and packer.domain(domain), packer.arrays(incumbent), value, rng]
            for domain, incumbent, value, rng in search.reductions.history
        ],
        "fingerprint": _fingerprint(planted.pool),
        "incumbent": packer.arrays(search.run.incumbent.point),
        "domain": packer.domain(planted.pool.global_domain()),
        "root_prices": prices and packer.prices(prices),
        "nodes": [packer.node(node) for node in nodes],
        "unresolved": planted.tree.unresolved,
        "pool": packer.rows(planted.cut_pool.cuts()),
        "pseudocosts": packer.arrays(planted.pseudocosts.arrays()),
    }


def _resume_tree(search: Search, unpacker: Unpacker, saved: dict[str, Any]) -> None:
    pool = ColumnPool.of_domain(search.run.models.current, unpacker.domain(saved["domain"]))
    if _fingerprint(pool) != saved["fingerprint"]:
        raise DamagedError("the reducers have made another model than the one that it is of")
    planted = search.plant(new_lp(search.run, pool))
    planted.tree.add(map(unpacker.node, saved["nodes"]))
    planted.tree.leave_unresolved(saved["unresolved"])
    planted.cut_pool.add(unpacker.rows(saved["pool"]))
    planted.pseudocosts.load(*unpacker.arrays(saved["pseudocosts"]))
    planted.fixing.root_prices = saved["root_prices"] and unpacker.prices(saved["root_prices"])


def _repeat_reductions(search: Search, unpacker: Unpacker, stages: list[list[Any]]) -> None:
    # The budget must not cut a reducer short, or it would make another model.
    with search.run.budget.suspended():
        for domain, incumbent, value, rng in stages:
            point = incumbent and unpacker.arrays(incumbent)
            inputs = ReducerInputs(domain and unpacker.domain(domain), point, value, rng)
            search.reductions.repeat(inputs)


def _fingerprint(pool: ColumnPool) -> str:
    model = pool.model
    digest = hashlib.sha256(repr((model.problem, float(model.offset))).encode())
    for array in (*model.row_bounds(), pool.costs, pool.integer, *pool.base):
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()


def _solution(model: Model, unpacker: Unpacker, packed: list[int] | None) -> Solution | None:
    return None if packed is None else model.decode(*unpacker.arrays(packed))
