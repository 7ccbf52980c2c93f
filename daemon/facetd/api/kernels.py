"""The decorator for compiled hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar, overload

from facetd.api.interpreting import interpreted

F = TypeVar("F", bound=Callable[..., Any])


@overload
def kernel(function: F, /) -> F: ...


@overload
def kernel(*, inline: bool = False, allocates: bool = True) -> Callable[[F], F]: ...


def kernel(function: Any = None, /, *, inline: bool = False, allocates: bool = True) -> Any:
    """Compile a function with numba on its first call, and keep the machine code on disk.

    The stored code is dropped when the function's file changes, or the file of any kernel that
    it calls. Division by zero gives infinity, as in NumPy. `inline` copies the body into calling
    kernels. `allocates=False` is for a function that creates and returns no array: it drops
    reference counting, which otherwise dominates small functions that take tuples of arrays.
    With `NUMBA_DISABLE_JIT=1` nothing is compiled, and a debugger can step through the function.
    """

    def decorate(python_function: Any) -> Any:
        from facetd.compiler import compile_lazily

        compiled = compile_lazily(python_function, inline=inline, allocates=allocates)
        return interpreted(python_function) if compiled is python_function else compiled

    return decorate if function is None else decorate(function)
