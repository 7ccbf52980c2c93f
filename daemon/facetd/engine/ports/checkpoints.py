"""What the engine needs of the place where checkpoints are kept."""

from typing import Protocol


class CheckpointStore(Protocol):
    """Keeps the one checkpoint of a run."""

    @property
    def interval(self) -> float:
        """The seconds between checkpoints."""

    def load(self) -> bytes | None: ...

    def save(self, data: bytes) -> None:
        """Replace the checkpoint in one step. May raise `OSError`."""

    def set_aside(self) -> None:
        """What `load` gave is damaged."""
