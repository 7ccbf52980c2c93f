"""When a table lists the items of a knapsack."""

from collections.abc import Iterator

from facetd.api import Evidence
from facetd_plugins.tables import bare_points
from facetd_plugins.tables.detection.points import opens_with_count
from facetd_plugins.tables.detection.survey import (
    LABELS,
    LIKELY,
    Kind,
    Survey,
)
from facetd_plugins.tables.header import listed
from facetd_plugins.tables.item_table import is_plainly_items
from facetd_plugins.tables.label_column import SIDE
from facetd_plugins.tables.point_layout import (
    first_row_of_numbers,
)


def _fits_items(survey: Survey) -> bool:
    """Rows of two amounts with no header are taken too, so that reading can ask which is which."""
    if survey.items is not None or survey.source.named_columns or survey.source.array() is not None:
        return survey.items is not None
    rows = bare_points.sample_of_points(survey.table)
    if not rows or first_row_of_numbers(survey.table) != 0:
        return False
    is_labelled = not survey.table.is_number(rows[0][0])
    is_pairs = survey.table.delimiter in " \t" and not is_labelled  # The plain format has those.
    if len(rows[0]) - is_labelled != 2 or is_pairs:
        return False
    return survey.square is None and not opens_with_count(survey, rows[0])


def _items_evidence(survey: Survey) -> Iterator[Evidence]:
    if (layout := survey.items) is None:
        yield Evidence("knapsack", LIKELY, "each row can be the profit and the weight of an item")
        return
    names = listed(layout.header.shown(layout.roles[role]) for role in ("profit", "weight"))
    is_sure = is_plainly_items(survey.source, survey.source.table(), layout)
    is_other = survey.names_points or survey.names_ends or _names_pairs(survey)
    strength = LABELS if is_sure and not is_other else LIKELY
    yield Evidence("knapsack", strength, f"{names} can be the profits and weights of items")


def _names_pairs(survey: Survey) -> bool:
    return survey.pairs is not None and SIDE.fullmatch(survey.pairs.name("job")) is not None


ITEMS = Kind(
    "a table with a header such as item,profit,weight, and a capacity", _fits_items, _items_evidence
)
