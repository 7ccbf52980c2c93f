"""Checks that no solution is below a certificate's bound. The objective is the minimised one.

For any multipliers y of rows L ≤ Ax ≤ U, and the reduced costs r = c − Aᵀy,

    c·x ≥ Σ min(yᵢLᵢ, yᵢUᵢ) + Σ min(rⱼlⱼ, rⱼuⱼ),

and a variable that is d away from its better limit adds d·|rⱼ| to the right-hand side.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from facetd.api import Floats, ProofError
from facetd.proof import domain as domains
from facetd.proof.certificate import Certificate, OnHyperplane, OnVariable, Split, Step, malformed
from facetd.proof.checks import MALFORMED, Judge
from facetd.proof.domain import Domain, FamilyCuts, Multipliers
from facetd.proof.exact import Exact

Value = Fraction | float
"""A float only if it is infinite."""
_MOST_KEPT = 5_000_000
"""The reduced costs of more variables than this are worked out twice, to save memory."""
_NO_LIMIT = 2**62
"""Beyond every bound that a variable may have."""

_CutLimits = dict[int, tuple[float, float]]
"""What branching has put on the left-hand sides of cuts, by their numbers."""


class _Region(NamedTuple):
    """A node: it holds every solution below the bound that obeys the branchings above it."""

    domain: Domain | None
    """None if it holds none."""
    limits: _CutLimits


class TreeCheck:
    """The target is the certificate's bound, rounded. A node is closed once nothing is below it."""

    def __init__(self, judge: Judge, certificate: Certificate) -> None:
        self._judge, self._certificate, self._instance = judge, certificate, judge.instance
        self._cuts = certificate.header.cuts
        self._offset = judge.sign * Fraction(self._instance.offset)
        self._row_lower, self._row_upper = map(np.asarray, self._instance.row_bounds())
        self._target = self._rounded(certificate.header.bound)

    def proven_bound(self) -> Value:
        """At least the certificate's. Raises `ProofError`, or `InputError` if it is malformed."""
        self._validate_cuts()
        direct = self._direct_bound()
        root = None if direct >= self._target else domains.RootDomain(self._instance)
        waiting = [_Region(root, {})]
        for number, node in enumerate(self._certificate.header.nodes):
            if not waiting:
                raise malformed("it has nodes beyond the end of its tree")
            domain, limits = waiting.pop()
            try:
                for step in node.steps:
                    domain = None if domain is None else self._apply(step, domain, limits)
                if node.split is not None:
                    waiting += reversed(self._children(node.split, _Region(domain, limits)))
                elif domain is not None and not domains.is_empty(domain):
                    raise ProofError("this leaf may hold a solution that is better than the bound")
            except ProofError as error:
                raise ProofError(f"node {number}: {error}") from None
        if waiting:
            raise ProofError("the leaves do not cover all solutions: a branching lacks a child")
        return max(direct, self._target)

    def _rounded(self, bound: Value) -> Value:
        """The lowest value at or above `bound` that a solution can have."""
        if bound in (math.inf, -math.inf):
            return bound
        if not (granularity := self._instance.granularity):
            return Fraction(bound)
        multiples = math.ceil((Fraction(bound) - self._offset) / granularity)
        return self._offset + granularity * multiples

    def _validate_cuts(self) -> None:
        for number, (family, witness, rhs) in enumerate(self._cuts):
            try:
                self._judge.validate(family, self._certificate.array(witness), rhs)
            except ProofError as error:
                raise ProofError(f"cut {number} ({family}) is not valid: {error}") from None

    def _direct_bound(self) -> Value:
        """What holds without the tree."""
        bounds = [self._instance.evident_bound()]
        if (duals := self._certificate.header.duals) is not None:
            arrays = {name: self._certificate.array(number) for name, number in duals.items()}
            try:
                bounds.append(self._instance.dual_bound(arrays))
            except (ProofError, *MALFORMED) as error:
                raise ProofError(f"the dual solution does not hold: {error}") from None
        signed = (self._judge.sign * bound for bound in bounds if bound is not None)
        return self._rounded(max(signed, default=-math.inf))

    def _apply(self, step: Step, domain: Domain, limits: _CutLimits) -> Domain | None:
        """What is left of a domain after a step."""
        multipliers, bound = self._multipliers(step, limits)
        kept: list[tuple[domains.Block, Exact]] = []
        count = 0
        for block, reduced in _priced(domain, multipliers):
            bound += block.least(reduced).total()
            count += len(block.lower)
            kept = [*kept, (block, reduced)] if count <= _MOST_KEPT else []
        if step.ray or self._target == math.inf:
            return None if step.ray and bound > 0 else domain
        if self._rounded(bound) >= self._target:
            return None
        priced = kept or _priced(domain, multipliers)
        blocks = (block.within(r, self._room(bound, r.shift)).shrunk() for block, r in priced)
        return domains.gathered(list(blocks))

    def _room(self, bound: Fraction, shift: int) -> int:
        """The most that a solution below the target can add to `bound`, in units of 2**-shift."""
        if granularity := self._instance.granularity:
            return math.floor((self._target - granularity - bound) * 2**shift)
        return math.ceil((self._target - bound) * 2**shift) - 1

    def _multipliers(self, step: Step, limits: _CutLimits) -> tuple[Multipliers, Fraction]:
        """The multipliers, and the part of their bound that does not depend on the domain."""
        array = self._certificate.array
        rows, weights = array(step.rows, "f"), array(step.weights, "f")
        numbers = array(step.cuts, "i").tolist()
        if len(rows) != len(self._row_lower):
            raise ProofError(f"it has {len(rows)} multipliers for {len(self._row_lower)} rows")
        if len(weights) != len(numbers) or not all(0 <= n < len(self._cuts) for n in numbers):
            raise malformed("a step's cuts are not in the list, or do not match its weights")
        sides = [limits.get(n) or (-math.inf, self._cuts[n][2]) for n in numbers]
        lower, upper = np.array(sides).reshape(-1, 2).T
        constant = _least_of_rows(rows, self._row_lower, self._row_upper)
        constant += _least_of_rows(weights, lower, upper)
        families: dict[str, list[int]] = {}
        for place, number in enumerate(numbers):
            families.setdefault(self._cuts[number][0], []).append(place)
        cuts, exact_weights = [], Exact.of(weights)
        for family, places in families.items():
            chosen = [numbers[place] for place in places]
            witnesses = [array(self._cuts[number][1]) for number in chosen]
            cuts.append(
                FamilyCuts(self._judge.check_of(family), chosen, witnesses, exact_weights[places])
            )
        factor = 0 if step.ray else self._judge.sign
        return Multipliers(factor, Exact.of(rows), cuts), constant + abs(factor) * self._offset

    def _children(self, split: Split, region: _Region) -> list[_Region]:
        domain, limits = region
        if domain is None:
            return [region, region]
        if isinstance(split, OnVariable):
            key = np.array([split.key])
            ranges = (-_NO_LIMIT, split.at_most), (split.at_most + 1, _NO_LIMIT)
            return [_Region(domains.restricted(domain, key, *part), limits) for part in ranges]
        if isinstance(split, OnHyperplane):
            return self._sides_of_hyperplane(split, region)
        listed = (self._certificate.array(number, "i") for number in (split.first, split.second))
        sets = [domains.nonzero_among(domain, keys.astype(np.int64)) for keys in listed]
        if not self._judge.conflict(*sets):
            raise ProofError("a solution may be nonzero on both sets of its branching")
        return [_Region(domains.restricted(domain, keys, 0, 0), limits) for keys in sets]

    def _sides_of_hyperplane(self, split: OnHyperplane, region: _Region) -> list[_Region]:
        domain, limits = region
        if split.cut >= len(self._cuts):
            raise malformed("a branching's cut is not in the list")
        family, witness, rhs = self._cuts[split.cut]
        check = self._judge.check_of(family)
        if not check.has_gap(self._certificate.array(witness), split.at_most, split.at_least):
            raise ProofError("a solution may lie between the two sides of its branching")
        lower, upper = limits.get(split.cut, (-math.inf, rhs))
        sides = (lower, min(upper, split.at_most)), (max(lower, split.at_least), upper)
        return [
            _Region(domain if side[0] <= side[1] else None, limits | {split.cut: side})
            for side in sides
        ]


def _priced(domain: Domain, multipliers: Multipliers) -> Iterator[tuple[domains.Block, Exact]]:
    return ((block, block.table.reduced_costs(multipliers)) for block in domain)


def _least_of_rows(multipliers: Floats, lower: Floats, upper: Floats) -> Fraction:
    """Σ min(yᵢLᵢ, yᵢUᵢ)."""
    used = multipliers != 0
    limits = np.where(multipliers > 0, lower, upper)[used]
    if np.isinf(limits).any():
        raise ProofError("a multiplier has the sign of a limit that its row does not have")
    return (Exact.of(multipliers[used]) * Exact.of(limits)).total()
