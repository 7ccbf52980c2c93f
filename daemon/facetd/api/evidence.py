"""What a file's content says about the problem that it holds."""

from dataclasses import dataclass
from enum import IntEnum


class Strength(IntEnum):
    """The problem with the strongest evidence is chosen, if that is at least `SHAPE`."""

    POSSIBLE = 1
    """The file can be read as this problem. It is offered to the user, and never chosen."""
    LIKELY = 2
    """The same, but it is offered first."""
    SHAPE = 3
    """Only the shape of the numbers speaks for it, so the result carries a warning."""
    LABELS = 4
    """A header or labels name its parts, or stated counts fit it."""
    KEYWORDS = 5
    """The format's own keywords state it."""


@dataclass(frozen=True)
class Evidence:
    """One reason to take a file as an instance of `problem`."""

    problem: str
    strength: Strength
    why: str
    """A clause that can follow "because", such as "the header names latitude and longitude"."""
    strategy: str | None = None
    """The strategy to offer, if that is not the problem's default."""
