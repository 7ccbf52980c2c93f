"""Text that is safe to open in a spreadsheet."""

import re
from typing import Any

_FORMULA = re.compile(r"\s*+[-=+@]| *+[\t\r]")


def inert_cell(value: Any) -> Any:
    """The value for a CSV file. Text that a spreadsheet would run as a formula gets a quote."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
