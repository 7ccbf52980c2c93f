"""From the bytes of a file to text, numbers or a table."""

from facetd.intake.decoding import decode_text
from facetd.intake.options import IntakeOptions
from facetd.intake.source import FileSource, open_source

__all__ = ["FileSource", "IntakeOptions", "decode_text", "open_source"]
