"""Parse a file once, however many readers ask about it."""

import functools
from collections.abc import Callable
from typing import TypeVar

from facetd.api import Source

T = TypeVar("T")


def once_per_source(parse: Callable[[Source], T]) -> Callable[[Source], T]:
    """Keeps the result on the source itself, so that it may refer to the source and go with it."""
    key = f"{parse.__module__}.{parse.__qualname__}"

    @functools.wraps(parse)
    def cached(source: Source) -> T:
        results = vars(source)
        if key not in results:
            results[key] = parse(source)
        return results[key]

    return cached
