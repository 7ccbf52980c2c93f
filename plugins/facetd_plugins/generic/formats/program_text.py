"""Whether a file is MPS or LP, told from its keywords without parsing it."""

import re
from typing import Literal

from facetd.api import Source
from facetd_plugins.generic.formats.caching import once_per_source

_HEAD = 8192
_SENSE = r"(?:min|max)(?:imi[sz]e|imum)?"
_COMMENTS = re.compile(r"(?:\s*+[*\\].*+)*+\s*+")
_MPS_START = re.compile(r"(?:NAME|ROWS|OBJSEN(?:SE)?|OBJNAME)(?!\S)", re.IGNORECASE)
_MPS_ROWS = re.compile(
    r"^[ \t]*ROWS[ \t]*\n(?:\s*+\*.*+)*+\s*+(?:[NLGE][ \t]+\S|COLUMNS$)",
    re.IGNORECASE | re.MULTILINE,
)
_LP_START = re.compile(rf"(?:{_SENSE}|subject to)(?![^\s\\:])", re.IGNORECASE)
_LP_OBJECTIVE = re.compile(
    rf"(?:min|max)imi[sz]e[ \t]*\n(?![^\n,]*+,[^\n,]*+,)"
    rf"|{_SENSE}\s++[^\s:,;]++:\s++-?[\d. ]*+[a-z]\S*+ [-+] ",
    re.IGNORECASE,
)
_LP_SECTION = re.compile(
    r"\n[ \t]*+(?:(?:subject[ \t]+to|such[ \t]+that|s\.?t\.?)(?![^\s:\\])[^<>=]{0,4096}+[<>=]"
    r"|(?:subject to|bounds|binary|binaries|generals?|end)[ \t]*(?:[\n\\]|\Z))",
    re.IGNORECASE,
)
_C_COMMENTS = re.compile(r"(?:\s*+(?:/\*(?s:.*?)\*/|//.*+))*+\s*+")
_LP_SOLVE_OBJECTIVE = re.compile(rf"{_SENSE}[ \t]*:[^;:<>=]*+;", re.IGNORECASE)
_LP_SOLVE_ROW = re.compile(r"[<>=][^;\n]{1,200};")


@once_per_source
def program_format(source: Source) -> Literal["mps", "lp", "lp_solve"] | None:
    """The format of a program, even if it is damaged; None for any other file.

    A first word such as `name` or `min` may head a table, so a second keyword must bear it out.
    """
    text = source.text
    start = _after(_COMMENTS, text)
    if _MPS_START.match(text, start):
        has_rows = _MPS_ROWS.search(text[start : start + _HEAD])
        return "mps" if has_rows or source.suffix == ".mps" else None
    objective = _LP_SOLVE_OBJECTIVE.match(text, _after(_C_COMMENTS, text))
    if objective and (source.suffix == ".lp" or _LP_SOLVE_ROW.search(text, objective.end())):
        return "lp_solve"
    if source.suffix == ".lp" and source.head.lstrip().startswith(("/*", "//")):
        return "lp_solve"
    if _LP_START.match(text, start) and (
        source.suffix == ".lp"
        or _LP_OBJECTIVE.match(text, start)
        or _LP_SECTION.search(text, start)
    ):
        return "lp"
    return None


def _after(comments: re.Pattern[str], text: str) -> int:
    found = comments.match(text)
    return found.end() if found else 0
