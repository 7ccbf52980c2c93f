"""numba behind `facetd.api.kernel`: a disk cache keyed by source text, and a clock.

numba's own cache looks at the time stamp of one file, so it keeps stale code when a callee in
another file changes, and it fails at import where no folder is writable.
"""

import contextlib
import functools
import hashlib
import inspect
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
from llvmlite import binding
from numba.core import compiler, serialize
from numba.core.caching import NullCache
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys

from facetd import startup

VERSIONS_KEPT = 6
_CONSTANT_TYPES = (bool, int, float, str, tuple)


def compile_lazily(function: Callable[..., Any], *, inline: bool, allocates: bool) -> Any:
    options = {"forceinline": inline, "_nrt": allocates, "no_cfunc_wrapper": True}
    dispatcher = numba.njit(error_model="numpy", nogil=True, **options)(function)
    if isinstance(dispatcher, Dispatcher):  # It is not under NUMBA_DISABLE_JIT.
        dispatcher._cache = SourceKeyedCache(function)
        dispatcher._compile_for_args = startup.counted(dispatcher._compile_for_args)
    return dispatcher


@functools.cache
def cache_folder() -> Path | None:
    """The first usable one of $FACETD_CACHE_DIR, the user's cache and a private temporary one."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    chosen = os.environ.get("FACETD_CACHE_DIR")
    for place in filter(None, [chosen, f"{home}/facetd", f"{tempfile.gettempdir()}/facetd-{user}"]):
        folder = Path(place)
        with contextlib.suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The files are code: use another user's only where we are told to.
            trusted = place == chosen or folder.stat().st_uid == user
            if trusted and (place == chosen or os.access(folder, os.W_OK)):
                return folder
    return None


class SourceKeyedCache(NullCache):
    """One file for each kernel, signature, processor and text of all the source that it uses."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._stem = f"{function.__module__}.{function.__name__}"
        self._source_digest = _file_digest(function.__code__.co_filename)

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        path = self._path(signature, target_context.codegen())
        if path is not None and path.exists():
            rtsys.initialize(target_context)
            with contextlib.suppress(Exception):  # A damaged file is compiled again.
                symbols, stored = pickle.loads(path.read_bytes())
                # Refreshing imports the whole compiler, which few stored kernels need.
                if not all(map(binding.address_of_symbol, symbols)):
                    target_context.refresh()
                return compiler.CompileResult._rebuild(target_context, *stored)
        startup.announce_compiling(self._stem)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        path = self._path(signature, result.codegen)
        if path is None or result.library.has_dynamic_globals:
            return
        partial = path.with_suffix(f".{os.getpid()}")
        with contextlib.suppress(OSError):
            partial.write_bytes(serialize.dumps((_outside_symbols(result), result._reduce())))
            partial.replace(path)
            self._drop_old_versions(path)
        with contextlib.suppress(OSError):
            partial.unlink(missing_ok=True)

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        folder = cache_folder()
        sources = sorted(set(self._sources(set())))
        if folder is None or "" in sources:
            return None
        version = _digest(sources, numba.__version__, sys.version, numba.config.BOUNDSCHECK)
        variant = _digest(list(map(_describe_type, signature)), codegen.magic_tuple())
        return folder / f"{self._stem}-{variant}-{version}.kernel"

    def _sources(self, seen: set[int]) -> Iterator[str]:
        """Digests of all that is compiled in: files of kernels and classes, and constants."""
        seen.add(id(self))
        yield self._source_digest
        yield _OWN_DIGEST
        for name, value in _referenced(self._function):
            if isinstance(cache := getattr(value, "_cache", None), SourceKeyedCache):
                if id(cache) not in seen:
                    yield from cache._sources(seen)
            elif isinstance(value, Dispatcher):
                yield _file_digest(value.py_func.__code__.co_filename)
            elif inspect.isclass(value):
                yield f"{name}={getattr(value, '_fields', None)}"
            elif isinstance(value, _CONSTANT_TYPES):
                yield f"{name}={value!r}"
            elif hasattr(value, "tobytes"):
                yield f"{name}={_digest(value.tobytes())}"

    @staticmethod
    def _drop_old_versions(path: Path) -> None:
        versions = path.parent.glob(f"{path.name.rpartition('-')[0]}-*.kernel")
        for old in sorted(versions, key=lambda file: file.stat().st_mtime)[:-VERSIONS_KEPT]:
            old.unlink()


def _outside_symbols(result: Any) -> list[str]:
    """The functions and variables that the process must have before it can link a kernel."""
    module = result.library._final_module
    names = [each.name for each in module.functions if each.is_declaration]
    names += [each.name for each in module.global_variables if each.is_declaration]
    return [name for name in names if not name.startswith("llvm.")]


def _referenced(function: Callable[..., Any]) -> Iterator[tuple[str, Any]]:
    """The globals, module attributes and closure cells that a function may use."""
    names = sorted(_names(function.__code__))
    for name in names:
        value = function.__globals__.get(name)
        if isinstance(value, ModuleType):
            members = vars(value)
            yield from ((f"{name}.{member}", members.get(member)) for member in names)
        else:
            yield name, value
    cells = (cell.cell_contents for cell in function.__closure__ or ())
    yield from zip(function.__code__.co_freevars, cells, strict=True)


def _names(code: CodeType) -> set[str]:
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def _describe_type(numba_type: Any) -> Any:
    """numba's name of a type, with the field names that it leaves out of named tuples."""
    members = getattr(numba_type, "types", ())
    module = getattr(getattr(numba_type, "instance_class", None), "__module__", "")
    fields = getattr(numba_type, "fields", ())
    return str(numba_type), module, fields, [_describe_type(member) for member in members]


def _digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _file_digest(file: str) -> str:
    """Empty for code that has no file, which is then not cached."""
    try:
        return hashlib.sha256(Path(file).read_bytes()).hexdigest()
    except OSError:
        return ""


_OWN_DIGEST = _file_digest(__file__)
