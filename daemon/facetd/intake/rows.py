"""Rows of text cells, and which of them are titles, comments or units and not the table's own."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from itertools import compress, repeat
from typing import NamedTuple

import numpy as np

from facetd.api import Keys
from facetd.intake.numerals import is_number

CELL_END = "\0"
"""Decoding refuses this character, so no cell holds it."""
_PADDING = " \t\n\xa0\u202f\u2009\u3000\u200b\ufeff"
_MOST_ACCENTS = 100
_SIGNS = re.compile(rf"[^\0-\x7f\w][^\0-\x7f\w]{{{_MOST_ACCENTS},}}")
_COMMENT_OR_FENCE = ("# ", "```")
_MARKDOWN_RULE = re.compile(":?---+:?(?:\0:?---+:?)*+")
_UNIT = re.compile(
    r"[(\[]\D*[)\]]|[$€£¥%°]|[kcm]?m|mi|miles|ft|k?g|t|lbs?|l|h|hours|min|minutes|s|sec|days"
    r"|deg|degrees|eur|usd|gbp|chf",
    re.IGNORECASE,
)


class Rows(NamedTuple):
    lines: Sequence[int]
    cells: list[str]
    """Those of each row, joined by `CELL_END`."""
    title: str = ""
    """The name of the sheet that they are on."""


def tidied(texts: list[str]) -> list[str]:
    """Without padding, and with accents composed, so that names that look the same are equal."""
    whole = CELL_END.join(["", *texts, ""])
    if not whole.isascii():
        texts = _composed(texts, whole)
    if any(f"\0{pad}" in whole or f"{pad}\0" in whole for pad in _PADDING if pad in whole):
        return [
            CELL_END.join(map(str.strip, text.split(CELL_END), repeat(_PADDING))) for text in texts
        ]
    return texts


def _composed(texts: list[str], whole: str) -> list[str]:
    """Composing takes time quadratic in the accents on one letter, so a heap of them is cut."""
    if _SIGNS.search(whole):
        texts = [_SIGNS.sub(_without_heap, text) for text in texts]
    elif unicodedata.is_normalized("NFC", whole):
        return texts
    return [unicodedata.normalize("NFC", text) for text in texts]


def _without_heap(signs: re.Match[str]) -> str:
    has_accents = any(unicodedata.category(sign)[0] == "M" for sign in set(signs[0]))
    return signs[0][:_MOST_ACCENTS] if has_accents else signs[0]


def filled_rows(texts: list[str], spans: Keys) -> Keys:
    """The rows that are not blank, comments or titles. `spans` counts cells without empty ends."""
    kept = spans > 0
    for index in np.flatnonzero(spans == 1).tolist():
        kept[index] = not texts[index].lstrip(CELL_END).startswith(_COMMENT_OR_FENCE)
    rows = np.flatnonzero(kept)
    return rows[_count_titles(map(texts.__getitem__, rows)) :]


def without_header_extras(rows: Rows, body: Keys, margin: int, warn: Callable[[str], None]) -> Keys:
    """Drops a Markdown rule or a row of units below the header."""
    texts = rows.cells
    if len(body) > 2 and _MARKDOWN_RULE.fullmatch(texts[body[1]].strip(CELL_END)):
        body = np.delete(body, 1)
    if len(body) > 2 and _has_units(*(texts[at][margin:].split(CELL_END) for at in body[:3])):
        warn(f"Line {rows.lines[body[1]]} was taken as a row of units, and skipped.")
        body = np.delete(body, 1)
    return body


def row_like_a_comment(texts: list[str], body: Keys) -> int | None:
    """The first one. A header does not count, since NumPy writes it so."""
    for index in body.tolist():
        cells = texts[index].lstrip(CELL_END)
        if cells.startswith("# ") and (
            index > body[0] or any(map(is_number, cells.split(CELL_END)))
        ):
            return index
    return None


def _has_units(header: list[str], units: list[str], below: list[str]) -> bool:
    """Only a row without a label can be one of units: with one, it may be a row that is wrong."""
    named = [cell for cell in units[1:] if cell not in ("", "-")]
    if units[0].lower() not in ("", "-", "unit", "units") or not all(map(_UNIT.fullmatch, named)):
        return False
    heads = header[1 : len(units)]
    if any(map(is_number, header)) or not all(compress(heads, units[1:])):
        return False
    # Dashes alone forbid pairs, unless the rows below have labels.
    is_labelled = below[0] not in ("", "-") and not is_number(below[0])
    return below[0] not in named if named else is_labelled


def _first_filled(cells: str) -> int:
    return len(cells) - len(cells.lstrip(CELL_END))


def _count_titles(rows: Iterable[str]) -> int:
    above = ""
    for index, row in enumerate(rows):
        content = row.strip(CELL_END)
        if CELL_END in content or is_number(content):
            # The header of a single column of costs is one cell too, right of the row labels.
            heads_column = (
                content.count(CELL_END) == 1
                and is_number(content.partition(CELL_END)[2])
                and _first_filled(above) == _first_filled(row) + 1
            )
            return index - heads_column
        above = row
    return 0
