import json

import pytest

from facetd.api import InputError
from tests.intake.sources import rows_of, source_of


def document(content, **options):
    """A source of this text, or of this value as indented JSON."""
    is_written = isinstance(content, str | bytes)
    return source_of(content if is_written else json.dumps(content, indent=1), **options)


def read(content, **options):
    """The rows of a document's table, and its warnings as one text."""
    source = document(content, **options)
    return rows_of(source.table()), "\n".join(source.warnings)


def refusal(content, **options):
    """The error that both the preview and the table raise."""
    source = document(content, **options)
    with pytest.raises(InputError) as first:
        source.preview()
    with pytest.raises(InputError) as second:
        source.table()
    assert str(first.value) == str(second.value) and first.value.remedy
    return first.value
