"""What every `Source` has, whether its content is a file or an object in memory."""

from collections.abc import Iterable, Mapping

from facetd.api import InputError, Table
from facetd.intake.options import IntakeOptions, advice, too_many_columns

# A node on no edge takes no room in a file, so a count may pass its length while that costs little.
_HARMLESS_COUNT = 1_000_000


class SourceBase:
    """Keeps the limits on a source's size, and all that readers have said of it."""

    def __init__(self, name: str, options: IntakeOptions) -> None:
        self.name = name
        self.text = ""
        self.sha256: str | None = None
        self.container: str | None = None
        """What held the table, such as `CSV`. It is the format unless a reader records one."""
        self.named_columns = options.columns
        self.warnings: list[str] = []
        self.format: str | None = None
        self.columns: dict[str, str] = {}
        self.passed_over: list[str] = []
        self.remarks: list[str] = []
        self._options = options

    def check_dimension(self, size: int, what: str, line: int | None = None) -> None:
        if size < 0:
            raise InputError(f"{what} is negative: {size}", "Correct it.", line=line)
        if size > self._options.max_dimension:
            raise InputError(
                f"{what} is {size:,}, and the limit is {self._options.max_dimension:,}",
                f"If that is meant, {advice('max_dimension', size)}.",
                line=line,
            )
        if self.text and size > max(len(self.text), _HARMLESS_COUNT):
            raise InputError(
                f"{what} is {size:,}, more than a file of {len(self.text):,} characters can list",
                "Correct it, leaving out unused numbers, or copy the file again.",
                line=line,
            )

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def record(
        self,
        *,
        format: str | None = None,
        columns: Mapping[str, str] | None = None,
        passed_over: Iterable[str] = (),
        remark: str | None = None,
    ) -> None:
        self.format = format or self.format
        self.columns |= columns or {}
        used = set(self.columns.values())
        unused = dict.fromkeys([*self.passed_over, *passed_over])
        self.passed_over = [column for column in unused if column not in used]
        if remark and remark not in self.remarks:
            self.remarks.append(remark)

    def _checked(self, table: Table) -> Table:
        if table.shape[0] == 0:
            raise InputError("the table is empty", "Save the sheet that holds the data.")
        self.check_dimension(table.shape[0], "the number of rows")
        self.check_dimension(table.shape[1], "the number of columns")
        if table.shape[1] > self._options.max_columns:
            raise too_many_columns(self._options, int(table.lines[table.lengths.argmax()]))
        return table
