"""Remedies for a name that is not known."""

import difflib
from collections.abc import Iterable


def suggest(name: str, known: Iterable[str]) -> str:
    """The nearest known name if one is near, or else all of them."""
    by_folded = {choice.lower(): choice for choice in sorted(known)}
    if near := difflib.get_close_matches(name.lower(), by_folded, n=1):
        return f"Did you mean '{by_folded[near[0]]}'?"
    return f"Choose from: {', '.join(by_folded.values())}." if by_folded else ""
