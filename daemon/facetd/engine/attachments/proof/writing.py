"""Turns a log into a certificate, without what the final bound makes needless."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetd.api import Cut
from facetd.engine.attachments.proof.log import Division, DualStep, ProofLog, Record
from facetd.engine.search.run import Run
from facetd.engine.state.objective import Objective
from facetd.proof import certificate as form

_MANY_STEPS = 3


def certificate_of(log: ProofLog, run: Run) -> form.Certificate:
    """The proof of the run's final bound. It does not say yet which instance it is about.

    With real costs, the search has ruled out only what is below the cutoff. The checker rounds up
    to the objective's grid, so a float must not lie just above a point of that.
    """
    bound, objective = run.bound.reported(), run.objective
    proven = (
        bound - objective.doubt(bound)
        if objective.granularity
        else min(bound, run.incumbent.cutoff)
    )
    return _Writer(log, objective, proven).certificate()


class _Writer:
    """`bound` is what the certificate is to prove of the minimised objective."""

    def __init__(self, log: ProofLog, objective: Objective, bound: float) -> None:
        self._log, self._objective, self._bound = log, objective, bound
        self._arrays: list[NDArray[Any]] = []
        self._cuts: dict[Cut, int] = {}

    def certificate(self) -> form.Certificate:
        duals, nodes = None, [form.TreeNode(steps=[], split=None)]
        if self._log.dual_solution is not None and self._closes(self._log.dual_solution[0]):
            duals = {name: self._array(a) for name, a in self._log.dual_solution[1].items()}
        elif self._bound > -math.inf:
            nodes = self._nodes()
        cuts = [(cut.family, self._array(cut.data), cut.rhs) for cut in self._cuts]
        header = form.CertificateHeader(
            instance_sha256=None, reading={}, bound=self._bound, duals=duals, cuts=cuts, nodes=nodes
        )
        return form.Certificate(header, self._arrays)

    def _closes(self, bound: float) -> bool:
        return self._objective.rounded(bound) >= self._bound

    def _nodes(self) -> list[form.TreeNode]:
        nodes, waiting = [], [""]
        while waiting:
            record = self._log.records.get(path := waiting.pop()) or Record()
            steps, is_closed = self._needed(record)
            written = [self._step(step) for step in steps]
            # The best step leaves the fewest variables, which makes all the others cheap.
            if not path and len(written) >= _MANY_STEPS:
                written.insert(0, written[-1])
            division = None if is_closed else record.division
            nodes.append(form.TreeNode(steps=written, split=division and self._split(division)))
            waiting += [path + "1", path + "0"] if division else []
        return nodes

    def _needed(self, record: Record) -> tuple[list[DualStep], bool]:
        steps = []
        for step in record.fixing if self._bound < math.inf else ():
            steps.append(step)
            if self._closes(step.bound):
                return steps, True
        if record.best is not None and self._closes(record.best.bound):
            return [*steps, record.best], True
        return steps, False

    def _step(self, step: DualStep) -> form.Step:
        duals = step.duals
        return form.Step(
            ray=not duals.cost_factor,
            rows=self._array(duals.rows),
            cuts=self._array(np.array([self._cut(cut) for cut in duals.cuts], np.int32)),
            weights=self._array(duals.weights),
        )

    def _split(self, division: Division) -> form.Split:
        key, cut, at_most, at_least, zeros = division
        if zeros is not None:
            return form.OnZeros(first=self._array(zeros[0]), second=self._array(zeros[1]))
        if cut is not None:
            return form.OnHyperplane(cut=self._cut(cut), at_most=at_most, at_least=at_least)
        assert key is not None
        return form.OnVariable(key=key, at_most=int(at_most))

    def _cut(self, cut: Cut) -> int:
        return self._cuts.setdefault(cut, len(self._cuts))

    def _array(self, array: NDArray[Any]) -> int:
        self._arrays.append(array)
        return len(self._arrays) - 1
