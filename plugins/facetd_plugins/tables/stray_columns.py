"""Columns among the costs of a table that are no jobs, but ids or properties of the rows."""

import re
from collections import Counter

import numpy as np

from facetd.api import Floats, InputError, Source
from facetd_plugins.tables.header import MOST_COLUMNS, how_to_name, listed
from facetd_plugins.tables.label_column import heads_ids

_SHORTEST_SERIES = 3
_WIDEST_LIST = 7


def check_for_strays(source: Source, labels: list[str], line: int) -> None:
    """Refuse a column of ids, and warn of labels that break a series such as `Job 1, Job 2`."""
    if len(labels) > MOST_COLUMNS:
        labels = labels[: MOST_COLUMNS // 2] + labels[-MOST_COLUMNS // 2 :]
    if 0 < len(ids := list(filter(heads_ids, labels))) <= len(labels) / 2:
        raise InputError(
            f"the column {ids[0]!r} would be read as costs, though it sounds like ids",
            f"Remove it or rename it. If it holds the only labels, {how_to_name('label')}.",
            line=line,
        )
    stems = [re.sub(r"\d+|(?<= )[A-Z]$", "#", label) for label in labels]
    for stem, count in Counter(stems).most_common(1):
        if "#" in stem and _SHORTEST_SERIES <= count < len(labels) < 2 * count:
            others = [label for label, own in zip(labels, stems, strict=True) if own != stem]
            source.warn(
                f"{listed(others[:4])} was read as a job like {labels[stems.index(stem)]!r}. If "
                "it holds no costs, remove it."
            )


def warn_of_listed_pairs(source: Source, costs: Floats, labels: list[str]) -> None:
    """Two columns that run through all pairs of a few numbers each are ids, and not costs."""
    height, width = costs.shape
    if not (len(labels) == width < _WIDEST_LIST and height >= 2 * width > 4):
        return
    for at in range(width - 2):
        counts = [len(np.unique(costs[:, column])) for column in (at, at + 1)]
        is_grid = min(counts) > 1 and counts[0] * counts[1] < 2 * height
        if is_grid and len(np.unique(costs[:, at : at + 2], axis=0)) == height:
            source.warn(
                f"The columns {listed(labels[at : at + 2])} were read as costs, though they look "
                f"like pairs of ids. For a list of pairs, {how_to_name('worker', 'job', 'cost')}."
            )
            return
