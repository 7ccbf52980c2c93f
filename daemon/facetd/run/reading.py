"""The `reading` of a result: how its input was understood."""

from collections.abc import Sequence
from typing import Any

from facetd.api import Evidence, InputError, Model, Reader
from facetd.intake.base import SourceBase
from facetd.spelling import suggest


def reading_of(
    source: SourceBase | None,
    reader: Reader | None = None,
    problem: str | None = None,
    why: str | None = None,
    model: Model | None = None,
    *,
    choices: Sequence[Evidence] = (),
) -> dict[str, Any]:
    """All that is known so far. A model that was made from arrays has no source."""
    name = reader.name if reader else None
    return {
        "format": (source.format or source.container or name) if source else "model",
        "reader": name,
        "problem": problem,
        "why": why,
        "columns": dict(source.columns) if source else {},
        "passed_over": list(source.passed_over) if source else [],
        "remarks": list(source.remarks) if source else [],
        "unit": model.objective_unit if model else None,
        "choices": [
            {"strategy": choice.strategy or choice.problem, "why": choice.why} for choice in choices
        ],
    }


def refuse_unused_roles(source: SourceBase, reader: Reader) -> None:
    """A user who has named a column must not get the answer to a question without it."""
    for role, column in source.named_columns.items():
        if role not in source.columns:
            raise InputError(
                f"the column {column!r} is named as {role!r}, but the file was read as "
                f"{reader.name}, which has no use for that",
                suggest(role, source.columns) if source.columns else "Leave it out.",
            )
