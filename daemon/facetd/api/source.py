"""What a reader is given. Bad content raises `InputError`, with its line; lines count from 1."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from facetd.api.arrays import Floats, Indices


class Table(Protocol):
    """Rows of cells from delimited text, a workbook, an array, or the records in JSON or XML.

    Blank rows, blank columns at either side, and titles of one cell above the table are left
    out. A header is an ordinary row. Cells are trimmed, and short rows end in empty cells.
    """

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""

    @property
    def lines(self) -> Indices:
        """The line of the file on which each row starts."""

    @property
    def lengths(self) -> Indices:
        """How many cells each row was written with, which tells a cut row from empty cells."""

    @property
    def delimiter(self) -> str:
        """What separates the cells: a space for any white space, empty if the file is not text."""

    @property
    def title(self) -> str:
        """The titles that were left out above the table and the name of its sheet, a line each."""

    def row(self, index: int) -> list[str]:
        """The cells of a row, up to the last one that is filled."""

    def column(self, index: int, rows: slice = slice(None)) -> list[str]:
        """The cells of a column."""

    def is_number(self, cell: str) -> bool:
        """Whether a cell's text is a number or infinity, with either decimal mark."""

    def numbers(
        self,
        rows: slice,
        columns: slice | Sequence[int],
        *,
        empty: float | None = None,
        infinite: bool = False,
    ) -> Floats:
        """A block of cells as a new matrix, as exact as `Source.numbers`.

        Empty cells and lone dashes become `empty`, or are refused if that is None; `infinite`
        allows `inf`. The decimal mark is worked out from the block, so convert related columns in
        one call.
        """


class Source(Protocol):
    """An input file, decompressed and decoded. Offsets are positions in `text`."""

    @property
    def name(self) -> str:
        """The file's name, without its folder."""

    @property
    def suffix(self) -> str:
        """The extension in lower case, without that of compression: `.tsp` for `A.TSP.gz`."""

    @property
    def text(self) -> str:
        """The content, with every line end as a line feed. Empty for a workbook or an array."""

    @property
    def head(self) -> str:
        """The first few thousand characters of `text`, for recognising a format."""

    @property
    def named_columns(self) -> Mapping[str, str | int]:
        """The user's `input.columns`: for a role such as `x`, a header or a position from 1.

        The run is refused unless the reader passes each of these roles to `record`.
        """

    def line_at(self, offset: int) -> int:
        """The line that holds an offset."""

    def numbers(
        self, start: int = 0, end: int | None = None, *, tag: str = "", infinite: bool = False
    ) -> Floats:
        """The numbers between two offsets, separated by any white space and correctly rounded.

        Words, NaN and whole numbers beyond 2^53 are refused, and so is infinity unless `infinite`
        is set. With a letter as `tag`, only the lines that have it as their first word are read,
        as for the `e` lines of DIMACS.
        """

    def number_lines(self, start: int = 0, end: int | None = None, *, tag: str = "") -> Indices:
        """The line of each number that `numbers` gives for the same arguments."""

    def preview(self) -> Table | None:
        """At least the first few dozen rows of `table`, cheaply; None if there is no table.

        Of very wide text it keeps the first 10,000 columns, and it shortens very long cells.
        """

    def table(self) -> Table:
        """The content as a table."""

    def array(self) -> Floats | None:
        """The content of a `.npy` file, which may hold infinities; None for any other file."""

    def check_dimension(self, size: int, what: str, line: int | None = None) -> None:
        """Refuse a stated count, such as `DIMENSION`, that is negative or too large for the file.

        Call it before allocating anything of that size.
        """

    def warn(self, message: str) -> None:
        """Add a warning to the result."""

    def record(
        self,
        *,
        format: str | None = None,
        columns: Mapping[str, str] | None = None,
        passed_over: Iterable[str] = (),
        remark: str | None = None,
    ) -> None:
        """Add to the result's `reading`, which tells the user how the file was understood.

        `format` is the format's usual name, `columns` gives the column that served in each role,
        and `passed_over` those that served in none. A `remark` is a sentence on a choice that is
        too sure to need a warning.
        """
