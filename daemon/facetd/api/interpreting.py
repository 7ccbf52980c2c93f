"""Kernels as plain Python, for stepping through them with `NUMBA_DISABLE_JIT=1`.

NumPy's scalars behave otherwise than numba's. So a kernel is given views of its arrays from which
whole numbers come with 64 bits and records with their fields as attributes, and overflow is silent.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np


def interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        with np.errstate(all="ignore"):
            return _for_caller(function(*map(_for_kernel, args), **kwargs))

    return call


class _KernelArray(np.ndarray):
    def __getitem__(self, index: Any) -> Any:
        return _element(super().__getitem__(index))


class _KernelRecord:
    _record: np.void

    def __init__(self, record: np.void) -> None:
        vars(self)["_record"] = record

    def __getitem__(self, field: str) -> Any:
        return _element(self._record[field])

    def __setitem__(self, field: str, value: Any) -> None:
        self._record[field] = value

    __getattr__, __setattr__ = __getitem__, __setitem__


def _element(value: Any) -> Any:
    if isinstance(value, np.void):
        return _KernelRecord(value)
    return np.int64(value) if isinstance(value, np.integer) and value.itemsize < 8 else value


def _for_kernel(value: Any) -> Any:
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_for_kernel, value))
    if type(value) is np.ndarray:
        return value.view(_KernelArray)
    # Python's own floats refuse division by zero.
    return np.float64(value) if type(value) is float else _element(value)


def _for_caller(value: Any) -> Any:
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_for_caller, value))
    return value.view(np.ndarray) if isinstance(value, _KernelArray) else value
