"""What a peer reports."""

from typing import NamedTuple


class Answer(NamedTuple):
    seconds: float
    """CPU time, or the limit if the instance was not solved."""
    optimum: float | None
    """None if the instance is infeasible or was not solved."""
