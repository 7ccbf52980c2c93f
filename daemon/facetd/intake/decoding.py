"""From bytes to text."""

import codecs
import re
from typing import NamedTuple

from facetd.api import InputError

# The mark of UTF-32 LE starts with that of UTF-16 LE, so the order matters.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_SAMPLE = 4096
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_END_OF_FILE_IN_DOS = "\x1a"


class Decoded(NamedTuple):
    text: str
    guessed_encoding: str | None
    """The code page that was assumed, if nothing in the file settles it."""


def decode_text(data: bytes) -> str:
    """Text in any usual encoding, with line feeds for line ends. Raises `InputError` if binary."""
    return decode(data).text


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    known = marked or _unmarked_utf16(data[:_SAMPLE]) or encoding
    text, guess = (_decode_as(data, known), None) if known else _decode_unknown(data)
    text = text.lstrip("\ufeff").rstrip(_END_OF_FILE_IN_DOS)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if (position := text.find("\0")) >= 0:
        raise InputError(
            "the file holds zero bytes, so it is not text, or not completely copied",
            "Copy it again, or save it as text, CSV, xlsx or npy.",
            line=text.count("\n", 0, position) + 1,
        )
    return Decoded(text, guess)


def _unmarked_utf16(sample: bytes) -> str | None:
    """Digits and Latin letters have a zero as their high byte."""
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= max(len(sample) // 8, 8 * min(even, odd)):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(
            f"the text is not valid {encoding} ({error.reason})",
            "Copy the whole file again, or save it as UTF-8.",
            line=data[: error.start].decode(encoding, "replace").count("\n") + 1,
        ) from None


def _decode_unknown(data: bytes) -> Decoded:
    try:
        return Decoded(data.decode(), None)
    except UnicodeDecodeError:
        pass
    try:
        text, page = data.decode("cp1252"), "cp1252"
    except UnicodeDecodeError:
        text, page = data.decode("latin-1"), "latin-1"
    # Rows pasted into a UTF-8 file must not change the spelling of the names in its other rows.
    valid = data.decode(errors="ignore")
    strays, letters = (
        len(data) - len(valid.encode()),
        len(valid) - len(valid.encode("ascii", "ignore")),
    )
    if letters < strays:
        return Decoded(text, page)
    escaped = data.decode(errors="surrogateescape")
    text = _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode(page), escaped)
    return Decoded(text, f"UTF-8 mixed with {page}")
