"""Edmonds' dual solution, and its check against every edge in integer arithmetic.

Let c(uv) = ⌊scale · weight(uv)⌋, with the weight negated if it is maximised. Take a potential y
for each node and a dual z ≥ 0 for each of some nested odd sets B, such that for every edge

    c(uv) − y(u) − y(v) + 2 Σ {z(B) : B holds u and v} ≥ 0.

A matching has at most (|B| − 1) / 2 edges inside B, so every perfect one costs at least
Σ y − Σ z(B) (|B| − 1). If no y is positive, then so does every other one. As costs are rounded
down, the bound holds for the true weights. Nothing here relies on how the duals were found.
"""

import hashlib
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from facetd.api import Indices, InvalidSolutionError, Keys
from facetd_plugins.graphs.edges import edge_ends
from facetd_plugins.matching.blossom.slacks import (
    LIMIT,
    Nesting,
    nesting_of,
    worst_edges,
    worst_pairs,
)
from facetd_plugins.matching.view import MatchingView


@dataclass(frozen=True, eq=False)
class BlossomDuals:
    scale: float
    """A power of two."""
    potentials: Keys
    parents: Indices
    """For each node and then each blossom: the later blossom just around it, or −1."""
    blossom_duals: Keys


class Audit(NamedTuple):
    tails: Indices
    heads: Indices
    """Violated edges, with each tail's worst among them."""
    mended: BlossomDuals
    """With the tails' potentials lowered until nothing is violated."""


_passed: WeakKeyDictionary[BlossomDuals, tuple[MatchingView, bytes]] = WeakKeyDictionary()
"""What `audit` has found feasible, so that the pass that ends the pricing is also the proof."""


def certified_bound(model: MatchingView, certificate: BlossomDuals) -> float:
    """The bound on the objective. Raises `InvalidSolutionError` unless the duals are feasible."""
    sizes = _nesting(model, certificate).sizes[model.size :]
    audited, digest = _passed.get(certificate, (None, b""))
    if audited is not model or digest != _digest(certificate):
        found = audit(model, certificate, lambda: False)
        assert found is not None
        if len(found.tails):
            raise InvalidSolutionError(
                f"the duals violate the edge between nodes {found.tails[0] + 1} "
                f"and {found.heads[0] + 1}"
            )
    total = sum(certificate.potentials.tolist())
    total -= sum(map(operator.mul, certificate.blossom_duals.tolist(), (sizes - 1).tolist()))
    exact = total / Fraction(certificate.scale)
    bound = float(exact)
    return model.sign * (bound if bound <= exact else math.nextafter(bound, -math.inf)) + 0.0


def audit(
    model: MatchingView, certificate: BlossomDuals, should_stop: Callable[[], bool]
) -> Audit | None:
    """Price every edge of the model. The result is None if that was cut short."""
    nesting = _nesting(model, certificate)
    factor, potentials = model.sign * certificate.scale, certificate.potentials
    if model.metric is None:
        tails, heads = edge_ends(model.edges)
        costs = np.floor(factor * model.weights).astype(np.int64)
        tails, heads, slacks = worst_edges(nesting, potentials, tails, heads, costs)
    elif pairs := worst_pairs(model.metric, factor, nesting, potentials, should_stop):
        tails, heads, slacks = pairs
    else:
        return None
    drops = np.zeros(model.size, np.int64)
    np.minimum.at(drops, tails, slacks)
    mended = BlossomDuals(
        certificate.scale, potentials + drops, certificate.parents, certificate.blossom_duals
    )
    _passed[mended] = model, _digest(mended)
    return Audit(tails, heads, mended)


def describe_certificate(model: MatchingView, certificate: BlossomDuals) -> dict[str, Any]:
    """The duals as whole numbers, the nodes in the input's order and the blossoms after them."""
    return {
        "scale": model.sign * certificate.scale,
        "potentials": certificate.potentials.tolist(),
        "parents": certificate.parents.tolist(),
        "blossom_duals": certificate.blossom_duals.tolist(),
    }


def _nesting(model: MatchingView, certificate: BlossomDuals) -> Nesting:
    """Check all that does not involve an edge."""
    size, potentials, parents = model.size, certificate.potentials, certificate.parents
    duals = certificate.blossom_duals
    _require(model.is_plain, "do not cover other degrees or side constraints")
    _require(
        (potentials.dtype, parents.dtype, duals.dtype) == (np.int64, np.int32, np.int64)
        and (potentials.shape, parents.shape, duals.ndim) == ((size,), (size + duals.size,), 1),
        "have the wrong shape",
    )
    _require(math.frexp(certificate.scale)[0] == 0.5, "have a scale that is no power of two")
    _require(
        certificate.scale * model.longest <= LIMIT
        and ((potentials >= -LIMIT) & (potentials <= LIMIT)).all()
        and (duals <= LIMIT).all(),
        "are too large to check",
    )
    _require((duals >= 0).all(), "are negative for a blossom")
    _require(model.is_perfect or (potentials <= 0).all(), "have the wrong sign for a node")
    later = (parents > np.arange(len(parents))) & (parents >= size) & (parents < len(parents))
    _require((later | (parents == -1)).all(), "have blossoms that are not nested")
    nesting = nesting_of(parents, duals)
    _require((nesting.sizes & 1).all(), "have a blossom of even size")
    return nesting


def _require(holds: bool | np.bool_, complaint: str) -> None:
    if not holds:
        raise InvalidSolutionError(f"the duals {complaint}")


def _digest(certificate: BlossomDuals) -> bytes:
    arrays = certificate.potentials, certificate.parents, certificate.blossom_duals
    content = b"".join(array.tobytes() for array in arrays) + repr(certificate.scale).encode()
    return hashlib.sha256(content).digest()
