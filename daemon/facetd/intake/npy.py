"""NumPy's array files. Nothing in them is ever unpickled."""

import io
import math
from collections.abc import Sequence
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy_format

from facetd.api import Floats, Indices, InputError
from facetd.intake.numerals import EXACT_LIMIT, is_number, too_large
from facetd.intake.options import IntakeOptions
from facetd.intake.unpacking import check_expanded_size

NPY_MAGIC = npy_format.MAGIC_PREFIX


def load_array(data: bytes, options: IntakeOptions) -> Floats:
    stream = io.BytesIO(data)
    try:
        if npy_format.read_magic(stream) == (1, 0):
            shape, by_column, dtype = npy_format.read_array_header_1_0(stream)
        else:
            shape, by_column, dtype = npy_format.read_array_header_2_0(stream)
        if dtype.kind not in "biuf":
            raise InputError(
                f"the array holds {dtype}, not plain numbers", "Save it with `.astype(float)`."
            )
        # A view of the data, so a header that overstates the size allocates nothing.
        flat = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
        array = flat.reshape(shape, order="F" if by_column else "C")
    except (ValueError, OverflowError, SyntaxError, TokenError):
        raise InputError(
            "the npy file is cut short or damaged", "Copy the whole file again."
        ) from None
    check_expanded_size(8 * array.size, options)
    if dtype.kind == "f" and np.isnan(array).any():
        index = np.argwhere(np.isnan(array))[0].tolist()
        raise InputError(f"the array holds NaN at index {index}", "Put a number there.")
    if dtype.kind in "iu" and array.size and max(int(array.max()), -int(array.min())) > EXACT_LIMIT:
        raise too_large("an entry of the array", None)
    return np.array(array, np.float64, order="C")


class ArrayTable:
    """The `Table` of a matrix. Its rows stand for lines."""

    delimiter = ""
    title = ""

    def __init__(self, matrix: Floats) -> None:
        if matrix.ndim != 2 or matrix.size == 0:
            raise InputError(
                f"the array has the shape {matrix.shape}", "Save one with rows and columns."
            )
        self._matrix = matrix
        self.shape = (matrix.shape[0], matrix.shape[1])
        self.lines: Indices = np.arange(1, len(matrix) + 1, dtype=np.int32)
        self.lengths: Indices = np.full(len(matrix), matrix.shape[1], np.int32)

    def row(self, index: int) -> list[str]:
        return _texts(self._matrix[index])

    def column(self, index: int, rows: slice = slice(None)) -> list[str]:
        return _texts(self._matrix[rows, index])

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
        block = np.array(self._matrix[rows][:, columns], order="C")
        if not infinite and np.isinf(block).any():
            line = int(self.lines[rows][np.isinf(block).any(axis=1).argmax()])
            raise InputError("the row holds an infinity", "Put a number there.", line=line)
        return block


def _texts(values: Floats) -> list[str]:
    return [repr(value).removesuffix(".0") for value in values.tolist()]
