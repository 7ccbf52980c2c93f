"""Running heuristics: before the first LP, and EXPLOIT LP."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from facetd.api import Context, Heuristic, Point, Solution
from facetd.engine.state.audit import Gate
from facetd.engine.state.budget import SafePoints
from facetd.engine.state.incumbent import Incumbent
from facetd.engine.state.statistics import Statistics


@dataclass(kw_only=True, eq=False)
class Heuristics:
    heuristics: Sequence[Heuristic]
    context: Context
    incumbent: Incumbent
    safe_points: SafePoints
    statistics: Statistics
    gate: Gate

    def __post_init__(self) -> None:
        self._exploiting = [h for h in self.heuristics if type(h).exploit is not Heuristic.exploit]
        self._points = 0
        self._last_used: dict[int, Point] = {}

    def start(self) -> None:
        for position, heuristic in enumerate(self.heuristics):
            # The first runs even when time is up, so that there is a solution to return.
            if type(heuristic).start is not Heuristic.start and (
                position == 0 or not self.context.should_stop()
            ):
                self._call(heuristic, heuristic.start, self.context)

    def exploit(self, point: Point, *, last_of_root: bool = False) -> None:
        """Give the point to each heuristic whose turn it is, or to all if it is the root's last."""
        self._points += not last_of_root
        for position, heuristic in enumerate(self._exploiting):
            due = last_of_root or self._points % heuristic.every == 0
            deep = heuristic.max_depth is not None and point.depth > heuristic.max_depth
            if due and not deep and self._last_used.get(position) is not point:
                self.safe_points.visit()
                self._last_used[position] = point
                self._call(heuristic, heuristic.exploit, point, self.context)

    def _call(
        self, heuristic: Heuristic, method: Callable[..., Solution | None], *arguments: object
    ) -> None:
        statistics, incumbent = self.statistics, self.incumbent
        solutions, value = statistics.counters["solutions"], incumbent.value
        with statistics.calling("heuristic", heuristic.name) as entry:
            try:
                with self.gate.claims_of(statistics.running):
                    if (solution := method(*arguments)) is not None:
                        incumbent.submit(solution)
            finally:
                entry.found += statistics.counters["solutions"] - solutions
                entry.used += incumbent.value < value
