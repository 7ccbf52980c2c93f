"""What a reader is given."""

from typing import Protocol


class Table(Protocol):
    """Rows of cells."""


class Source(Protocol):
    """An input file, decompressed and decoded."""

    @property
    def name(self) -> str: ...

    @property
    def text(self) -> str: ...

    def table(self) -> Table: ...

    def warn(self, message: str) -> None: ...
