"""Integer programs that are set partitioning, packing or covering, with a few side rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetd.api import Bools, InfeasibleError, InputError, Keys
from facetd_plugins.generic.formats.program import Program
from facetd_plugins.set_partitioning.building import check_total
from facetd_plugins.set_partitioning.incidence import incidence_of_pairs
from facetd_plugins.set_partitioning.kinds import COVERING, PACKING, PARTITION, ROW_KINDS
from facetd_plugins.set_partitioning.model import SetModel, SideRows

_SIDE, _FREE = 3, 4
_FEW_ROWS = 20
_MOST_SIDE_ENTRIES = 50_000_000
_USE_MIP = "Solve it with the strategy mip."


class ProgramModel(SetModel):
    """Its solutions also give the nonzero `values`, as those of any MPS or LP file do."""

    def describe(self, solution: Keys) -> dict[str, Any]:
        description = super().describe(solution)
        return description | {"values": dict.fromkeys(description["columns"], 1)}


def is_set_partitioning(program: Program) -> bool:
    """Whether each variable is binary and in a partition row, and few rows are of other kinds."""
    whole = program.integer | (program.lower == program.upper)
    has_partition = (np.abs(program.row_upper) == 1).any() or (np.abs(program.row_lower) == 1).any()
    if program.logic is not None or not has_partition or not whole.all():
        return False
    structure = _Structure(program)
    partitions = int((structure.kinds == PARTITION).sum())
    others = int((structure.kinds != _FREE).sum()) - partitions
    return bool(
        partitions > 0
        and others <= min(_FEW_ROWS, max(partitions // 2, 1))
        and others * len(program.costs) <= _MOST_SIDE_ENTRIES
        and structure.binary().all()
        and (structure.meets(PARTITION) | (structure.lower == structure.upper)).all()
    )


def program_model(program: Program, problem: str) -> ProgramModel:
    """Variables fixed to zero are left out, and each that is fixed to one gets a row of its own."""
    if program.logic is not None:
        raise InputError("it has indicators, SOS or semi-continuous variables", _USE_MIP)
    structure, names = _Structure(program), program.column_names
    if (empty := structure.lower > structure.upper).any():
        raise InfeasibleError(f"no value lies within the bounds of {names[int(empty.argmax())]}")
    if not (binary := structure.binary()).all():
        raise InputError(f"{names[int(binary.argmin())]} is not a binary variable", _USE_MIP)
    if (structure.kinds != _FREE).any() and ROW_KINDS[problem] not in structure.kinds:
        fitting = [name for name, kind in ROW_KINDS.items() if kind in structure.kinds]
        remedy = f"Solve it with the strategy {' or '.join([*fitting, 'mip'])}."
        raise InputError(f"none of its constraints is a row of {problem}", remedy)
    kept, ones = np.flatnonzero(structure.kept), np.flatnonzero(structure.lower == 1)
    check_total(program.costs[kept], program.offset)
    is_set_row, place = structure.kinds < _SIDE, np.cumsum(structure.kept) - 1
    set_rows, entries = np.flatnonzero(is_set_row), is_set_row[structure.rows]
    rows = (np.cumsum(is_set_row) - 1)[structure.rows[entries]]
    return ProgramModel(
        problem,
        program.costs[kept],
        incidence_of_pairs(
            place[np.concatenate([structure.columns[entries], ones])],
            np.concatenate([rows, len(set_rows) + np.arange(len(ones))]),
            len(kept),
        ),
        np.concatenate([structure.kinds[set_rows], np.full(len(ones), PARTITION, np.int8)]),
        sense=program.sense,
        side=structure.side_rows(place, len(kept)),
        offset=program.offset,
        column_labels=[names[column] for column in kept.tolist()],
        row_labels=[program.row_names[row] for row in set_rows.tolist()]
        + [f"{names[column]}=1" for column in ones.tolist()],
    )


class _Structure:
    """A program's entries without the variables that are fixed to zero, and its kinds of row."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.lower = np.where(program.integer, np.ceil(program.lower - 1e-9), program.lower)
        self.upper = np.where(program.integer, np.floor(program.upper + 1e-9), program.upper)
        self.kept = (self.lower != 0) | (self.upper != 0)
        starts, rows, values = program.columns
        columns = np.repeat(np.arange(len(self.kept), dtype=np.int32), np.diff(starts))
        live = self.kept[columns]
        self.columns, self.rows, self.values = columns[live], rows[live], values[live]
        self.kinds = self._kinds()

    def _kinds(self) -> NDArray[np.int8]:
        lower, upper = self.program.row_lower, self.program.row_upper
        sizes, plus, minus = (
            np.bincount(self.rows[which], minlength=len(lower))
            for which in (slice(None), self.values == 1, self.values == -1)
        )
        negated = (minus == sizes) & (sizes > 0)
        lower, upper = np.where(negated, -upper, lower), np.where(negated, -lower, upper)
        unit = negated | (plus == sizes)
        conditions = [
            np.isneginf(lower) & np.isposinf(upper),
            unit & (lower == 1) & (upper == 1),
            unit & (lower <= 0) & (upper == 1),
            unit & (lower == 1) & np.isposinf(upper),
        ]
        return np.select(conditions, [_FREE, PARTITION, PACKING, COVERING], _SIDE).astype(np.int8)

    def meets(self, *kinds: int) -> Bools:
        """Which variables are in a row of one of these kinds."""
        met = np.zeros(len(self.kept), np.bool_)
        met[self.columns[np.isin(self.kinds, kinds)[self.rows]]] = True
        return met

    def binary(self) -> Bools:
        """Which variables need no value but 0 and 1, provided that the same is true of all."""
        costs = self.program.costs if self.program.sense == "min" else -self.program.costs
        capped = (self.upper <= 1) | self.meets(PARTITION, PACKING)
        capped |= (costs >= 0) & ~self.meets(_SIDE)
        whole = self.program.integer | (self.lower == self.upper)
        return whole & capped & ((self.lower == 0) | (self.lower == 1))

    def side_rows(self, place: Keys, count: int) -> SideRows:
        is_side = self.kinds == _SIDE
        rows, entries = np.flatnonzero(is_side), is_side[self.rows]
        if len(rows) * count > _MOST_SIDE_ENTRIES:
            raise InputError(f"{len(rows):,} side constraints are too many", _USE_MIP)
        coefficients = np.zeros((count, len(rows)))
        where = place[self.columns[entries]], rows.searchsorted(self.rows[entries])
        coefficients[where] = self.values[entries]
        return SideRows(coefficients, self.program.row_lower[rows], self.program.row_upper[rows])
