"""The pause in which a run waits for a cut."""

import time

from facetd import startup
from facetd.api import Cut, Point, Sketch
from facetd.engine.attachments.manual_cuts.judge import ProposalJudge
from facetd.engine.attachments.manual_cuts.view import PointView
from facetd.engine.ports.manual_cuts import CutChannel, Verdict
from facetd.engine.search.search import Search
from facetd.engine.state.errors import StoppedError

_MOST_TIMEOUTS = 3
"""After so many in a row nobody is there, and a deep search would never end."""
_STOPPED = "asking_stopped"
"""A counter, as those outlast a checkpoint."""


class Asker:
    def __init__(self, search: Search, channel: CutChannel) -> None:
        self._search, self._run, self._channel = search, search.run, channel
        self._timeouts = 0
        self._by_hand: list[str] = []

    def ask(self, point: Point, sketch: Sketch, timeout: float) -> list[Cut]:
        run = self._run
        if run.statistics.counters[_STOPPED]:
            return []
        if (planted := self._search.branch_and_cut) is not None:
            planted.prover.prove_by_lp()  # The person is to see what the last cut has gained.
        view, lp = PointView(point, sketch), self._search.current_lp()
        run.statistics.count("questions")
        try:
            with self._channel.showing(view.question(run, lp.cuts(), self._by_hand)):
                return self._wait(ProposalJudge(run, lp, sketch, view), timeout)
        except OSError as error:
            run.statistics.warn(
                f"{run.statistics.running} could not show its question: {error.strerror}"
            )
            return []

    def _wait(self, judge: ProposalJudge, timeout: float) -> list[Cut]:
        run, channel = self._run, self._channel
        deadline = self._extended(timeout)
        while time.monotonic() < deadline:
            if run.budget.poll():  # Not by returning: a resumed run is to ask here again.
                raise StoppedError
            with startup.waiting():
                if (proposal := channel.take()) is None:
                    continue
                self._timeouts, deadline = 0, self._extended(timeout)
                if proposal.action in ("continue", "stop"):
                    if proposal.action == "stop":
                        run.statistics.count(_STOPPED)
                    channel.reply(Verdict(closed=True))
                    return []
                cut, verdict = judge.judge(proposal)
                verdict.closed = proposal.action == "add" and cut is not None
                channel.reply(verdict)
            if cut is not None and verdict.closed:
                self._record(verdict, judge.selection(proposal))
                return [cut]
        self._timeouts += 1
        run.statistics.count("questions_timed_out")
        if self._timeouts == _MOST_TIMEOUTS:
            run.statistics.count(_STOPPED)
        return []

    def _extended(self, timeout: float) -> float:
        self._channel.extend(timeout)
        return time.monotonic() + timeout

    def _record(self, verdict: Verdict, selection: str | None) -> None:
        assert verdict.cut is not None
        text = verdict.cut.text
        self._run.statistics.count("cuts_by_hand")
        self._by_hand.append(selection or (text if verdict.checked else f"{text} (unchecked)"))
        if not verdict.checked:
            self._run.statistics.warn(
                "the status and the bound hold only if this cut is valid, which was typed by hand "
                f"and could not be checked: {text}"
            )
