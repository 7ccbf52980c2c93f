"""Reading and decompressing a file within the limits on its size."""

import bz2
import gzip
import io
import lzma
import re
import stat
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from facetd.api import InputError
from facetd.intake.options import IntakeOptions, advice

COMPRESSION_SUFFIXES = (".gz", ".bz2", ".xz")
_COMPRESSIONS: dict[str, tuple[bytes, Callable[[io.BytesIO], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
_BLOCK = 1 << 22


def read_bytes(path: Path, options: IntakeOptions) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if path.is_dir() else "a pipe or a device"
            raise InputError(f"this is {kind}, not a file", "Name an instance file.")
        if status.st_size > options.max_file_size:
            raise InputError(
                f"the file has {status.st_size:,} bytes, and the limit is "
                f"{options.max_file_size:,}",
                f"To read it, {advice('max_file_size', 'SIZE')}.",
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"the file cannot be read ({error.strerror})", "Check its path and permissions."
        ) from None


def decompress(data: bytes, options: IntakeOptions) -> bytes:
    """The content of compressed data, known by its first bytes; other data as it is."""
    for name, (magic, opener) in _COMPRESSIONS.items():
        if not re.match(magic, data):
            continue
        content = io.BytesIO()
        try:
            with opener(io.BytesIO(data)) as stream:
                while block := stream.read(_BLOCK):
                    check_expanded_size(content.tell() + len(block), options)
                    content.write(block)
        except (EOFError, OSError, zlib.error, lzma.LZMAError):
            raise InputError(
                f"the {name} data is cut short or damaged", "Copy the whole file again."
            ) from None
        return content.getvalue()
    return data


def check_expanded_size(size: int, options: IntakeOptions) -> None:
    if size > options.max_decompressed_size:
        raise InputError(
            f"the content expands to more than {options.max_decompressed_size:,} bytes",
            f"To read it, {advice('max_decompressed_size', 'SIZE')}.",
        )
