"""Remedies for a name that is not known."""

import difflib
from collections.abc import Iterable


def nearest(name: str, known: Iterable[str], likeness: float = 0.8) -> str | None:
    """The known name that this one is most likely a slip for."""
    by_folded = {choice.lower(): choice for choice in sorted(known)}
    near = difflib.get_close_matches(name.lower(), by_folded, 1, likeness)
    return by_folded[near[0]] if near else None


def suggest(name: str, known: Iterable[str]) -> str:
    """The nearest known name if one is near, or else all of them."""
    choices = sorted(set(known))
    if near := nearest(name, choices, likeness=0.6):
        return f"Did you mean '{near}'?"
    return f"Choose from: {', '.join(choices)}." if choices else ""
