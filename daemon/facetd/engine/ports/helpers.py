"""What the coordinator and its helpers exchange, whatever carries it."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class Task:
    ticket: int
    payload: bytes
    """Packed data."""
    model: bytes | None = None
    """Pickled. A helper gets each model once, and keeps it."""


@dataclass(frozen=True)
class Reply:
    ticket: int
    payload: bytes = b""
    error: str | None = None
    """A component has failed, which fails the job."""


class HelperPool(Protocol):
    """The helpers of one job. Each passes its tasks in order to a `Helper` of its own."""

    def members(self) -> Sequence[Hashable]:
        """The helpers that take tasks now. One that leaves still answers the tasks that it has."""

    def send(self, member: Hashable, task: Task) -> None:
        """Send the task at once, even if the member is still busy."""

    def receive(self, timeout: float) -> Sequence[tuple[Hashable, Reply | None]]:
        """Replies, after waiting at most so long for one.

        None says that a member is lost with all its tasks and state. Its name is not used again.
        """
