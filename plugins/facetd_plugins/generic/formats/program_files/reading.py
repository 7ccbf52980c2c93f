"""The program in an MPS or LP file."""

import re

from facetd.api import InputError, Source
from facetd_plugins.generic.formats.caching import once_per_source
from facetd_plugins.generic.formats.program import Program
from facetd_plugins.generic.formats.program_text import program_format

_UNUSUAL_BLANK = re.compile(r"[^\S\x00-\x7f]|[\u200b\ufeff]")


@once_per_source
def read_program(source: Source) -> Program:
    """Also tells the source how the file was read. Raises `InputError` for what is not read."""
    # Every command loads this module, and few need the parsers.
    from facetd_plugins.generic.formats.program_files import lp, lp_solve, mps

    readers = {"mps": mps.read_mps, "lp": lp.read_lp, "lp_solve": lp_solve.read_lp_solve}
    form = program_format(source)
    if form is None:
        raise InputError(
            "the file starts like neither MPS nor LP",
            "Begin with NAME or ROWS, or with Minimize or Maximize.",
            line=1,
        )
    text = source.text if source.text.isascii() else _UNUSUAL_BLANK.sub(" ", source.text)
    draft = readers[form](text.encode() + b"\n")
    source.check_dimension(len(draft.costs), "the number of variables")
    program = draft.program()
    source.record(
        format="LP (lp_solve)" if form == "lp_solve" else form.upper(),
        passed_over=draft.passed_over,
    )
    for remark in draft.remarks:
        source.record(remark=remark)
    for warning in draft.words.warnings:
        source.warn(warning)
    return program


def compile_kernels() -> None:
    """Reach the reader's kernels, so that warming up stores them."""
    from facetd_plugins.generic.formats.program_files.lp_tokens import LpTokens

    LpTokens(b"min x\n")
