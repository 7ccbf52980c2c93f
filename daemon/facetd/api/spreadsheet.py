"""Text that is safe to open in a spreadsheet."""

from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@")


def inert_cell(value: Any) -> Any:
    """The value for a CSV file. Text that a spreadsheet would run as a formula gets a quote."""
    if isinstance(value, str) and (
        value.lstrip().startswith(_FORMULA_STARTS) or value.lstrip(" ").startswith(("\t", "\r"))
    ):
        return f"'{value}"
    return value
