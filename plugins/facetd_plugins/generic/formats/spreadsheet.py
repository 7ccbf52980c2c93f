"""Solutions as CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)
    return table.getvalue()


def as_text(label: Any) -> Any:
    """A spreadsheet would run a label that starts like a formula."""
    if isinstance(label, str) and label.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{label}"
    return label
