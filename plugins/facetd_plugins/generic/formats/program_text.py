"""What can be told from the text of an MPS or LP file before it is parsed."""

import itertools
import re
from typing import Literal

from facetd.api import InputError, Source

_LINES = re.IGNORECASE | re.MULTILINE
_MPS_START = re.compile(r"(?:NAME|ROWS|OBJSENSE)\b(?![ \t]*[:,;])", re.IGNORECASE)
_LP_START = re.compile(r"(?:min|max)(?:imi[sz]e|imum)?(?=\s|$)", re.IGNORECASE)
_COMMENTS = re.compile(r"(?:\s*+[*\\].*+)*+\s*+")
_MPS_SECTION = re.compile(r"\n([A-Za-z]+)[ \t]*(?=\n)")
_NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?|(?i:inf(?:inity)?))"
_PAIR = rf"[ \t]++\S++[ \t]++{_NUMBER}"
_FIXED_PAIR = r".{8}  (?=.{0,12}(?:   |[ ]*\n)) *" + _NUMBER
_FIXED = rf"    .{{8}}  {_FIXED_PAIR}(?:[ ]+{_FIXED_PAIR})?"
_ENTRIES = rf"[ \t]*+\S++(?:{_PAIR}){{1,2}}|{_FIXED}"
_SIDES = rf"{_ENTRIES}|(?:{_PAIR}){{1,2}}"
_BOUND = rf"[ \t]*(?i:(?:UP|LO|FX|LI|UI|SC|SI)[ \t].*[ \t]{_NUMBER}|(?:FR|MI|PL|BV)[ \t].*)"
_BAD_LINE = {
    section: re.compile(rf"\n(?!(?:{good}|\*.*|)[ \t]*\n)(.+)")
    for section, good in {
        "COLUMNS": rf"{_ENTRIES}|.*'MARKER'.*",
        "RHS": _SIDES,
        "RANGES": _SIDES,
        "BOUNDS": _BOUND,
    }.items()
}
_SMALL_KEYWORDS = {
    "ROWS": re.compile(r"\n[ \t]*[nlge](?=[ \t])"),
    "COLUMNS": re.compile(r"'(?:marker|intorg|intend)'", re.IGNORECASE),
    "BOUNDS": re.compile(r"\n[ \t]*[A-Za-z][a-z](?=[ \t])"),
}
_UNSUPPORTED = r"^[ \t]*(SOS|SETS|INDICATORS|QCMATRIX|CSECTION|LAZYCONS|lazy constraints)\b[ \t]*$"
_UNSIGNED = r"(?>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
# The first branch uses up right-hand sides, so that the group holds only constants on the left.
_LP_CONSTANT = re.compile(
    rf"[=<>]\s*[-+]?\s*{_UNSIGNED}|(?<![^\s+\-:])(?<!\w[eE][-+])({_UNSIGNED})(?=\s*[-+<>=])"
)
LP_SECTION = r"^[ \t]*(?:s\.?t\.?|subject to|such that|bounds?|bin\w*|gen\w*|int\w*|end)[ \t]*$"


def program_format(source: Source) -> Literal["mps", "lp"] | None:
    comments = _COMMENTS.match(source.text)
    start = comments.end() if comments else 0
    head = source.text[start : start + 4096]
    if _MPS_START.match(head) and re.search(r"^[ \t]*ROWS[ \t]*$", head, _LINES):
        return "mps"
    return "lp" if _LP_START.match(head) else None


def checked_text(source: Source, form: str) -> str:
    """The text up to the keyword that ends it, with its lines where they were."""
    keyword = "ENDATA" if form == "mps" else "End"
    end = re.search(rf"\n[ \t]*{keyword}[ \t]*(?=\n|\\|$)", source.text, re.IGNORECASE)
    if end is None:
        raise InputError(
            f"the file stops before {keyword}, so it may have been cut short",
            f"Copy it again or, if it is whole, add the line {keyword}.",
            line=source.line_at(len(source.text.rstrip())),
        )
    text = f"{source.text[: end.start()]}\n{keyword}\n"
    if found := re.search(_UNSUPPORTED, text, _LINES):
        raise InputError(
            f"the section {found[1]} is not supported",
            "Write it as ordinary linear constraints.",
            line=source.line_at(found.start()),
        )
    if form == "mps":
        text = _with_capital_keywords(text)
        _check_mps_lines(source, text)
    else:
        _check_lp_constants(source, text)
    return text


def _with_capital_keywords(text: str) -> str:
    """HiGHS knows the types of rows and bounds, and markers, only in capitals."""
    parts = _MPS_SECTION.split(text)
    for at in range(1, len(parts), 2):
        if keywords := _SMALL_KEYWORDS.get(parts[at].upper()):
            parts[at + 1] = keywords.sub(lambda found: found[0].upper(), parts[at + 1])
        parts[at] = "\n" + parts[at]
    return "".join(parts)


def _check_mps_lines(source: Source, text: str) -> None:
    """HiGHS reads a word as zero, and `1,5` as one."""
    sections = list(_MPS_SECTION.finditer(text))
    for section, following in itertools.pairwise(sections):
        pattern = _BAD_LINE.get(section[1].upper())
        if pattern and (bad := pattern.search(text, section.end(), following.start() + 1)):
            raise InputError(
                f"{' '.join(bad[1].split())[:60]!r} is not a line of {section[1]}",
                "Give each name its number, with a decimal point.",
                line=source.line_at(bad.start(1)),
            )


def _check_lp_constants(source: Source, text: str) -> None:
    """HiGHS drops a constant on the left of a constraint, and takes `nan` for a number."""
    bare = re.sub(r"\\.*", "", text)
    start = re.search(r"(?<!\S)(?:s\.?t\.?|subject to|such that)(?!\S)", bare, re.IGNORECASE)
    bad = re.search(r"(?<![^\s+\-=<>:])nan(?!\S)", bare, re.IGNORECASE)
    if start and not bad:
        end = re.compile(LP_SECTION, _LINES).search(bare, start.end())
        terms = _LP_CONSTANT.finditer(bare, start.end(), end.start() if end else len(bare))
        bad = next((term for term in terms if term[1] and float(term[1])), None)
    if bad:
        raise InputError(
            f"{bad[0].strip()!r} is not a term with a variable",
            "Give finite numbers, and move constants to the right-hand side.",
            line=bare.count("\n", 0, bad.end()) + 1,
        )
