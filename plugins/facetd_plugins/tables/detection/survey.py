"""What the rules share: the layouts that a table has, and the form of a rule."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

from facetd.api import Evidence, InputError, Source, Strength, Table
from facetd_plugins.generic.formats.caching import once_per_source
from facetd_plugins.tables import cost_list, vocabulary
from facetd_plugins.tables.detection.thresholds import (
    MOST_COORDINATES,
)
from facetd_plugins.tables.edge_layout import EDGE_ROLES, EdgeLayout, edge_layout
from facetd_plugins.tables.header import Layout, listed
from facetd_plugins.tables.item_table import ITEM_ROLES, item_layout
from facetd_plugins.tables.keywords import table_preview
from facetd_plugins.tables.label_column import SIDE
from facetd_plugins.tables.point_layout import (
    POINT_ROLES,
    point_layout,
)
from facetd_plugins.tables.ragged import are_neighbours
from facetd_plugins.tables.square_table import SquareFrame, is_square, square_frame
from facetd_plugins.tables.vocabulary import mentions, words

POSSIBLE, LIKELY = Strength.POSSIBLE, Strength.LIKELY
SHAPE, LABELS = Strength.SHAPE, Strength.LABELS
MATRIX_ROLES = frozenset(["label"])
MATCHINGS = ("matching", "max-weight-matching")


class Survey:
    """What the top of a table shows. Each layout is looked for once, and only when it is needed."""

    def __init__(self, source: Source, table: Table) -> None:
        self.source, self.table = source, table

    def allows(self, roles: frozenset[str]) -> bool:
        """Whether a layout has a use for each column that the user has named."""
        return self.source.named_columns.keys() <= roles

    @cached_property
    def points(self) -> Layout | None:
        return point_layout(self.source, self.table) if self.allows(POINT_ROLES) else None

    @cached_property
    def edges(self) -> EdgeLayout | None:
        return edge_layout(self.source, self.table) if self.allows(EDGE_ROLES) else None

    @cached_property
    def items(self) -> Layout | None:
        return item_layout(self.source, self.table) if self.allows(ITEM_ROLES) else None

    @cached_property
    def pairs(self) -> Layout | None:
        is_allowed = self.allows(cost_list.PAIR_ROLES)
        return cost_list.pair_layout(self.source, self.table) if is_allowed else None

    @cached_property
    def square(self) -> SquareFrame | None:
        if not self.allows(MATRIX_ROLES) or self.names_points or self.lists_neighbours:
            return None
        frame = square_frame(self.source, self.table, preview=True)
        if not is_square(frame) or (self.names_ends and not frame.labels_agree):
            return None
        # Two or three points make a square too.
        is_telling = frame.size > MOST_COORDINATES or frame.labels_agree or frame.has_idle_diagonal
        return frame if is_telling else None

    @cached_property
    def lists_neighbours(self) -> bool:
        is_free = not (self.source.named_columns or self.names_ends)
        return is_free and are_neighbours(self.source, self.table)

    @property
    def names_ends(self) -> bool:
        return self.edges is not None and self.edges.names_ends

    @cached_property
    def names_points(self) -> bool:
        """Jobs may be called x, y and z, after w or beside a header such as `worker`."""
        if self.points is None or self.source.named_columns:
            return self.points is not None
        names = [" ".join(words(name)) for name in self.points.header.names]
        letters = "".join(name for name in names if len(name) == 1)
        others = [name for name in names if len(name) > 1]
        has_side = len(others) == 1 and names_side(others[0])
        if letters.endswith("wxyz") or (letters == "xyz" and has_side):
            return False
        height, width = self.table.shape
        is_nearly_square = "x" in self.points.roles and height - self.points.header.first <= width
        is_bare = names == ["", "x", "y", "z"] and not self.table.is_number(
            self.table.column(0)[-1]
        )
        return not (is_nearly_square and (is_bare or SIDE.fullmatch(names[0])))

    @cached_property
    def lists_roads(self) -> bool:
        """Whether each row starts with two places and their distance, whatever follows."""
        edges = self.edges
        if edges is None or not edges.names_ends or "weight" not in edges.roles:
            return False
        tails, heads = edges.ends(self.table)
        return edges.roles["from"] == edges.header.has_index and not set(tails).isdisjoint(heads)


@dataclass(frozen=True)
class Kind:
    """A layout's description for the user, and its two rules."""

    expects: str
    fits: Callable[[Survey], bool]
    evidence: Callable[[Survey], Iterator[Evidence]]


@once_per_source
def survey_of(source: Source) -> Survey | None:
    """None if the file is no table, or if its keywords say what it is."""
    table = table_preview(source)
    if table is None:
        return None
    survey, layouts = (
        Survey(source, table),
        [POINT_ROLES, EDGE_ROLES, ITEM_ROLES, cost_list.PAIR_ROLES],
    )
    if not any(map(survey.allows, layouts)):
        together = "; ".join(", ".join(sorted(roles)) for roles in layouts)
        raise InputError(
            f"no table has columns in the roles {listed(source.named_columns)}",
            f"Those that go together are: {together}.",
        )
    return survey


def offer(strength: Strength, why: str, *problems: str) -> Iterator[Evidence]:
    """The same evidence for each of several problems."""
    return (Evidence(problem, strength, why) for problem in problems)


def names_side(cell: str) -> bool:
    """Whether a header names one side of an assignment, such as its workers."""
    return mentions(cell, vocabulary.SIDES | vocabulary.OTHER_SIDES)
