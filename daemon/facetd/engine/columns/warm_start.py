"""A parent's last LP, from which its children start."""

from dataclasses import dataclass

import numpy as np

from facetd.api import Bools, Cut, Keys, find_keys
from facetd.engine.columns.restricted_lp import RestrictedLp
from facetd.engine.lp.program import Lp, LpRow
from facetd.engine.lp.solver import AT_LOWER, AT_UPPER, BASIC, Statuses

_SPARE_ROWS, _SPARE_SHARE = 20, 0.05


@dataclass(frozen=True, slots=True, eq=False)
class WarmStart:
    columns: Keys
    """In increasing order."""
    column_statuses: Statuses
    rows: list[LpRow]
    basic_rows: Bools
    """The base rows, and then `rows`."""

    @staticmethod
    def of(lp: Lp) -> "WarmStart":
        at_upper = (lp.values >= lp.upper - 1e-6) & (lp.upper > lp.lower)
        statuses = np.where(lp.basic_columns, BASIC, np.where(at_upper, AT_UPPER, AT_LOWER))
        return WarmStart(lp.sorted_keys, statuses.astype(np.int8)[lp.order], lp.rows, lp.basic_rows)

    def restore(self, restricted: RestrictedLp) -> list[Cut]:
        """Give the LP this basis under its pool's bounds. Returns the cuts that it has left out."""
        lp = restricted.lp
        if lp.rows is self.rows:
            self._restore_columns(restricted)
            left_out, lp.basic_rows = [], self.basic_rows
        else:
            left_out = self._restore_rows(restricted)
        places, known = find_keys(self.columns, lp.keys)
        columns = np.full(len(lp.keys), AT_LOWER, np.int8)
        columns[known] = self.column_statuses[places[known]]
        lp.basic_columns = columns == BASIC
        lp.solver.set_basis(columns, lp.row_statuses(lp.basic_rows))
        return left_out

    def _restore_rows(self, restricted: RestrictedLp) -> list[Cut]:
        """Changing rows costs more than a few slack ones, so only what the basis needs is exact."""
        lp = restricted.lp
        is_basic = dict(zip(self.rows, self.basic_rows[lp.base_count :].tolist(), strict=True))
        foreign = np.array([row not in is_basic for row in lp.rows], np.bool_)
        if np.count_nonzero(foreign) < _SPARE_ROWS + _SPARE_SHARE * len(lp.row_lower):
            foreign &= np.array([not isinstance(row, Cut) for row in lp.rows], np.bool_)
        left_out = lp.drop_rows(foreign)
        self._restore_columns(restricted)
        present = set(lp.rows)
        missing = [row for row in self.rows if row not in present]
        if all(isinstance(row, Cut) and is_basic[row] for row in missing):
            left_out += missing  # type: ignore[arg-type]
        else:
            lp.add_rows(lp.prepare(missing))
        flags = np.array([is_basic.get(row, True) for row in lp.rows], np.bool_)
        lp.basic_rows = np.concatenate([self.basic_rows[: lp.base_count], flags])
        return left_out

    def _restore_columns(self, restricted: RestrictedLp) -> None:
        lp, pool = restricted.lp, restricted.pool
        if lp.sorted_keys is not self.columns:
            pool.take_in(self.columns)  # Another process may have priced some in.
            positions, listed = find_keys(pool.keys, self.columns)
            wanted = pool.lower != 0
            useful = (pool.upper[positions[listed]] != 0) | (self.column_statuses[listed] == BASIC)
            wanted[positions[listed][useful]] = True
            unwanted = ~wanted[restricted.positions]
            if np.count_nonzero(unwanted) > 0.2 * len(unwanted):
                lp.drop_columns(unwanted)
            restricted.add_columns(np.flatnonzero(wanted & restricted.outside()))
        restricted.follow_bounds()
