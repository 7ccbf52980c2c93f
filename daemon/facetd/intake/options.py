"""The `input:` section of a strategy."""

from typing import Literal

from pydantic import BaseModel, ByteSize, ConfigDict, PositiveInt, field_validator

from facetd.api import InputError


class IntakeOptions(BaseModel):
    """How to read a file where it does not say so itself, and how large it may be."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    encoding: str | None = None
    """The encoding of files that are not marked as Unicode, such as `cp1250`."""
    delimiter: str | None = None
    """What separates the cells of a table: one character, `tab` or `space`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark."""
    sheet: PositiveInt | str | None = None
    """The sheet of a workbook, by name or by position from 1."""
    columns: dict[str, PositiveInt | str] = {}
    """Which column is what, by header or by position from 1, as in `{x: east, label: 1}`."""
    max_file_size: ByteSize = ByteSize(2 * 10**9)
    """The largest file, such as `2GB`."""
    max_decompressed_size: ByteSize = ByteSize(2 * 10**9)
    """The most that a compressed file, a workbook or a table's numbers may expand to."""
    max_dimension: PositiveInt = 100_000_000
    """The largest count of nodes, rows or columns."""
    max_columns: PositiveInt = 2_000_000
    """The most cells in one row of a table."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "ascii")
        except LookupError:
            raise ValueError(f"{encoding!r} is not an encoding, as cp1250 or utf-8 are") from None
        return encoding

    @field_validator("delimiter")
    @classmethod
    def _one_character(cls, delimiter: str | None) -> str | None:
        if delimiter is None:
            return None
        delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(delimiter, delimiter)
        if len(delimiter) != 1 or delimiter in '"\r\n':
            raise ValueError("a delimiter is tab, space, or one character other than a quote")
        return delimiter


def advice(option: str, value: object) -> str:
    """The words with which a message points to an option."""
    return f"set `input: {{{option}: {value}}}` in the strategy"


def too_many_columns(options: IntakeOptions, line: int) -> InputError:
    return InputError(
        f"the row has more than {options.max_columns:,} cells",
        f"Check that the file has its line breaks. If it is meant, {advice('max_columns', 'N')}.",
        line=line,
    )
