"""What a peer reports."""

from typing import NamedTuple


class Answer(NamedTuple):
    seconds: float
    """CPU time. At the limit it is what the peer got of a core, so load cannot flatter us."""
    optimum: float | None
    """None if the instance is infeasible or was not solved."""
