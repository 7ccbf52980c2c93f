"""Names the plugin behind an exception."""

import contextlib
from collections.abc import Iterator

from facetd.api import InfeasibleError, InputError
from facetd.engine.outcome import ComponentError
from facetd.registry import describe_exception


@contextlib.contextmanager
def blaming(culprit: object) -> Iterator[None]:
    """Turn what a plugin is not meant to raise into a `ComponentError`."""
    try:
        yield
    except (InputError, InfeasibleError, ComponentError):
        raise
    except (Exception, SystemExit) as error:
        raise ComponentError(f"{culprit} raised {describe_exception(error)}") from error
