"""A parent's last LP, from which its children start."""

from dataclasses import dataclass

import numpy as np

from facetd.api import Bools, Cut, Keys, find_keys
from facetd.engine.lp import Lp, Row
from facetd.engine.lp_solver import AT_LOWER, AT_UPPER, BASIC, Statuses


@dataclass(frozen=True, slots=True, eq=False)
class WarmStart:
    columns: Keys
    """In increasing order."""
    column_statuses: Statuses
    rows: list[Row]
    basic_rows: Bools
    """The base rows, and then `rows`."""

    @staticmethod
    def of(lp: Lp) -> "WarmStart":
        at_upper = (lp.values >= lp.upper - 1e-6) & (lp.upper > lp.lower)
        statuses = np.where(lp.basic_columns, BASIC, np.where(at_upper, AT_UPPER, AT_LOWER))
        return WarmStart(lp.sorted_keys, statuses.astype(np.int8)[lp.order], lp.rows, lp.basic_rows)

    def restore(self, lp: Lp) -> list[Cut]:
        """Turn `lp` into this LP under the catalogue's bounds. Returns the cuts that leave."""
        place_of = {row: place for place, row in enumerate(self.rows)}
        present = set(lp.rows)
        dropped = lp.drop_rows(np.array([row not in place_of for row in lp.rows], np.bool_))
        self._restore_columns(lp)
        if missing := [row for row in self.rows if row not in present]:
            lp.add_rows(lp.prepare(missing))

        places, known = find_keys(self.columns, lp.keys)
        columns = np.full(len(lp.keys), AT_LOWER, np.int8)
        columns[known] = self.column_statuses[places[known]]
        row_places = np.array([place_of[row] for row in lp.rows], np.int64) + lp.base_count
        lp.basic_columns = columns == BASIC
        lp.basic_rows = self.basic_rows[np.concatenate([np.arange(lp.base_count), row_places])]
        lp.solver.set_basis(columns, lp.row_statuses(lp.basic_rows))
        return dropped

    def _restore_columns(self, lp: Lp) -> None:
        catalogue = lp.catalogue
        if lp.sorted_keys is not self.columns:
            catalogue.positions(self.columns)  # Another process may have priced some in.
            positions, listed = find_keys(catalogue.keys, self.columns)
            wanted = catalogue.lower != 0
            useful = (catalogue.upper[positions[listed]] != 0) | (
                self.column_statuses[listed] == BASIC
            )
            wanted[positions[listed][useful]] = True
            unwanted = ~wanted[lp.positions]
            if np.count_nonzero(unwanted) > 0.2 * len(unwanted):
                lp.drop_columns(unwanted)
            lp.add_columns(np.flatnonzero(wanted & lp.outside()))
        lp.follow_bounds()
