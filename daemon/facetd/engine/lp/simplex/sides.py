"""A pivot's three right-hand sides, which share one pass through the factor."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.extending import intrinsic
from numpy.typing import NDArray

Sides = NDArray[Any]
_SIDES = np.dtype([(name, np.float64) for name in ("column", "edge", "shift", "padding")])


def zero_sides(rows: int) -> Sides:
    """Aligned, so that no row straddles two cache lines."""
    memory = np.zeros((rows + 1) * _SIDES.itemsize, np.uint8)
    start = -memory.ctypes.data % _SIDES.itemsize
    return memory[start : start + rows * _SIDES.itemsize].view(_SIDES)


@intrinsic
def _subtract_vectors(_context: Any, row: Any, triple: Any, times: Any) -> Any:
    """In kernels: `row -= triple * times` in vector instructions, which numba would not choose."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        record, numbers, factor = arguments
        vector = ir.VectorType(ir.DoubleType(), 4)
        left = right = vector([0.0] * 4)
        for lane in range(4):
            place = ir.IntType(32)(lane)
            right = builder.insert_element(right, factor, place)
            if lane < 3:
                left = builder.insert_element(left, builder.extract_value(numbers, lane), place)
        address = builder.bitcast(record, vector.as_pointer())
        result = builder.fsub(builder.load(address, align=8), builder.fmul(left, right))
        builder.store(result, address, align=8)

    return types.void(row, triple, times), generate


def _subtract_fields(row: Any, triple: tuple[float, float, float], times: float) -> None:
    row.column -= triple[0] * times
    row.edge -= triple[1] * times
    row.shift -= triple[2] * times


subtract = _subtract_fields if config.DISABLE_JIT else _subtract_vectors
