"""Gomory's mixed-integer cuts: the roundings of the rows of the simplex tableau.

The inverse of the basis only suggests multipliers. Any multipliers give a valid cut, so neither
an inexact factorisation nor the bounds of a tree node can do harm. A cut costs a solve with the
factors and a pass over the tight rows.
"""

import numpy as np
from pydantic import PositiveInt

from facetd.api import Context, Domain, Floats, LpRows, Point, Sparse, kernel
from facetd_plugins.generic.cuts.combination import Combination, add_equation, clear
from facetd_plugins.generic.cuts.families import GeneralCut, GomoryCut
from facetd_plugins.generic.cuts.rounding import CutBuffer, add_best_rounding
from facetd_plugins.generic.cuts.system import GeneralSeparator, System, base_system, make_system
from facetd_plugins.generic.matrices import to_scipy

_MIN_FRACTIONALITY = 0.01
_MOST_WORK = 30_000_000
_LARGEST_BASIS = 5000


class Gomory(GeneralSeparator):
    """Gomory mixed-integer cuts, from the most fractional basic variables."""

    name = "gomory"

    max_support: PositiveInt = 500
    """The most variables in a cut."""

    def separate(self, point: Point, context: Context) -> list[GeneralCut]:
        if (base := base_system(point, context)) is None:
            return []
        rows, size = context.lp.rows(), len(base.keys)
        domain = Domain(base.keys, base.lower[:size], base.upper[:size], True)
        limits = rows.lower, rows.upper
        system = make_system(domain, base.integer[:size], base.values[:size], rows.matrix, limits)
        most = min(2 * self.max_cuts, 1 + _MOST_WORK // (1 + len(rows.matrix.indices)))
        multipliers = _tableau_multipliers(system, rows, most)
        buffer = CutBuffer.empty(len(multipliers), min(self.max_support, size))
        scratch = Combination.over(system), Combination.over(system)
        _round_sums(system, Sparse.from_dense(multipliers), *scratch, buffer)
        return buffer.best(GomoryCut, system.keys, self.max_cuts)


def _tableau_multipliers(system: System, rows: LpRows, most: int) -> Floats:
    """A line over the rows for each of the most fractional basic variables."""
    from scipy.sparse.linalg import splu

    basic, tight = np.flatnonzero(rows.basic_columns), np.flatnonzero(~rows.basic_rows)
    off = np.abs(system.values[basic] - np.rint(system.values[basic])) * system.integer[basic]
    chosen = np.argsort(-off, kind="stable")[
        : min(most, np.count_nonzero(off > _MIN_FRACTIONALITY))
    ]
    multipliers = np.zeros((len(chosen), rows.matrix.lines))
    if not len(chosen) or len(basic) != len(tight) or len(basic) > _LARGEST_BASIS:
        return multipliers[:0]
    try:
        factor = splu(to_scipy(rows.matrix, len(rows.keys))[tight][:, basic].T.tocsc())
    except RuntimeError:  # The basis is singular.
        return multipliers[:0]
    # With all sides at once SuperLU calls a threaded BLAS, which crawls on a busy machine.
    for line, column in enumerate(chosen):
        multipliers[line, tight] = factor.solve((np.arange(len(basic)) == column) * 1.0)
    sizes = np.abs(multipliers)
    multipliers[sizes < 1e-11 * sizes.max(axis=1, keepdims=True)] = 0
    return multipliers[np.isfinite(sizes).all(axis=1)]


@kernel
def _round_sums(
    system: System, multipliers: Sparse, total: Combination, cut: Combination, buffer: CutBuffer
) -> None:
    for line in range(len(multipliers.starts) - 1):
        clear(total)
        for entry in range(multipliers.starts[line], multipliers.starts[line + 1]):
            row = np.int64(multipliers.indices[entry])
            add_equation(total, system, row, multipliers.values[entry])
        add_best_rounding(system, total, cut, buffer)
