"""The files of a result, as far as the daemon needs them without the solver's imports."""

import json
from collections.abc import Mapping
from typing import Any

RESULT_FILE = "result.json"
REPORT_FILE = "report.html"
_UNKNOWN = {"problem": "", "strategy": "", "sense": "min"}
"""These are text in every result, even of a run that has failed before they were known."""


def result_text(entries: Mapping[str, Any]) -> str:
    """One key to a line, so that the head of the file is readable however long the tour."""
    filled = {**entries, **{key: entries.get(key) or text for key, text in _UNKNOWN.items()}}
    lines = (f'  "{key}": {json.dumps(value, allow_nan=False)}' for key, value in filled.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"
