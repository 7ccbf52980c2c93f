"""OR-Library and DIMACS assignment files, and tables of costs."""

from collections.abc import Iterable

import numpy as np

from facetd.api import Evidence, Floats, InputError, Reader, Source, Strength
from facetd_plugins.assignment.costs import CostedPairs
from facetd_plugins.assignment.model import AssignmentModel
from facetd_plugins.assignment.problem import matrix_model, pairs_model
from facetd_plugins.generic.formats.plain_text import after_comments, warn_if_unterminated
from facetd_plugins.graphs.formats.dimacs import (
    Dialect,
    dimacs_kind,
    node_indices,
    stated_counts,
    tagged_records,
)
from facetd_plugins.tables import detection
from facetd_plugins.tables.cost_list import amount_role, read_cost_list
from facetd_plugins.tables.cost_table import read_cost_table, starts_with_size
from facetd_plugins.tables.reader import TableReader
from facetd_plugins.tables.vocabulary import GAINS, SCORES, UNSIGNED, is_gain, mentions, unit_of

_DIMACS = Dialect("p asn NODES ARCS", "arc", "`a i j cost`, `n i`")


class OrLibraryReader(Reader):
    """`n` on a line of its own, then n² costs."""

    name = "orlib"
    problems = ("assignment",)
    expects = "the number n on a line of its own, and then n² costs"

    def recognises(self, source: Source) -> bool:
        return starts_with_size(source) and not CostListReader().recognises(source)

    def evidence(self, source: Source) -> Iterable[Evidence]:
        size, *costs = source.text[after_comments(source) :].split()
        if len(costs) != int(size) ** 2:
            return []
        why = "it is a count n and then n² numbers"
        return [
            Evidence(name, Strength.POSSIBLE, why) for name in ("assignment", "linear-ordering")
        ]

    def read(self, source: Source, problem: str) -> AssignmentModel:
        source.record(format="OR-Library assignment")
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


class DimacsReader(Reader):
    """`p asn NODES ARCS`, `n i` for each row, and `a i j cost` for each allowed pair."""

    name = "dimacs"
    problems = ("assignment",)
    expects = "a DIMACS file that starts with `p asn`"

    def recognises(self, source: Source) -> bool:
        return dimacs_kind(source) == "asn"

    def evidence(self, source: Source) -> Iterable[Evidence]:
        return [Evidence("assignment", Strength.KEYWORDS, "it is a DIMACS file of type asn")]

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
        pairs = CostedPairs(rows.searchsorted(tails), columns.searchsorted(heads), arcs[:, 2])
        return pairs_model(pairs, (rows + 1).tolist(), (columns + 1).tolist())


class CostTableReader(TableReader):
    """A table or array of costs, in which an empty cell or inf forbids a pair."""

    name = "cost_table"
    problems = ("assignment",)
    kind = detection.COSTS

    def read(self, source: Source, problem: str) -> AssignmentModel:
        if (array := source.array()) is not None:
            return matrix_model(array)
        costs, rows, columns, caption = read_cost_table(source)
        _forbid_marked_pairs(source, costs)
        model = matrix_model(costs, rows, columns, maximise=_is_maximised(source, caption))
        model.objective_unit = unit_of(caption.partition("\n")[0])
        return model


class CostListReader(TableReader):
    """A `worker,job,cost` row for each allowed pair."""

    name = "cost_list"
    problems = ("assignment",)
    kind = detection.PAIRS

    def read(self, source: Source, problem: str) -> AssignmentModel:
        rows, columns, costs, row_labels, column_labels, layout = read_cost_list(source)
        _forbid_marked_pairs(source, costs)
        role = amount_role(layout)
        is_named = role in source.named_columns
        maximise = role == "profit" if is_named else _is_maximised(source, layout.name(role))
        pairs = CostedPairs(rows, columns, costs)
        model = pairs_model(pairs, row_labels, column_labels, maximise=maximise)
        model.objective_unit = unit_of(layout.name(role))
        return model


def _is_maximised(source: Source, caption: str) -> bool:
    """Whether the caption calls the numbers profits. The problem's option overrules that."""
    gains = GAINS | SCORES
    label = next((line for line in caption.split("\n") if mentions(line, gains | UNSIGNED)), None)
    if is_gain(caption):
        label = next(filter(is_gain, caption.split("\n")), caption)
        told = (
            f"The numbers are called {label!r}, so they are maximised unless `maximise` is false."
        )
        source.record(remark=told)
        if not mentions(label, GAINS):
            source.warn(told)
        return True
    if label is not None or mentions(source.name, gains):
        source.warn(
            f"The numbers in {label or source.name!r} may be profits. The strategy assignment "
            "minimises them, and assignment-max maximises them."
        )
    return False


def _forbid_marked_pairs(source: Source, costs: Floats) -> None:
    """-1 is a mark if it stands apart: no other number is negative, zero or a small fraction."""
    if costs.min(initial=0) != -1 or ((costs < 0) & (costs > -1)).any() or costs.max() <= 1:
        return
    if (np.abs(costs) < 1).any():
        source.warn("-1 was read as a negative cost. If it forbids a pair, leave the cell empty.")
    else:
        costs[costs == -1] = np.inf
        source.warn("-1 was read as a forbidden pair, and not as a negative cost.")
