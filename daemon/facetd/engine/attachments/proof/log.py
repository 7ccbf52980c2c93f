"""The steps and the branching of each node, by the node's path from the root.

Any step is valid at any node. So the records of a node that is paused, lent or resumed just add up.
"""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from numpy.typing import NDArray

from facetd.api import Cut, Duals, Keys
from facetd.engine.attachments.serialisation import Packer, Unpacker


class DualStep(NamedTuple):
    duals: Duals
    bound: float
    """Infinite for a ray."""


class Division(NamedTuple):
    """A branching that the checker accepts: on a variable, on a hyperplane or on two zero-sets."""

    key: int | None = None
    form: Cut | None = None
    at_most: float = 0.0
    at_least: float = 0.0
    zeros: tuple[Keys, ...] | None = None


@dataclass(slots=True)
class Record:
    fixing: list[DualStep] = field(default_factory=list)
    best: DualStep | None = None
    division: Division | None = None

    def offer(self, step: DualStep) -> None:
        if step.bound > (self.best.bound if self.best else -math.inf):
            self.best = step


class ProofLog:
    def __init__(self) -> None:
        self.records: dict[str, Record] = {}
        self.left_out: set[str] = set()
        self.anchor = ""
        """The path of the node that `Fixing.root_prices` come from."""
        self.dual_solution: tuple[float, dict[str, NDArray[Any]]] | None = None
        """With its bound."""

    def at(self, path: str) -> Record:
        if path not in self.records:
            self.records[path] = Record()
        return self.records[path]

    def packed(self, packer: Packer) -> dict[str, Any]:
        def step(duals: Duals, bound: float) -> list[Any]:
            arrays = packer.arrays((duals.rows, duals.weights))
            return [duals.cost_factor, packer.rows(duals.cuts), arrays, bound]

        def division(d: Division) -> list[Any]:
            form = None if d.form is None else packer.row(d.form)
            return [d.key, form, d.at_most, d.at_least, packer.arrays(d.zeros)]

        bound, arrays = self.dual_solution or (None, {})
        return {
            "records": {
                path: [
                    [step(*fixing) for fixing in record.fixing],
                    record.best and step(*record.best),
                    record.division and division(record.division),
                ]
                for path, record in self.records.items()
            },
            "left_out": sorted(self.left_out),
            "anchor": self.anchor,
            "duals": [bound, {name: packer.array(array) for name, array in arrays.items()}],
        }

    def merge(self, unpacker: Unpacker, packed: dict[str, Any]) -> None:
        """Take in a helper's log, or a checkpoint's."""

        def step(factor: float, cuts: list[int], arrays: list[int], bound: float) -> DualStep:
            rows, weights = unpacker.arrays(arrays)
            return DualStep(Duals(factor, rows, unpacker.rows(cuts), weights), bound)

        for path, (fixing, best, division) in packed["records"].items():
            record = self.at(path)
            record.fixing += [step(*entry) for entry in fixing]
            if best is not None:
                record.offer(step(*best))
            if division is not None:
                key, form, at_most, at_least, zeros = division
                form = None if form is None else unpacker.rows([form])[0]
                zeros = zeros and unpacker.arrays(zeros)
                record.division = Division(key, form, at_most, at_least, zeros)
        self.left_out.update(packed["left_out"])
        self.anchor = packed["anchor"] or self.anchor
        bound, numbers = packed["duals"]
        if bound is not None:
            arrays = unpacker.arrays(list(numbers.values()))
            self.dual_solution = bound, dict(zip(numbers, arrays, strict=True))
