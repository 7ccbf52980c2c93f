"""The files that hold set partitioning, packing or covering."""

from facetd.api import Reader, Source
from facetd_plugins.set_partitioning.building import MATRIX_PROBLEMS, uniform_model
from facetd_plugins.set_partitioning.model import SetModel
from facetd_plugins.set_partitioning.orlib import is_by_row, is_orlib, read_orlib


class OrLibraryReader(Reader):
    """OR-Library files, by column (spp, rail) or by row (scp)."""

    name = "orlib"
    problems = MATRIX_PROBLEMS

    def recognises(self, source: Source) -> bool:
        return is_orlib(source)

    def suggests(self, source: Source) -> tuple[str, ...]:
        covers = source.name.lower().startswith(("rail", "scp")) or is_by_row(source)
        return ("set-covering",) if covers else ("set-partitioning",)

    def read(self, source: Source, problem: str) -> SetModel:
        file = read_orlib(source)
        return uniform_model(problem, file.costs, file.by_column, file.row_count)
