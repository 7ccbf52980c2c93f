"""What must be known of a document before it is text: its archive and its encoding."""

import io
import lzma
import re
import string
import zipfile
import zlib
from collections.abc import Callable

from facetd.api import InputError
from facetd.intake.options import IntakeOptions, advice
from facetd.intake.unpacking import check_expanded_size

_DECLARATION = re.compile(rb"""\s*<\?xml\s[^>]*?\bencoding\s*=\s*["']([\w.:-]+)["']""")
_DECLARATION_BYTES = 1024
_BLOCK = 1 << 22
# For a password `zipfile` raises a RuntimeError, and for a bad name or offset a ValueError.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)


def declared_encoding(data: bytes) -> str | None:
    """The code page that an XML declaration names. Unicode is known by its bytes instead."""
    declaration = _DECLARATION.match(data, 0, _DECLARATION_BYTES)
    if declaration is None or (name := declaration[1].decode()).lower().startswith("utf"):
        return None
    try:
        if string.printable.encode(name) == string.printable.encode():
            return name
    except (LookupError, UnicodeError):
        pass
    raise InputError(
        f"the XML declares the encoding {name!r}, in which it cannot be read",
        f"Correct the declaration, or {advice('encoding', 'NAME')}.",
        line=1,
    )


def kml_in_archive(
    data: bytes, options: IntakeOptions, warn: Callable[[str], None]
) -> bytes | None:
    """The main document of a KMZ file, or None if the data is anything else."""
    if not data.startswith(b"PK"):
        return None
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except _DAMAGE:
        return None
    names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
    documents = [name for name in names if name.lower().endswith(".kml")]
    if not documents or "[Content_Types].xml" in names or "mimetype" in names:
        return None
    main = min(documents, key=lambda name: (name.count("/"), name.lower() != "doc.kml"))
    if len(documents) > 1:
        warn(f"The archive holds {len(documents)} KML files, and only {main!r} was read.")
    content = io.BytesIO()
    try:
        with archive.open(main) as stream:
            while block := stream.read(_BLOCK):
                check_expanded_size(content.tell() + len(block), options)
                content.write(block)
    except _DAMAGE:
        raise InputError(
            "the KMZ archive is damaged or has a password", "Save it again, or as KML."
        ) from None
    return content.getvalue()
