"""The two ends of a file that is counts and then numbers."""

import re

from facetd.api import Source
from facetd_plugins.generic.formats.caching import once_per_source

_COMMENTS = re.compile(r"(?:\s*+[#%].*+)*+")


@once_per_source
def after_comments(source: Source) -> int:
    """The offset at which the opening lines that start with `#` or `%` end."""
    comments = _COMMENTS.match(source.text)
    return comments.end() if comments else 0


def warn_if_unterminated(source: Source) -> None:
    """Counts do not show that a file was cut short within its last number."""
    if source.text and not source.text[-1].isspace():
        source.warn("The file does not end with a line break: its last number may be incomplete.")
