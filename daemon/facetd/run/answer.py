"""A solution in the user's own labels, as positions, and as a table, for any model.

The model describes its solution once more with a stand-in for each label. Wherever a stand-in
turns up, in the description or in a file, there is a label, and it is known which one.
"""

import json
from collections import ChainMap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from facetd.api import Model, Problem, Solution
from facetd.intake.labels import Originals, plain
from facetd.registry import describe_exception
from facetd.run.blame import blaming

_MARK = "\ue000"
"""A character for private use, which starts a stand-in."""

Lookup = Callable[[Sequence[Any], int], Originals]


@dataclass
class StandIns:
    """What the stand-ins of one model stand for."""

    sides: list[Originals] = field(default_factory=list)

    def add(self, originals: Originals) -> list[str]:
        """Stand-ins for another list of labels. They sort in its order."""
        self.sides.append(originals)
        prefix = f"{_MARK}{len(self.sides) - 1}:"
        return [f"{prefix}{place:09}" for place in range(len(originals.objects))]

    def replaced(self, value: Any, *, by_position: bool = False) -> Any:
        """`value` with the label, or its position, for each stand-in at any depth."""
        if isinstance(value, list):
            return [self.replaced(member, by_position=by_position) for member in value]
        if isinstance(value, dict):
            pairs = ([key, member] for key, member in value.items())
            return dict(self.replaced(pair, by_position=by_position) for pair in pairs)
        if not is_stand_in(value):
            return value
        side, _, place = value[1:].partition(":")
        objects, positions = self.sides[int(side)]
        return (positions if by_position else objects)[int(place)]


def is_stand_in(value: Any) -> bool:
    return isinstance(value, str) and value.startswith(_MARK)


def first_table(files: dict[str, Any]) -> str | None:
    return next((text for name, text in files.items() if name.endswith(".csv")), None)


def picture_or_warning(model: Model, solution: Solution) -> tuple[str | None, list[str]]:
    """The markup for the report, if there is a drawing, and a warning if drawing has failed."""
    from facetd.report.pictures import picture_of

    try:
        drawing = model.drawing(solution)
        return None if drawing is None else picture_of(drawing), []
    except (Exception, SystemExit) as error:
        return None, [f"the report has no picture: {describe_exception(error)}"]


class Answer:
    """Works out each view when it is first asked for. A pickle holds them all, and no model."""

    def __init__(
        self, definition: Problem, model: Model, solution: Solution, lookup: Lookup | None = None
    ) -> None:
        self._definition, self._model, self._solution = definition, model, solution
        self._lookup = lookup

    def __getstate__(self) -> dict[str, Any]:
        views = "stand_ins", "description", "table", "picture"
        return {name: getattr(self, name) for name in views}

    @cached_property
    def stand_ins(self) -> StandIns:
        return self._relabelled[1]

    @cached_property
    def description(self) -> dict[str, Any] | None:
        """The `solution` with stand-ins, or None if the model does not name things by labels."""
        if (model := self._relabelled[0]) is None:
            return None
        try:
            text = json.dumps(model.describe(self._solution), default=json_form, ensure_ascii=False)
        except Exception:  # A model may need its labels to be numbers.
            return None
        description: dict[str, Any] = json.loads(text, parse_constant=lambda _: None)
        has_members = any(isinstance(entry, list) and entry for entry in description.values())
        return description if _MARK in text or not has_members else None

    @cached_property
    def table(self) -> str | None:
        """The solution's CSV file with stand-ins."""
        if (model := self._relabelled[0]) is None or self.description is None:
            return None
        try:
            return first_table(model.files(self._solution))
        except Exception:  # The description then serves as the table.
            return None

    @cached_property
    def picture(self) -> tuple[str | None, list[str]]:
        return picture_or_warning(self._model, self._solution)

    @cached_property
    def _relabelled(self) -> tuple[Model | None, StandIns]:
        stand_ins = StandIns()

        def rename(labels: Sequence[Any]) -> list[str]:
            if self._lookup is None:
                return stand_ins.add(Originals(labels, range(len(labels))))
            return stand_ins.add(self._lookup(labels, len(stand_ins.sides)))

        with blaming(f"the problem {self._definition.name}"):
            return self._definition.relabelled(self._model, rename), stand_ins


def in_model_labels(
    description: dict[str, Any], definition: Problem, model: Model, lookup: Lookup
) -> dict[str, Any]:
    """The way back from a `solution` that has the JSON form of the user's objects."""
    sides: list[dict[str, Any]] = []

    def collect(labels: Sequence[Any]) -> Sequence[Any]:
        written = (json.dumps(plain(each)) for each in lookup(labels, len(sides)).objects)
        sides.append(dict(zip(written, labels, strict=True)))
        return labels

    with blaming(f"the problem {definition.name}"):
        definition.relabelled(model, collect)
    known = ChainMap(*sides)

    def restored(member: Any) -> Any:
        if (text := json.dumps(member)) in known:
            return known[text]
        return list(map(restored, member)) if isinstance(member, list) else member

    return {
        key: list(map(restored, entry)) if isinstance(entry, list) else entry
        for key, entry in description.items()
    }


def json_form(value: Any) -> Any:
    """What `json.dumps` writes for a NumPy array, or for a label such as a date."""
    return value.tolist() if hasattr(value, "tolist") else plain(value)
