"""A cheap proof that a typed inequality is valid.

Try every value of its variables. Each choice that violates it must violate a base row too, whatever
the other variables are within their bounds. That confirms cliques, odd holes, wheels and covers.
"""

import math

import numpy as np

from facetd.api import Floats, Keys, LinearCut, Model, Sparse

_MOST_CHOICES = 2**15
_MOST_ROWS = 1000
_MARGIN = 1e-5
"""Relative. A row that is missed by less may count as met."""


def follows_from_rows(model: Model, cut: LinearCut) -> bool:
    """Whether the model's rows imply the cut. It is False too if telling would take too long."""
    choices = _violating_choices(model, cut)
    if choices is None or (keys := model.keys()) is None:
        return False
    lower, upper = _room(model, np.setdiff1d(keys, cut.keys, assume_unique=True))
    own = model.columns(cut.keys)
    rows, places = np.unique(own.indices, return_inverse=True)
    block = np.zeros((len(rows), len(cut.keys)))
    np.add.at(block, (places, _owners(own)), own.values)
    for line in np.argsort(-np.count_nonzero(block, axis=1), kind="stable")[:_MOST_ROWS]:
        sums, row = choices @ block[line], rows[line]
        doubt = _MARGIN * (1 + np.abs(choices) @ np.abs(block[line]))
        choices = choices[~((sums + doubt < lower[row]) | (sums - doubt > upper[row]))]
    return not len(choices)


def _violating_choices(model: Model, cut: LinearCut) -> Floats | None:
    _, lower, upper, integer = model.variables(cut.keys)
    lower, upper = np.floor(lower), np.ceil(upper)
    counts = upper - lower + 1
    if not integer.all() or not math.prod(counts.tolist()) <= _MOST_CHOICES or len(counts) > 32:
        return None
    choices = lower + np.indices(counts.astype(int).tolist()).reshape(len(counts), -1).T
    sums, sizes = choices @ cut.weights, np.abs(choices) @ np.abs(cut.weights)
    # Sums of such numbers are exact. With others, a tie may be a violation.
    is_exact = not (cut.weights * 1024 % 1).any() and sizes.max() < 2.0**40
    return choices[sums + (0.0 if is_exact else 1e-12 * sizes) > cut.rhs]


def _room(model: Model, others: Keys) -> tuple[Floats, Floats]:
    """The limits of each base row, less what the variables `others` can contribute to it."""
    lower, upper = model.row_bounds()
    columns, box = model.columns(others), model.variables(others)
    filled = columns.values != 0
    rows, owners, values = columns.indices[filled], _owners(columns)[filled], columns.values[filled]
    ends = values * box.lower[owners], values * box.upper[owners]
    least, most = np.minimum(*ends), np.maximum(*ends)
    return (
        lower - np.bincount(rows, np.where(most > 0, 1 + _MARGIN, 1 - _MARGIN) * most, len(lower)),
        upper
        - np.bincount(rows, np.where(least < 0, 1 + _MARGIN, 1 - _MARGIN) * least, len(upper)),
    )


def _owners(columns: Sparse) -> Keys:
    return np.repeat(np.arange(columns.lines), np.diff(columns.starts))
