"""The families of general cuts, with the witnesses from which a checker can derive them again."""

from typing import Self

import numpy as np

from facetd.api import Cut, Floats, Keys, LinearCut


class GeneralCut(LinearCut):
    """A cut that is written out, followed by the base rows that it comes from.

    Row `r` is stored under the key `−1 − r`, which no variable has. Its multiplier is positive
    if its upper limit is used, and negative for its lower limit.
    """

    __slots__ = ()

    @classmethod
    def of(
        cls, keys: Keys, weights: Floats, rhs: float, witness: tuple[Keys, Floats] | None = None
    ) -> Self:
        """`keys` must be distinct."""
        order = keys.argsort()
        keys, weights = keys[order], weights[order]
        if witness is not None:
            keys, weights = np.append(keys, -1 - witness[0]), np.append(weights, witness[1])
        cut = cls.__new__(cls)
        Cut.__init__(cut, np.column_stack([keys, weights.view(np.int64)]).ravel(), rhs)
        return cut

    @property
    def keys(self) -> Keys:
        return super().keys[super().keys >= 0]

    @property
    def weights(self) -> Floats:
        return super().weights[super().keys >= 0]


class CoverCut(GeneralCut):
    """No 0-1 point of the witness's one row violates it. Its coefficients are small integers."""

    __slots__ = ()
    family = "lifted_cover"


class CliqueCut(GeneralCut):
    """Its own witness: no two of its literals, `x` for +1 and `1 − x` for −1, fit some base row."""

    __slots__ = ()
    family = "conflict_clique"


class ZeroHalfCut(GeneralCut):
    """The witness's rows, times ±½, rounded down on the right.

    A coefficient above that of the sum has had half an upper bound added; one below, half a lower.
    """

    __slots__ = ()
    family = "zero_half"


class GomoryCut(GeneralCut):
    __slots__ = ()
    family = "gomory"


class MirCut(GeneralCut):
    __slots__ = ()
    family = "mir"
