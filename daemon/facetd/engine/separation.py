"""SEPARATE and ELIMINATE (Jünger, Reinelt and Thienel, section 4.3)."""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

import numpy as np

from facetd.api import Cut, Point, Separator
from facetd.engine.lp import Lp
from facetd.engine.node_lp import NodeLp
from facetd.engine.outcome import ComponentError, ComponentStatistics
from facetd.engine.pool import Pool, violations
from facetd.engine.recording.recorder import doubting
from facetd.engine.run import Run
from facetd.engine.selection import select_cuts

_MOST_FROM_ONE_CALL = 50_000
_CANDIDATES_PER_PLACE = 4
_FEASIBILITY = 1e-6


class _Candidate(NamedTuple):
    violation: float
    finder: ComponentStatistics


class Separation:
    def __init__(self, run: Run, lp: Lp, node_lp: NodeLp, pool: Pool) -> None:
        self._run, self._lp, self._node_lp, self._pool = run, lp, node_lp, pool
        self._settings = run.pipeline.loop
        self._may_cut_incumbent = {
            separator.name
            for tier in run.pipeline.separators
            for separator in tier
            if separator.uses_fixings
        }
        depths = [s.max_depth for tier in run.pipeline.separators for s in tier]
        self.deepest = max((math.inf if depth is None else depth for depth in depths), default=-1)
        for tier in run.pipeline.separators:
            for separator in tier:  # One that is never reached still gets its row in the result.
                run.ledger.entry("separator", separator.name)
        self._turns: Counter[int] = Counter()
        self._last_elimination = -math.inf

    def begin_node(self) -> None:
        self._last_elimination = -math.inf

    def separate(self, point: Point, all_tiers: bool) -> bool:
        """Go down the hierarchy until there are enough cuts. Whether any have been added."""
        found: dict[Cut, _Candidate] = {}
        for tier in self._run.pipeline.separators:
            for separator in filter(lambda s: self._is_due(s, point.depth), tier):
                self._run.check_budget()
                with self._run.ledger.calling("separator", separator.name) as entry:
                    cuts = self._cuts_of(separator, point)
                self._collect(cuts, point, entry, found, self._settings.min_violation)
            if len(found) >= self._settings.min_cuts and not all_tiers:
                break
        self._node_lp.end_probing()
        return self._add(found, point)

    def _cuts_of(self, separator: Separator, point: Point) -> list[Cut]:
        proof, source = self._run.proof, self._run.ledger.running
        with doubting(proof, source):
            cuts = _listed(separator.separate(point, self._run))
            return cuts if proof is None else proof.admitted(cuts, source)
        return []

    def enforce(self, point: Point) -> bool:
        """Add the model's own constraints that an integral point violates, if there are any."""
        model = self._run.model
        with self._run.ledger.calling("model", f"{model.problem} constraints") as entry:
            cuts = _listed(model.enforce(point))
            if self._run.proof is not None:
                self._run.proof.require(cuts)
        found: dict[Cut, _Candidate] = {}
        self._collect(cuts, point, entry, found, _FEASIBILITY)
        return self._add(found, point)

    def _is_due(self, separator: Separator, depth: int) -> bool:
        if separator.max_depth is not None and depth > separator.max_depth:
            return False
        self._turns[id(separator)] += 1
        return (self._turns[id(separator)] - 1) % separator.every == 0

    def _collect(
        self,
        cuts: list[Cut],
        point: Point,
        finder: ComponentStatistics,
        found: dict[Cut, _Candidate],
        min_violation: float,
    ) -> None:
        if not cuts:
            return
        culprit = f"{finder.kind} '{finder.name}'"
        if known := self._run.known:
            known.check_cuts(cuts, culprit)
        excess = violations(point.model, cuts, point.keys, point.values)
        if not np.isfinite(excess).all():
            raise ComponentError(f"{culprit} gave a cut with a number that is not finite")
        if excess.min() <= 1e-9:
            self._run.warn(f"{culprit} gave cuts that are not violated; they are ignored")
        before = len(found)
        for cut, violation in zip(cuts, excess.tolist(), strict=True):
            if violation > max(min_violation, _FEASIBILITY):
                found.setdefault(cut, _Candidate(violation, finder))
        finder.found += len(found) - before

    def _add(self, found: dict[Cut, _Candidate], point: Point) -> bool:
        lp = self._lp
        most = self._settings.scaled(self._settings.max_cuts, lp.base_count)
        # A row can look violated when the solver has scaled it; adding it again would not end.
        present = set(lp.rows) if found else ()
        cuts = [cut for cut in found if cut not in present]
        if not cuts:
            return False
        with self._run.ledger.timing("engine", "cut selection"):
            cuts.sort(key=lambda cut: -found[cut].violation)
            del cuts[most * _CANDIDATES_PER_PLACE :]
            self._eliminate(point.objective)
            batch = lp.prepare(cuts)
            excess = np.array([found[cut].violation for cut in cuts])
            lines = select_cuts(
                batch.sparse, excess, len(lp.keys), most, self._settings.max_parallelism
            )
            chosen = [cuts[line] for line in lines.tolist()]
            self._check_against_incumbent(chosen, found)
            lp.add_rows(batch.subset(lines))
            self._pool.remove(chosen)
            for cut in chosen:
                found[cut].finder.used += 1
            self._run.count("cuts", len(chosen))
        return True

    def _check_against_incumbent(self, cuts: list[Cut], found: dict[Cut, _Candidate]) -> None:
        """A cheap test that catches many an invalid cut before it can falsify a result."""
        cuts = [cut for cut in cuts if found[cut].finder.name not in self._may_cut_incumbent]
        if cuts and self._run.incumbent_point is not None:
            excess = violations(self._run.model, cuts, *self._run.incumbent_point)
            cut = cuts[int(excess.argmax())]
            if excess.max() > 1e-5 * (1 + abs(cut.rhs)):
                finder = found[cut].finder
                raise ComponentError(
                    f"{finder.kind} '{finder.name}' gave an invalid cut: a verified solution "
                    f"violates {repr(cut)[:300]} by {excess.max():g}"
                )

    def _eliminate(self, objective: float) -> None:
        """Move old cuts to the pool, but only after progress, so that the loop cannot cycle."""
        if objective > self._last_elimination + 1e-9 * abs(objective):
            self._last_elimination = objective
            self.drop_slack_cuts(self._settings.cut_age)

    def drop_slack_cuts(self, age: int, at_least: int = 1) -> None:
        lp = self._lp
        old = (lp.row_ages >= age)[lp.base_count :] & lp.basic_rows[lp.base_count :]
        if np.count_nonzero(old) >= at_least:
            old &= np.array([isinstance(row, Cut) for row in lp.rows])
            self._pool.add(lp.drop_rows(old))


def _listed(cuts: Iterable[Cut] | None) -> list[Cut]:
    listed = list(islice(cuts or (), _MOST_FROM_ONE_CALL))
    for kind in set(map(type, listed)):
        if not issubclass(kind, Cut):
            raise TypeError(f"it must give cuts, not {kind.__name__}")
    return listed
