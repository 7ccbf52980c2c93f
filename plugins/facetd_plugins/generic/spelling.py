"""Names in a table that were probably meant to be the same."""

import unicodedata
from collections.abc import Iterable

from facetd.api import Source


def warn_of_similar_names(source: Source, names: Iterable[str], what: str) -> None:
    first_spellings: dict[str, str] = {}
    for name in names:
        folded = unicodedata.normalize("NFKC", name).casefold()
        first = first_spellings.setdefault(" ".join(folded.rstrip(".").split()), name)
        if first != name:
            source.warn(f"{first!r} and {name!r} were read as different {what}.")
            return
