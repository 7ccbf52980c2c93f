"""The pause in which a run waits for a cut."""

import time

from facetd import startup
from facetd.api import Cut, Point, Sketch
from facetd.engine.asking.judge import ProposalJudge
from facetd.engine.asking.messages import Desk, Verdict
from facetd.engine.asking.view import View
from facetd.engine.budget import StoppedError
from facetd.engine.run import Run

_MOST_TIMEOUTS = 3
"""After so many in a row nobody is there, and a deep search would never end."""
_STOPPED = "asking_stopped"
"""A counter, as those outlast a checkpoint."""


class Asker:
    def __init__(self, run: Run, desk: Desk) -> None:
        self._run, self._desk = run, desk
        self._timeouts = 0
        self._by_hand: list[str] = []

    def ask(self, point: Point, sketch: Sketch, timeout: float) -> list[Cut]:
        run = self._run
        if run.ledger.counters[_STOPPED]:
            return []
        if run.tree is not None:
            run.tree.bounding.update_bound()
        view = View(point, sketch)
        run.count("questions")
        try:
            with self._desk.showing(view.question(run, self._by_hand)):
                return self._wait(ProposalJudge(run, sketch, view), timeout)
        except OSError as error:
            run.warn(f"{run.ledger.running} could not show its question: {error.strerror}")
            return []

    def _wait(self, judge: ProposalJudge, timeout: float) -> list[Cut]:
        run, desk = self._run, self._desk
        deadline = self._extended(timeout)
        while time.monotonic() < deadline:
            if run.should_stop():  # Not by returning: a resumed run is to ask here again.
                raise StoppedError
            with startup.waiting():
                if (proposal := desk.take()) is None:
                    continue
                self._timeouts, deadline = 0, self._extended(timeout)
                if proposal.action in ("continue", "stop"):
                    if proposal.action == "stop":
                        run.count(_STOPPED)
                    desk.reply(Verdict(closed=True))
                    return []
                cut, verdict = judge.judge(proposal)
                verdict.closed = proposal.action == "add" and cut is not None
                desk.reply(verdict)
            if cut is not None and verdict.closed:
                self._record(verdict, judge.selection(proposal))
                return [cut]
        self._timeouts += 1
        run.count("questions_timed_out")
        if self._timeouts == _MOST_TIMEOUTS:
            run.count(_STOPPED)
        return []

    def _extended(self, timeout: float) -> float:
        self._desk.extend(timeout)
        return time.monotonic() + timeout

    def _record(self, verdict: Verdict, selection: str | None) -> None:
        assert verdict.cut is not None
        text = verdict.cut.text
        self._run.count("cuts_by_hand")
        self._by_hand.append(selection or (text if verdict.checked else f"{text} (unchecked)"))
        if not verdict.checked:
            self._run.warn(
                "the status and the bound hold only if this cut is valid, which was typed by hand "
                f"and could not be checked: {text}"
            )
