"""What the spelling of the names in a table tells."""

import re
import unicodedata
from collections.abc import Iterable

from facetd.api import InputError, Source

_SUMMARY = re.compile(
    r"(?:(?:grand |sub[ -]?|row |column )?totals?|sum|summe|gesamt(?:ergebnis|summe)?|totaal|totale"
    r"|average|avg|mean)(?: ?[(\[].*[)\]])?:?",
    re.IGNORECASE,
)
_MISSING = re.compile(r"#?n/?a|<na>|nan|null|none", re.IGNORECASE)
_REMARK = re.compile(r"(?:note|comment|remark|description)s?", re.IGNORECASE)
_UNIT = re.compile(r"[(\[]\s*([kcm]?m|mi|ft|k?g|t|lbs?|m?l)\s*[)\]]", re.IGNORECASE)


def is_summary(label: str) -> bool:
    """Whether a row or column with this label adds up the others."""
    return _SUMMARY.fullmatch(label) is not None


def is_grand_total(*names: str) -> bool:
    """Whether the two names in a row of a list are those that pandas gives its margins."""
    return all(name.lower() == "all" for name in names)


def is_missing(cell: str) -> bool:
    """Whether this is what R, pandas, a database or a spreadsheet writes for no value."""
    return _MISSING.fullmatch(cell) is not None


def heads_remarks(cell: str) -> bool:
    return _REMARK.fullmatch(cell) is not None


def refuse_mixed_units(cells: Iterable[str], line: int) -> None:
    """For headers of amounts that are compared or added up."""
    units = sorted({unit[1].lower() for cell in cells if (unit := _UNIT.search(cell))})
    if len(units) > 1:
        raise InputError(f"the units differ: {' and '.join(units)}", "Use one.", line=line)


def folded(name: str) -> str:
    """Without the differences of letter case and of ways to encode a letter."""
    return unicodedata.normalize("NFKC", name).casefold()


def warn_of_similar_names(source: Source, names: Iterable[str], what: str) -> None:
    first_spellings: dict[str, str] = {}
    for name in names:
        if is_missing(name):
            source.warn(f"{name!r} was read as one of the {what}, not as an empty cell.")
        first = first_spellings.setdefault(" ".join(folded(name).rstrip(".").split()), name)
        if first != name:
            source.warn(f"{first!r} and {name!r} were read as different {what}.")
            return
