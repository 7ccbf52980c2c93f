"""The files that hold set partitioning, packing or covering."""

from collections.abc import Iterable

from facetd.api import Evidence, Reader, Source, Strength
from facetd_plugins.set_partitioning.building import uniform_model
from facetd_plugins.set_partitioning.kinds import MATRIX_PROBLEMS
from facetd_plugins.set_partitioning.model import SetModel
from facetd_plugins.set_partitioning.orlib import fits_a_layout, is_by_row, is_orlib, read_orlib
from facetd_plugins.set_partitioning.set_table import read_set_table
from facetd_plugins.tables import detection
from facetd_plugins.tables.reader import TableReader
from facetd_plugins.tables.vocabulary import is_gain, unit_of


class OrLibraryReader(Reader):
    """OR-Library files, by column (spp, rail) or by row (scp)."""

    name = "orlib"
    problems = MATRIX_PROBLEMS
    expects = "an OR-Library file"

    def recognises(self, source: Source) -> bool:
        """A file that only starts like one is left to a layout whose counts it fits."""
        return is_orlib(source) and (fits_a_layout(source) or not detection.fits_its_counts(source))

    def evidence(self, source: Source) -> Iterable[Evidence]:
        """The layout by column serves both problems, and the library's names tell them apart."""
        name, why = source.name.lower(), "it has the layout of the OR-Library's sets"
        if name.startswith(("rail", "scp")) or is_by_row(source):
            return detection.set_evidence(Strength.LABELS, why, "set-covering")
        strength = Strength.LABELS if name.startswith("spp") else Strength.SHAPE
        return detection.set_evidence(strength, why)

    def read(self, source: Source, problem: str) -> SetModel:
        file = read_orlib(source)
        source.record(format=f"OR-Library sets, by {'row' if file.is_by_row else 'column'}")
        return uniform_model(problem, file.costs, file.by_column, file.row_count)


class SetTableReader(TableReader):
    """A `column,cost,rows…` list, or a 0-1 matrix with costs."""

    name = "set_table"
    problems = MATRIX_PROBLEMS
    kind = detection.SETS

    def recognises(self, source: Source) -> bool:
        return not OrLibraryReader().recognises(source) and super().recognises(source)

    def read(self, source: Source, problem: str) -> SetModel:
        costs, by_column, columns, rows, label = read_set_table(source)
        maximises = is_gain(label) and "cost" not in source.named_columns
        if maximises and problem != "set-packing":
            source.warn(f"The numbers are called {label!r}, so they are maximised.")
        model = uniform_model(
            problem,
            costs,
            by_column,
            len(rows),
            sense="max" if maximises else None,
            column_labels=columns,
            row_labels=rows,
        )
        model.objective_unit = unit_of(label)
        return model
