"""What `facetd verify` trusts about maximum cuts."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetd.api import CutCheck, ExactInstance, Floats, Keys, Sparse, Variables
from facetd_plugins.generic.proof.exact import are_whole, exact_sum, integers, labelled, require
from facetd_plugins.graphs.proof.edges import in_batches, written_out


class ExactMaxCut(ExactInstance):
    """Variable `e` says whether edge `e` is cut. There are no rows."""

    problems = ("max-cut",)
    sense = "max"

    def __init__(self, model: Any) -> None:
        self.labels, self.offset = model.labels, Fraction(model.offset)
        self.size, self.tails, self.heads, self.weights = model.graph
        if are_whole(2 * self.weights):
            # A cut weighs its shore's degrees, less twice the edges within that shore.
            halves, degrees = (2 * self.weights).astype(np.int64), np.zeros(self.size, np.int64)
            np.add.at(degrees, self.tails, halves)
            np.add.at(degrees, self.heads, halves)
            self.granularity = Fraction(int(np.gcd.reduce(np.append(2 * halves, degrees))) or 2, 2)

    def batches(self) -> Iterable[Keys]:
        return in_batches(np.arange(len(self.weights)))

    def variables(self, keys: Keys) -> Variables:
        return Variables.binary(self.weights[keys])

    def row_bounds(self) -> tuple[Floats, Floats]:
        return np.empty(0), np.empty(0)

    def columns(self, keys: Keys) -> Sparse:
        return Sparse.empty(len(keys))

    def value(self, description: Mapping[str, Any]) -> Fraction:
        shore = np.zeros(self.size, np.bool_)
        shore[labelled(self.labels, description["side"])] = True
        return self.offset + exact_sum(self.weights[shore[self.tails] != shore[self.heads]])

    def evident_bound(self) -> Fraction | None:
        return None if (self.weights > 0).any() else self.offset


class CycleCheck(CutCheck):
    """x(F) − x(C − F) ≤ |F| − 1, where F is an odd part of C, and C meets each node evenly.

    A cut has an even number of the edges of C, so it does not have just those of F. The witness
    lists 2e + 1 for each edge of F, and 2e for each other edge of C.
    """

    family = "cycle"
    problems = ("max-cut",)

    def __init__(self, instance: ExactMaxCut) -> None:
        super().__init__(instance)
        self._tails, self._heads = instance.tails.tolist(), instance.heads.tolist()

    def validate(self, data: NDArray[Any], rhs: float) -> None:
        literals = integers(data)
        odd = sum(literal & 1 for literal in literals)
        require(odd % 2 == 1, "the cycle has an even number of marked edges")
        require(rhs >= odd - 1, "the cycle's right-hand side is too low")
        edges = {literal >> 1 for literal in literals}
        require(len(edges) == len(literals), "the cycle repeats an edge")
        require(0 <= min(edges) <= max(edges) < len(self._tails), "the cycle has an unknown edge")
        ends = sorted([self._tails[edge] for edge in edges] + [self._heads[edge] for edge in edges])
        require(ends[0::2] == ends[1::2], "the edges do not close a cycle")

    def matrix(self, witnesses: Sequence[NDArray[Any]], keys: Keys) -> Sparse:
        literals = np.concatenate([np.empty(0, np.int64), *witnesses])
        lengths = np.array(list(map(len, witnesses)), np.int64)
        return written_out(lengths, literals >> 1, 2.0 * (literals & 1) - 1, keys)
