"""The files that hold set partitioning, packing or covering."""

from facetd.api import Reader, Source
from facetd_plugins.generic.formats.program_text import program_format
from facetd_plugins.set_partitioning.building import uniform_model
from facetd_plugins.set_partitioning.model import MATRIX_PROBLEMS, SetModel
from facetd_plugins.set_partitioning.orlib import is_by_row, is_orlib, read_orlib
from facetd_plugins.set_partitioning.tables import (
    has_set_header,
    is_set_table,
    read_set_table,
    rows_for_detection,
)


class OrLibraryReader(Reader):
    """OR-Library files, by column (spp, rail) or by row (scp)."""

    name = "orlib"
    problems = MATRIX_PROBLEMS

    def recognises(self, source: Source) -> bool:
        return is_orlib(source)

    def suggests(self, source: Source) -> tuple[str, ...]:
        covers = source.name.lower().startswith(("rail", "scp")) or is_by_row(source)
        return ("set-covering",) if covers else _guess_partitioning(source)

    def read(self, source: Source, problem: str) -> SetModel:
        file = read_orlib(source)
        return uniform_model(problem, file.costs, file.by_column, file.row_count)


class SetTableReader(Reader):
    """A `column,cost,rows…` list, or a 0-1 matrix with costs."""

    name = "set_table"
    problems = MATRIX_PROBLEMS

    def recognises(self, source: Source) -> bool:
        table = rows_for_detection(source)
        return table is not None and is_set_table(table) and program_format(source) is None

    def suggests(self, source: Source) -> tuple[str, ...]:
        table = rows_for_detection(source)
        return _guess_partitioning(source) if table is not None and has_set_header(table) else ()

    def read(self, source: Source, problem: str) -> SetModel:
        costs, by_column, columns, rows = read_set_table(source)
        return uniform_model(
            problem, costs, by_column, len(rows), column_labels=columns, row_labels=rows
        )


def _guess_partitioning(source: Source) -> tuple[str, ...]:
    """The same data serve covering and packing, and a wrong guess tends to end as `infeasible`."""
    if not source.name.lower().startswith("spp"):
        source.warn(
            "This was taken as set-partitioning, which covers each row exactly once. For at least "
            "once use the strategy set-covering, and for at most once set-packing."
        )
    return ("set-partitioning",)
