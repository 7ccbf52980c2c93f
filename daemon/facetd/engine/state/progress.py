"""Follows the incumbent and the bound: keeps their timeline, sends events, and stops at the gap."""

from facetd.engine.state.budget import Budget
from facetd.engine.state.incumbent import DualBound, Incumbent
from facetd.engine.state.statistics import Statistics

_TIMELINE_LENGTH = 2000


class Progress:
    def __init__(
        self, incumbent: Incumbent, bound: DualBound, budget: Budget, statistics: Statistics
    ) -> None:
        self.timeline: list[tuple[float, float | None, float | None]] = []
        """Seconds, objective and bound, in the model's own sense."""
        self._incumbent, self._bound = incumbent, bound
        self._budget, self._statistics = budget, statistics
        self._gap_limit = budget.limits.gap
        incumbent.listeners.append(self._incumbent_improved)
        bound.on_rise = lambda: self._record("bound")
        budget.on_tick = lambda: self._announce("progress")

    def _incumbent_improved(self) -> None:
        if self._incumbent.objective.is_dropped:
            self._budget.stop("unbounded")
        self._record("incumbent", source=self._statistics.running)

    def _figures(self) -> tuple[float, float | None, float | None]:
        shown = self._incumbent.objective.shown
        return self._budget.elapsed(), shown(self._incumbent.value), shown(self._bound.reported())

    def _record(self, kind: str, **extra: object) -> None:
        if len(self.timeline) >= _TIMELINE_LENGTH:
            del self.timeline[1:-1:2]
        self.timeline.append(self._figures())
        self._announce(kind, **extra)
        gap = self._bound.gap()
        if self._gap_limit and gap is not None and gap <= self._gap_limit:
            self._budget.stop("gap_reached")

    def _announce(self, kind: str, **extra: object) -> None:
        seconds, objective, bound = self._figures()
        self._statistics.emit(
            kind,
            seconds=seconds,
            objective=objective,
            bound=bound,
            gap=self._bound.gap(),
            nodes=self._statistics.nodes,
            open_nodes=self._statistics.open_nodes,
            **extra,
        )
