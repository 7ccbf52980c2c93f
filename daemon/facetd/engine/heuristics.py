"""Running heuristics: before the first LP, and EXPLOIT LP."""

from collections.abc import Callable

from facetd.api import Heuristic, Point, Solution
from facetd.engine.recording.recorder import doubting
from facetd.engine.run import Run


class Heuristics:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._exploiting = [
            heuristic
            for heuristic in run.pipeline.heuristics
            if type(heuristic).exploit is not Heuristic.exploit
        ]
        self._points = 0
        self._last_used: dict[int, Point] = {}

    def start(self) -> None:
        run = self._run
        for position, heuristic in enumerate(run.pipeline.heuristics):
            # The first runs even when time is up, so that there is a solution to return.
            if type(heuristic).start is not Heuristic.start and (
                position == 0 or not run.should_stop()
            ):
                self._call(heuristic, heuristic.start, run)

    def exploit(self, point: Point, *, last_of_root: bool = False) -> None:
        self._points += not last_of_root
        for position, heuristic in enumerate(self._exploiting):
            due = last_of_root or self._points % heuristic.every == 0
            deep = heuristic.max_depth is not None and point.depth > heuristic.max_depth
            if due and not deep and self._last_used.get(position) is not point:
                self._run.check_budget()
                self._last_used[position] = point
                self._call(heuristic, heuristic.exploit, point, self._run)

    def _call(
        self, heuristic: Heuristic, method: Callable[..., Solution | None], *arguments: object
    ) -> None:
        run = self._run
        solutions, value = run.ledger.counters["solutions"], run.value
        with run.ledger.calling("heuristic", heuristic.name) as entry:
            try:
                with doubting(run.proof, run.ledger.running):
                    if (solution := method(*arguments)) is not None:
                        run.submit(solution)
            finally:
                entry.found += run.ledger.counters["solutions"] - solutions
                entry.used += run.value < value
