"""OR-Library and DIMACS assignment files, and tables of costs."""

import numpy as np

from facetd.api import InputError, Reader, Source, Table
from facetd_plugins.assignment.cost_list import (
    is_cost_list,
    is_plainly_assignment,
    may_be_cost_list,
    read_cost_list,
)
from facetd_plugins.assignment.costs import Pairs
from facetd_plugins.assignment.model import AssignmentModel
from facetd_plugins.assignment.problem import matrix_model, pairs_model
from facetd_plugins.generic.formats.plain_text import after_comments, warn_if_unterminated
from facetd_plugins.graphs.formats.cost_table import (
    frame_of,
    is_cost_table,
    is_mostly_marks,
    margins,
    read_cost_table,
    singles_out_costs,
    starts_with_size,
)
from facetd_plugins.graphs.formats.dimacs import (
    Dialect,
    dimacs_kind,
    node_indices,
    stated_counts,
    tagged_records,
)
from facetd_plugins.graphs.formats.edge_table import names_ends
from facetd_plugins.graphs.formats.label_column import SIDE, labels_and_costs, labels_first
from facetd_plugins.graphs.formats.point_table import has_point_header
from facetd_plugins.graphs.formats.tsplib_layout import is_tsplib

_DIMACS = Dialect("p asn NODES ARCS", "arc", "`a i j cost`, `n i`")
_MOST_COORDINATES = 3


class _AssignmentReader(Reader):
    problems = ("assignment",)


class OrLibraryReader(_AssignmentReader):
    """`n` on a line of its own, then n² costs."""

    name = "orlib"

    def recognises(self, source: Source) -> bool:
        return starts_with_size(source)

    def suggests(self, source: Source) -> tuple[str, ...]:
        if source.suffix == ".lop":
            return ()
        size, *costs = source.text[after_comments(source) :].split()
        return ("assignment", "linear-ordering") if len(costs) == int(size) ** 2 else ()

    def read(self, source: Source, problem: str) -> AssignmentModel:
        numbers = source.numbers(after_comments(source), infinite=True)
        if len(numbers) == 0 or not 1 <= numbers[0] < np.inf or numbers[0] % 1:
            raise InputError("the file does not start with the number of rows", line=1)
        size = int(numbers[0])
        if len(numbers) - 1 != size**2:
            raise InputError(
                f"{size} rows need {size**2} costs, and the file has {len(numbers) - 1}",
                "Correct the first line, or copy the file again if it was cut short.",
                line=source.line_at(len(source.text.rstrip())),
            )
        warn_if_unterminated(source)
        return matrix_model(numbers[1:].reshape(size, size))


class DimacsReader(_AssignmentReader):
    """`p asn NODES ARCS`, `n i` for each row, and `a i j cost` for each allowed pair."""

    name = "dimacs"

    def recognises(self, source: Source) -> bool:
        return dimacs_kind(source) == "asn"

    def read(self, source: Source, problem: str) -> AssignmentModel:
        size, stated = stated_counts(source, _DIMACS)
        nodes, node_lines = tagged_records(source, "n", 1)
        arcs, lines = tagged_records(source, "a", 3)
        if len(arcs) != stated:
            raise InputError(
                f"the file has {len(arcs)} arcs, and its problem line says {stated}",
                "Copy the file again if it was cut short, or else correct the problem line.",
                line=source.line_at(len(source.text.rstrip())),
            )
        tails, heads = (node_indices(arcs[:, end], lines, size) for end in (0, 1))
        is_row = np.zeros(size, np.bool_)
        is_row[node_indices(nodes[:, 0], node_lines, size) if len(nodes) else tails] = True
        if (wrong := ~is_row[tails] | is_row[heads]).any():
            cause = "the arc does not go from a node with an `n` line to one without"
            raise InputError(cause, "Correct it.", line=int(lines[wrong.argmax()]))
        warn_if_unterminated(source)
        rows, columns = np.flatnonzero(is_row), np.flatnonzero(~is_row)
        pairs = Pairs(rows.searchsorted(tails), columns.searchsorted(heads), arcs[:, 2])
        return pairs_model(pairs, (rows + 1).tolist(), (columns + 1).tolist())


class CostTableReader(_AssignmentReader):
    """A table or array of costs, in which an empty cell or inf forbids a pair."""

    name = "cost_table"

    def recognises(self, source: Source) -> bool:
        table = _preview(source)
        if table is None or is_cost_list(table):
            return False
        table = labels_and_costs(table)[0]
        if singles_out_costs(table):
            return False
        lengths = table.lengths[frame_of(table).top :][:2]
        if lengths.min(initial=table.shape[1]) < table.shape[1] or not is_cost_table(table):
            return False
        # The costs of a set table may come far below the preview.
        may_be_sets = table.shape[1] > _MOST_COORDINATES + 1 or is_mostly_marks(table)
        return not (may_be_sets and singles_out_costs(source.table()))

    def suggests(self, source: Source) -> tuple[str, ...]:
        """A narrow table may be a list of points, edges or items, and a square one distances."""
        table = labels_and_costs(labels_first(source.table()))[0]
        if is_mostly_marks(table):
            return ()  # Sets, or the edges of a graph.
        top, left = frame_of(table)
        if np.median(table.lengths[top:]) < table.shape[1]:
            return ()  # One long line, far down, is what made the table wide.
        if not any(table.column(0, slice(top, None))):
            return ()  # Labels that were left out would make a square look wider.
        height, width = table.shape[0] - top, table.shape[1] - left
        rows, columns = ({cell.casefold() for cell in side} for side in margins(table))
        if table.delimiter == " " and rows and all(map(table.is_number, rows | columns)):
            return ()  # A comment above bare numbers passes for a header.
        if rows and columns:
            is_list = names_ends(table)
            if width <= _MOST_COORDINATES and height > width:
                corner = table.row(top - 1)[0]
                is_list |= not SIDE.fullmatch(corner)
            return () if is_list or 2 * len(rows & columns) > len(rows) else self.problems
        is_list = width <= _MOST_COORDINATES and height >= width
        return () if is_list or height == width else self.problems

    def read(self, source: Source, problem: str) -> AssignmentModel:
        if (array := source.array()) is not None:
            return matrix_model(array)
        table, remarks = labels_and_costs(labels_first(source.table()))
        for name in remarks:
            source.warn(f"The column {name!r} holds words, not costs, and was passed over.")
        costs, rows, columns = read_cost_table(source, table)
        top = frame_of(table).top
        for row in (top + np.flatnonzero(np.isinf(costs).all(axis=1))).tolist():
            if rows and len(table.row(row)) == 1:
                source.warn(
                    f"Line {table.lines[row]} has a label and no costs, so it forbids every pair. "
                    "If it is a note or a part of the header, remove it."
                )
                break
        return matrix_model(costs, rows, columns)


class CostListReader(_AssignmentReader):
    """A `worker,job,cost` row for each allowed pair."""

    name = "cost_list"

    def recognises(self, source: Source) -> bool:
        table = _preview(source)
        if table is None or source.array() is not None:
            return False
        return is_cost_list(table) or may_be_cost_list(table)

    def suggests(self, source: Source) -> tuple[str, ...]:
        return self.problems if is_plainly_assignment(source.table()) else ()

    def read(self, source: Source, problem: str) -> AssignmentModel:
        return pairs_model(*read_cost_list(source))


def _preview(source: Source) -> Table | None:
    is_other = starts_with_size(source) or dimacs_kind(source) or is_tsplib(source)
    table = None if is_other else source.preview()
    return None if table is None or has_point_header(table) else labels_first(table, preview=True)
