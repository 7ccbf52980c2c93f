"""Cuts: compact data that yields coefficients for any batch of variables."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from facetd.api.arrays import Floats, Keys, Sparse, find_keys

if TYPE_CHECKING:
    from facetd.api.model import Model

_BYTES, _DTYPE = attrgetter("_bytes"), attrgetter("data.dtype")


class Cut:
    """The inequality `a·x ≤ rhs`, valid for every solution. A subclass is a family of cuts.

    `data`, a one-dimensional array, and `rhs` are the cut's whole state: two cuts of a family
    that agree in both are the same cut. A family implements `coefficients`, or, to treat many
    cuts in one kernel call, `matrix`. Either must answer for any key of the model, because the
    LP holds only some of the variables and the rest are priced against the cut later.
    """

    __slots__ = ("_bytes", "data", "rhs")
    family: ClassVar[str] = "cut"

    def __init__(self, data: ArrayLike, rhs: float) -> None:
        self.data: NDArray[Any] = np.array(data, ndmin=1)
        if self.data.ndim > 1 or self.data.dtype.hasobject:
            raise ValueError("a cut's data must be a one-dimensional array of numbers")
        self.rhs = float(rhs)
        self._bytes = self.data.tobytes()

    def coefficients(self, model: Any, keys: Keys) -> Floats:
        """The coefficient of each of `keys`, which are in increasing order."""
        if type(self).matrix.__func__ is Cut.matrix.__func__:  # type: ignore[attr-defined]
            raise NotImplementedError(f"{type(self).__name__} needs `coefficients` or `matrix`")
        row = self.matrix(model, [self], keys)
        dense = np.zeros(len(keys))
        dense[row.indices] = row.values
        return dense

    @classmethod
    def matrix(cls, model: Any, cuts: Sequence[Self], keys: Keys) -> Sparse:
        """One line for each cut, indexed by position in `keys`, which are in increasing order."""
        rows = (np.asarray(cut.coefficients(model, keys), np.float64) for cut in cuts)
        return Sparse.stack([Sparse.from_dense(row.reshape(1, len(keys))) for row in rows])

    def violation(self, model: Model, keys: Keys, values: Floats) -> float:
        """By how much the point with these `values` at increasing `keys` exceeds `rhs`."""
        return float(np.asarray(self.coefficients(model, keys), np.float64) @ values) - self.rhs

    def __hash__(self) -> int:
        return hash(self._bytes)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Cut)
            and type(other) is type(self)
            and other.rhs == self.rhs
            and other._bytes == self._bytes
        )

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.data.tolist()}, rhs={self.rhs:g})"


class PackedCuts(tuple[Cut, ...]):
    """Cuts whose data is packed only once."""

    @functools.cached_property
    def packed(self) -> tuple[NDArray[np.int64], NDArray[Any]]:
        return pack_cuts(list(self))


def pack_cuts(cuts: Sequence[Cut]) -> tuple[NDArray[np.int64], NDArray[Any]]:
    """The data of one or more cuts end to end, for a kernel to read: `(starts, data)`."""
    if isinstance(cuts, PackedCuts):
        return cuts.packed
    dtypes = set(map(_DTYPE, cuts))
    dtype = np.result_type(*dtypes)
    # Joining bytes is several times faster than joining small arrays.
    parts = list(map(_BYTES, cuts))
    if len(dtypes) > 1:
        parts = [cut.data.astype(dtype).tobytes() for cut in cuts]
    starts = np.zeros(len(parts) + 1, np.int64)
    np.cumsum(np.fromiter(map(len, parts), np.int64, len(parts)), out=starts[1:])
    return starts // dtype.itemsize, np.frombuffer(bytearray().join(parts), dtype)


class LinearCut(Cut):
    """`Σ weights[i]·x[keys[i]] ≤ rhs`, written out. Repeated keys add up.

    Every variable that is not listed has the coefficient zero, including those that are not in
    the LP yet. So a sum that must reach a value needs all its variables, not just the LP's.
    """

    __slots__ = ()
    family = "linear"

    def __init__(self, keys: ArrayLike, weights: ArrayLike, rhs: float) -> None:
        listed = np.asarray(keys, np.int64).ravel()
        unique, slot = np.unique(listed, return_inverse=True)
        spread = np.broadcast_to(np.asarray(weights, np.float64), listed.shape)
        summed = np.bincount(slot, spread, len(unique)).astype(np.float64)
        super().__init__(np.column_stack([unique, summed.view(np.int64)]).ravel(), rhs)

    @property
    def keys(self) -> Keys:
        return self.data[0::2]

    @property
    def weights(self) -> Floats:
        return self.data.view(np.float64)[1::2]

    def __repr__(self) -> str:
        name = type(self).__name__
        return f"{name}({self.keys.tolist()}, {self.weights.tolist()}, rhs={self.rhs:g})"

    @classmethod
    def matrix(cls, model: Any, cuts: Sequence[Self], keys: Keys) -> Sparse:
        starts, data = pack_cuts(cuts)
        weights = data.view(np.float64)[1::2]
        positions, found = find_keys(keys, data[0::2])
        kept = np.flatnonzero(found & (weights != 0))
        return Sparse(
            kept.searchsorted(starts // 2), positions[kept].astype(np.int32), weights[kept]
        )
