"""What the spelling of the names in a table tells."""

import re
import unicodedata
from collections.abc import Iterable

from facetd.api import Source

_SUMMARY = re.compile(r"(?:(?:grand )?totals?|sum|summe|average|mean):?", re.IGNORECASE)


def is_summary(label: str) -> bool:
    """Whether a row or column with this label adds up the others."""
    return _SUMMARY.fullmatch(label) is not None


def folded(name: str) -> str:
    """Without the differences of letter case and of ways to encode a letter."""
    return unicodedata.normalize("NFKC", name).casefold()


def warn_of_similar_names(source: Source, names: Iterable[str], what: str) -> None:
    first_spellings: dict[str, str] = {}
    for name in names:
        first = first_spellings.setdefault(" ".join(folded(name).rstrip(".").split()), name)
        if first != name:
            source.warn(f"{first!r} and {name!r} were read as different {what}.")
            return
