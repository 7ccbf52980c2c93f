"""Turns a proposal into a cut, and says whether it may enter the LP."""

import functools

import numpy as np

from facetd.api import Cut, LinearCut, LinearProgram, Sketch
from facetd.engine.attachments.manual_cuts.inequality import parse, quoted, written
from facetd.engine.attachments.manual_cuts.validity import follows_from_rows
from facetd.engine.attachments.manual_cuts.view import PointView
from facetd.engine.ports.manual_cuts import Proposal, Verdict
from facetd.engine.search.run import Run

_LEAST_VIOLATION = 1e-6


class ProposalJudge:
    def __init__(self, run: Run, lp: LinearProgram, sketch: Sketch, view: PointView) -> None:
        self._run, self._lp, self._sketch, self._view = run, lp, sketch, view

    def judge(self, proposal: Proposal) -> tuple[Cut | None, Verdict]:
        """Returns the verdict, and the cut if it may be added."""
        try:
            if proposal.tool is None:
                cut, verdict = self._typed(proposal.inequality)
            else:
                cut = self._selected(proposal.tool, proposal.sets)
                verdict = Verdict(cut=self._view.rows([cut])[0], checked=True)
        except ValueError as error:
            return None, Verdict(refusal=str(error) or "that is no cut")
        assert verdict.cut is not None
        verdict.refusal = verdict.refusal or self._objection(cut, verdict.cut.violation)
        return None if verdict.refusal else cut, verdict

    def selection(self, proposal: Proposal) -> str | None:
        """Describes an accepted selection in the labels of its nodes."""
        sets = (", ".join(str(self._sketch.labels[n]) for n in nodes) for nodes in proposal.sets)
        return proposal.tool and f"{proposal.tool} {{{'} {'.join(sets)}}}"

    def _selected(self, name: str, sets: list[list[int]]) -> Cut:
        tool = next((tool for tool in self._sketch.tools if tool.name == name), None)
        if tool is None:
            raise ValueError(f"there is no tool '{name}'")
        for place, role in enumerate(tool.sets):
            if place >= len(sets) or not sets[place]:
                raise ValueError(f"select the {role}")
        if not all(sets) or (len(sets) > len(tool.sets) and not tool.repeats):
            raise ValueError("a set is empty, or there is one too many")
        for nodes in sets:
            if len(set(nodes)) < len(nodes) or min(nodes) < 0:
                raise ValueError("a set's nodes must differ, and count from 0")
            if max(nodes) >= len(self._sketch.labels):
                raise ValueError(f"there are only {len(self._sketch.labels)} nodes")
        return tool.build([np.array(nodes, np.int32) for nodes in sets])

    def _typed(self, text: str) -> tuple[Cut, Verdict]:
        weights, rhs = parse(text)
        cut = LinearCut([self._key(name) for name in weights], list(weights.values()), rhs)
        (row,) = self._view.rows([cut])
        row.text = written([quoted(name) for name in weights], list(weights.values()), rhs)
        if self._run.pipeline.proof is not None:
            return cut, Verdict(cut=row, refusal="a run with a proof leaves typed inequalities out")
        return cut, Verdict(cut=row, checked=follows_from_rows(self._run.models.current, cut))

    def _key(self, name: str) -> int:
        key = (self._sketch.key_of or self._keys_by_name.get)(name)
        if key is None:
            raise ValueError(f"no variable is called {quoted(name)[:80]}, or more than one is")
        return key

    @functools.cached_property
    def _keys_by_name(self) -> dict[str, int | None]:
        listed = self._run.models.current.keys()
        keys: dict[str, int | None] = {}
        if self._sketch.key_of is None:
            for key in (self._lp.domain().keys if listed is None else listed).tolist():
                name = self._sketch.name_of(key)
                keys[name] = None if name in keys else key
        return keys

    def _objection(self, cut: Cut, violation: float) -> str | None:
        run = self._run
        if run.incumbent.point is not None:
            excess = cut.violation(run.models.current, *run.incumbent.point)
            if excess > _LEAST_VIOLATION:
                return f"it is not valid: the best solution so far violates it by {excess:g}"
        if violation <= _LEAST_VIOLATION:
            return "the point does not violate it"
        if violation <= (least := run.pipeline.loop.min_violation):
            return f"it is violated by no more than loop.min_violation, which is {least:g}"
        return None
