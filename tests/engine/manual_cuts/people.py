"""Stand-ins for the page, and small instances whose LPs are fractional."""

import contextlib
import itertools
import time

import numpy as np

import facetd
from facetd.engine.ports.manual_cuts import Proposal
from facetd.registry import load_registry
from facetd.run.job import Job
from facetd.strategy import Library

PRISM = np.full((6, 6), 9)
"""Two triangles joined by three short edges. Its LP has the value 9, and its best tour 10."""
PRISM[:3, :3] = PRISM[3:, 3:] = 2
PRISM[range(6), [3, 4, 5, 0, 1, 2]] = 1
np.fill_diagonal(PRISM, 0)
COMB = {"tool": "Comb", "sets": [[0, 1, 2], [0, 3], [1, 4], [2, 5]]}
TYPED_COMB = "x(1,2) + x(2,3) + x(3,1) + x(1,4) + x(2,5) + x(3,6) <= 4"


class Person:
    """Answers each question with what `script(question)` yields, and then says nothing."""

    def __init__(self, script):
        self.script, self.questions, self.verdicts = script, [], []

    @contextlib.contextmanager
    def showing(self, question):
        self.questions.append(question)
        self._answers = iter(self.script(question))
        yield

    def extend(self, seconds):
        pass

    def take(self):
        if (answer := next(self._answers, None)) is None:
            return time.sleep(0.01)
        return Proposal(question=self.questions[-1].id, **{"action": "add"} | answer)

    def reply(self, verdict):
        self.verdicts.append(verdict)


def trying(*answers):
    """Makes these proposals in turn, and then has had enough."""
    script = itertools.chain(answers, itertools.repeat({"action": "stop"}))
    return Person(lambda question: script)


def prism():
    return facetd.model("tsp", distances=PRISM)


def ring(size, problem="set-packing", copies=1):
    """Each column shares a row with the next."""
    matrix = np.eye(size) + np.roll(np.eye(size), 1, axis=1)
    return facetd.model(problem, np.kron(np.eye(copies), matrix))


def solve(model, person, *overrides, human="human", **options):
    """With no other component than `human`."""
    job = Job(
        load_registry(),
        Library(texts={"by-hand": f"problem: {model.problem}\nseparators: [[{human}]]"}),
        strategy="by-hand",
        overrides=overrides,
        cut_channel=person,
        draws=False,
        **options,
    )
    job.run(model)
    return job.result
