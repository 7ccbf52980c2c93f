"""SEPARATE and ELIMINATE (Jünger, Reinelt and Thienel, section 4.3)."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from facetd.api import Context, Cut, Point, Separator
from facetd.engine.columns.restricted_lp import RestrictedLp
from facetd.engine.cuts.pool import CutPool, violations
from facetd.engine.cuts.selection import select_cuts
from facetd.engine.outcome import ComponentError, ComponentStatistics
from facetd.engine.pipeline import LoopSettings
from facetd.engine.state.audit import Gate, Observer
from facetd.engine.state.budget import SafePoints
from facetd.engine.state.incumbent import Incumbent
from facetd.engine.state.statistics import Statistics

_MOST_FROM_ONE_CALL = 50_000
_CANDIDATES_PER_PLACE = 4
_FEASIBILITY = 1e-6


class _Candidate(NamedTuple):
    violation: float
    finder: ComponentStatistics


@dataclass(kw_only=True, eq=False)
class Separation:
    restricted: RestrictedLp
    pool: CutPool
    tiers: Sequence[Sequence[Separator]]
    settings: LoopSettings
    context: Context
    incumbent: Incumbent
    safe_points: SafePoints
    statistics: Statistics
    gate: Gate
    observers: Sequence[Observer]

    def __post_init__(self) -> None:
        self._lp = self.restricted.lp
        self._may_cut_incumbent = {
            separator.name for tier in self.tiers for separator in tier if separator.uses_fixings
        }
        depths = [s.max_depth for tier in self.tiers for s in tier]
        self.deepest = max((math.inf if depth is None else depth for depth in depths), default=-1)
        """The deepest level of the tree at which any separator runs."""
        for tier in self.tiers:
            for separator in tier:  # One that is never reached still gets its row in the result.
                self.statistics.entry("separator", separator.name)
        self._turns: Counter[int] = Counter()
        self._last_elimination = -math.inf

    def begin_node(self) -> None:
        self._last_elimination = -math.inf

    def separate(self, point: Point, all_tiers: bool) -> bool:
        """Go down the hierarchy until there are enough cuts. Returns True if any were added."""
        found: dict[Cut, _Candidate] = {}
        for tier in self.tiers:
            for separator in filter(lambda s: self._take_turn(s, point.depth), tier):
                self.safe_points.visit()
                with self.statistics.calling("separator", separator.name) as entry:
                    cuts = self._cuts_of(separator, point)
                self._collect(cuts, point, entry, found, self.settings.min_violation)
            if len(found) >= self.settings.min_cuts and not all_tiers:
                break
        self.restricted.end_probing()
        return self._add(found, point)

    def _cuts_of(self, separator: Separator, point: Point) -> list[Cut]:
        source = self.statistics.running
        with self.gate.claims_of(source):
            return self.gate.admitted_cuts(_listed(separator.separate(point, self.context)), source)
        return []

    def enforce(self, point: Point) -> bool:
        """Add the model's own constraints that an integral point violates. Returns True if any."""
        model = point.model
        with self.statistics.calling("model", f"{model.problem} constraints") as entry:
            cuts = _listed(model.enforce(point))
            self.gate.require_cuts(cuts)
        found: dict[Cut, _Candidate] = {}
        self._collect(cuts, point, entry, found, _FEASIBILITY)
        return self._add(found, point)

    def _take_turn(self, separator: Separator, depth: int) -> bool:
        """Count that the separator's tier was reached. Returns True if it is to run this time."""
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
        for observer in self.observers:
            observer.cuts_found(cuts, culprit)
        excess = violations(point.model, cuts, point.keys, point.values)
        if not np.isfinite(excess).all():
            raise ComponentError(f"{culprit} gave a cut with a number that is not finite")
        if excess.min() <= 1e-9:
            self.statistics.warn(f"{culprit} gave cuts that are not violated; they are ignored")
        before = len(found)
        for cut, violation in zip(cuts, excess.tolist(), strict=True):
            if violation > max(min_violation, _FEASIBILITY):
                found.setdefault(cut, _Candidate(violation, finder))
        finder.found += len(found) - before

    def _add(self, found: dict[Cut, _Candidate], point: Point) -> bool:
        lp = self._lp
        most = self.settings.scaled(self.settings.max_cuts, lp.base_count)
        # A row can look violated when the solver has scaled it; adding it again would not end.
        present = set(lp.rows) if found else ()
        cuts = [cut for cut in found if cut not in present]
        if not cuts:
            return False
        with self.statistics.timing("engine", "cut selection"):
            cuts.sort(key=lambda cut: -found[cut].violation)
            del cuts[most * _CANDIDATES_PER_PLACE :]
            self._eliminate(point.objective)
            batch = lp.prepare(cuts)
            excess = np.array([found[cut].violation for cut in cuts])
            lines = select_cuts(
                batch.sparse, excess, len(lp.keys), most, self.settings.max_parallelism
            )
            chosen = [cuts[line] for line in lines.tolist()]
            self._check_against_incumbent(chosen, found)
            lp.add_rows(batch.subset(lines))
            self.pool.remove(chosen)
            for cut in chosen:
                found[cut].finder.used += 1
            self.statistics.count("cuts", len(chosen))
        return True

    def _check_against_incumbent(self, cuts: list[Cut], found: dict[Cut, _Candidate]) -> None:
        """A cheap test that catches many an invalid cut before it can falsify a result."""
        cuts = [cut for cut in cuts if found[cut].finder.name not in self._may_cut_incumbent]
        if cuts and self.incumbent.point is not None:
            excess = violations(self._lp.model, cuts, *self.incumbent.point)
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
            self.drop_slack_cuts(self.settings.cut_age)

    def drop_slack_cuts(self, age: int, at_least: int = 1) -> None:
        lp = self._lp
        old = (lp.row_ages >= age)[lp.base_count :] & lp.basic_rows[lp.base_count :]
        if np.count_nonzero(old) >= at_least:
            old &= np.array([isinstance(row, Cut) for row in lp.rows])
            self.pool.add(lp.drop_rows(old))


def _listed(cuts: Iterable[Cut] | None) -> list[Cut]:
    listed = list(islice(cuts or (), _MOST_FROM_ONE_CALL))
    for kind in set(map(type, listed)):
        if not issubclass(kind, Cut):
            raise TypeError(f"it must give cuts, not {kind.__name__}")
    return listed
