"""The `Table` of a pandas DataFrame. It uses the frame's own methods, and imports no pandas."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from facetd.api import Floats, Indices, InputError, Keys
from facetd.intake.labels import distinct_texts, text_of
from facetd.intake.numerals import EXACT_LIMIT, is_number, parse_number, refusal, too_large
from facetd.intake.options import IntakeOptions
from facetd.intake.unpacking import check_expanded_size

_CELLS_IN_A_BAND = 1 << 16


class FrameTable:
    """The cells that `to_csv` would write: the header in row 0 and the index in column 0."""

    delimiter = ""
    title = ""
    margins = (True, True)
    """Row 0 is known to be the header, and column 0 to be the index."""

    def __init__(self, frame: Any, options: IntakeOptions) -> None:
        self.frame, self._options = frame, options
        height, width = self.shape = (frame.shape[0] + 1, frame.shape[1] + 1)
        self.lines: Indices = np.arange(1, height + 1, dtype=np.int32)
        self.lengths: Indices = np.full(height, width, np.int32)
        self.kinds = np.array(["O", *(dtype.kind for dtype in frame.dtypes)])
        """NumPy's letter for the type of each column. The index counts as objects."""
        names = frame.index.names
        corner = "" if None in names else text_of(names[0] if len(names) == 1 else tuple(names))
        self.header = [corner, *_margin_texts(frame.columns)]
        self.read_as_numbers: set[int] = set()
        """The columns that a reader has asked the numbers of."""
        self._band_height = max(1, _CELLS_IN_A_BAND // width)
        self._band: tuple[int, np.ndarray, np.ndarray] | None = None

    @cached_property
    def index(self) -> list[str]:
        """The cells of column 0 below the header."""
        return _margin_texts(self.frame.index)

    def row(self, index: int) -> list[str]:
        index = range(self.shape[0])[index]
        if index == 0:
            return _without_empty_end(self.header)
        # Asking pandas for one row costs as much as for a band of them.
        band, place = divmod(index - 1, self._band_height)
        if self._band is None or self._band[0] != band:
            part = self.frame.iloc[band * self._band_height : (band + 1) * self._band_height]
            self._band = band, part.astype(object).to_numpy(), part.isna().to_numpy()
        _, cells, missing = self._band
        texts = _texts(cells[place].tolist(), missing[place].tolist())
        return _without_empty_end([self.index[index - 1], *texts])

    def column(self, index: int, rows: slice = slice(None)) -> list[str]:
        down = np.arange(self.shape[0])[rows]
        if index >= self.shape[1]:
            return [""] * len(down)
        cells = self._body_cells(range(self.shape[1])[index], down[down > 0])
        if len(cells) < len(down):
            cells.insert(int(down.argmin()), self.header[index])
        return cells

    def is_number(self, cell: str) -> bool:
        return is_number(cell)

    def numbers(
        self,
        rows: slice,
        columns: slice | Sequence[int],
        *,
        empty: float | None = None,
        infinite: bool = False,
    ) -> Floats:
        down, across = np.arange(self.shape[0])[rows], np.arange(self.shape[1])[columns]
        check_expanded_size(8 * len(down) * len(across), self._options)
        values = np.empty((len(down), len(across)))
        if values.size == 0:
            return values
        self.read_as_numbers.update(across.tolist())
        if down.min() == 0:
            top = int(down.argmin())
            values[top] = [self._number(self.header[column], 0, column) for column in across]
        body = slice(int(down[0] == 0), len(down) - int(down[-1] == 0))
        is_numeric = np.isin(self.kinds[across], list("biuf"))
        if is_numeric.all():
            values[body] = self._block(down[body], across)
        else:
            values[body, is_numeric] = self._block(down[body], across[is_numeric])
        for place in np.flatnonzero(~is_numeric).tolist():
            column = int(across[place])
            cells = zip(self._body_cells(column, down[body]), down[body].tolist(), strict=True)
            values[body, place] = [self._number(cell, row, column) for cell, row in cells]

        if not infinite and (wrong := np.isinf(values)).any():
            raise refusal("inf", ".", *self._first_of(wrong, down, across))
        if (missing := np.isnan(values)).any():
            if empty is None:
                line, where = self._first_of(missing, down, across)
                remedy = "Fill it in, or remove the row."
                raise InputError(f"the number{where} is missing", remedy, line=line)
            values[missing] = empty
        return values

    def _block(self, rows: Keys, columns: Keys) -> Floats:
        """Of numeric columns, with NaN for an empty cell. Nothing passes through text."""
        part = self.frame.iloc[_run(rows - 1), _run(columns - 1)]
        block: Floats = part.to_numpy(np.float64, na_value=np.nan)
        for place in np.flatnonzero(np.isin(self.kinds[columns], list("iu"))).tolist():
            for row in np.flatnonzero(np.abs(block[:, place]) >= EXACT_LIMIT).tolist():
                if abs(whole := int(part.iat[row, place])) > EXACT_LIMIT:
                    raise too_large(f"{whole}{self._where(columns[place])}", int(rows[row]) + 1)
        return block

    def _number(self, cell: str, row: int, column: int) -> float:
        """Text in a frame is read without guesses: `1,234` needs `input.decimal`."""
        if cell in ("", "-"):
            return math.nan
        mark = self._options.decimal or "."
        if mark != "." and row and column and self._is_not_text(row, column):
            mark = "."
        value = parse_number(cell, mark, grouped="," not in cell or bool(self._options.decimal))
        if value is None or math.isnan(value):
            raise refusal(cell, mark, row + 1, self._where(column))
        return value

    def _is_not_text(self, row: int, column: int) -> bool:
        return not isinstance(self.frame.iat[row - 1, column - 1], str)

    def _body_cells(self, column: int, rows: Keys) -> list[str]:
        if column == 0:
            return [self.index[row] for row in (rows - 1).tolist()]
        part = self.frame.iloc[_run(rows - 1), column - 1]
        return _texts(part.tolist(), part.isna().tolist())

    def _first_of(self, cells: np.ndarray, rows: Keys, columns: Keys) -> tuple[int, str]:
        row, column = divmod(int(cells.argmax()), len(columns))
        return int(rows[row]) + 1, self._where(columns[column])

    def _where(self, column: int) -> str:
        return f" in the column {self.header[column]!r}" if column else " in the index"


def _run(positions: Keys) -> slice | Keys:
    """Consecutive positions as a slice, for which pandas copies nothing."""
    if len(positions) and (np.diff(positions) == 1).all():
        return slice(int(positions[0]), int(positions[-1]) + 1)
    return positions


def _margin_texts(margin: Any) -> list[str]:
    texts = distinct_texts(margin.tolist())
    if margin.nlevels == 1 and margin.hasnans:
        for position in np.flatnonzero(margin.isna()).tolist():
            texts[position] = ""
    return texts


def _texts(values: list[Any], missing: list[bool]) -> list[str]:
    return ["" if empty else text_of(value) for value, empty in zip(values, missing, strict=True)]


def _without_empty_end(cells: list[str]) -> list[str]:
    end = len(cells)
    while end > 1 and not cells[end - 1]:
        end -= 1
    return cells[:end]
