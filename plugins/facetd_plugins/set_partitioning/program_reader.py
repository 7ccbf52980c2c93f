"""The reader of set partitioning, packing and covering from MPS and LP files."""

from collections.abc import Iterable

from facetd.api import Evidence, Reader, Source, Strength
from facetd_plugins.generic.formats.program_files.reading import read_program
from facetd_plugins.generic.formats.program_text import program_format
from facetd_plugins.set_partitioning.kinds import MATRIX_PROBLEMS
from facetd_plugins.set_partitioning.model import SetModel
from facetd_plugins.set_partitioning.programs import is_set_partitioning, program_model


class SetProgramReader(Reader):
    """MPS and LP files whose variables are binary and whose rows, but for a few, are sets."""

    name = "set_program"
    problems = MATRIX_PROBLEMS
    expects = "an MPS or LP file with binary variables"

    def recognises(self, source: Source) -> bool:
        return program_format(source) is not None

    def suggests(self, source: Source) -> tuple[str, ...]:
        return ("set-partitioning",) if is_set_partitioning(read_program(source)) else ("mip",)

    def evidence(self, source: Source) -> Iterable[Evidence]:
        if is_set_partitioning(read_program(source)):
            why = "the program's variables are binary, and each is in a row that adds up to 1"
            yield Evidence("set-partitioning", Strength.KEYWORDS, why)

    def read(self, source: Source, problem: str) -> SetModel:
        return program_model(read_program(source), problem)
