"""Parse a file once, however many readers ask about it."""

import functools
import weakref
from collections.abc import Callable
from typing import TypeVar

from facetd.api import Source

T = TypeVar("T")


def once_per_source(parse: Callable[[Source], T]) -> Callable[[Source], T]:
    """Keeps a result for as long as its source lives, so it must not refer to the source."""
    results: weakref.WeakKeyDictionary[Source, T] = weakref.WeakKeyDictionary()

    @functools.wraps(parse)
    def cached(source: Source) -> T:
        if source not in results:
            results[source] = parse(source)
        return results[source]

    return cached
