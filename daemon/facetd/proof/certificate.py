"""The certificate's format: gzip of a first line, a line of JSON, and arrays end to end."""

import gzip
import io
import zlib
from collections.abc import Sequence
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, FiniteFloat, NonNegativeInt, ValidationError

from facetd.api import InputError

FILE_NAME = "proof.facetd"
VERSION = 1
MAX_BYTES = 2**31
"""Unpacked."""
_MAGIC = b"facetd proof "
_REMEDY = "Copy it again, or solve again with --proof."

Whole = Annotated[int, Field(ge=-(2**53), le=2**53)]
DataType = Literal["|b1", "|i1", "|u1", "<i2", "<u2", "<i4", "<u4", "<i8", "<u8", "<f4", "<f8"]


class _Part(BaseModel):
    """Fields that hold an array or a cut give its position in the header's list of them."""

    model_config = ConfigDict(extra="forbid", ser_json_inf_nan="strings", defer_build=True)


class Step(_Part):
    """Multipliers of the base rows, and `weights` of `cuts`."""

    ray: bool
    rows: NonNegativeInt
    cuts: NonNegativeInt
    weights: NonNegativeInt


class OnVariable(_Part):
    kind: Literal["variable"] = "variable"
    key: int = Field(ge=0, lt=2**63)
    at_most: Whole


class OnHyperplane(_Part):
    kind: Literal["hyperplane"] = "hyperplane"
    cut: NonNegativeInt
    at_most: FiniteFloat
    at_least: FiniteFloat


class OnZeros(_Part):
    kind: Literal["zeros"] = "zeros"
    first: NonNegativeInt
    second: NonNegativeInt


Split = Annotated[OnVariable | OnHyperplane | OnZeros, Field(discriminator="kind")]


class TreeNode(_Part):
    steps: list[Step]
    split: Split | None


class CertificateHeader(_Part):
    instance_sha256: str | None
    reading: dict[Literal["problem", "input", "read"], Any]
    bound: float
    """No solution has a lower value of the minimised objective."""
    duals: dict[str, NonNegativeInt] | None
    cuts: list[tuple[str, NonNegativeInt, FiniteFloat]]
    """Family, witness and right-hand side."""
    nodes: list[TreeNode]
    """In preorder."""
    arrays: list[tuple[DataType, NonNegativeInt]] = []


def malformed(cause: str) -> InputError:
    return InputError(f"the certificate is malformed: {cause}", _REMEDY)


class Certificate:
    def __init__(self, header: CertificateHeader, arrays: Sequence[NDArray[Any]]) -> None:
        self.header, self.arrays = header, list(arrays)

    def array(self, number: int, kinds: str = "biuf") -> NDArray[Any]:
        if number >= len(self.arrays) or self.arrays[number].dtype.kind not in kinds:
            raise malformed(f"array {number} is missing, or of the wrong type")
        return self.arrays[number]

    def to_bytes(self) -> bytes:
        arrays = [array.astype(array.dtype.newbyteorder("<"), copy=False) for array in self.arrays]
        table = [(array.dtype.str, array.size) for array in arrays]
        header = self.header.model_copy(update={"arrays": table}).model_dump_json().encode()
        parts = [b"%s%d\n%s\n" % (_MAGIC, VERSION, header), *(a.tobytes() for a in arrays)]
        return gzip.compress(b"".join(parts), compresslevel=1, mtime=0)

    @staticmethod
    def from_bytes(packed: bytes) -> "Certificate":
        """Raises `InputError`."""
        stream = _unpacked(packed)
        if not (first := stream.readline(100)).startswith(_MAGIC):
            raise malformed("it does not begin as one")
        if (version := first[len(_MAGIC) :].strip().decode(errors="replace")) != str(VERSION):
            cause = f"the certificate has the version {version}, and this checker reads {VERSION}"
            raise InputError(cause, "Use the version of facetd that result.json names.")
        try:
            header = CertificateHeader.model_validate_json(stream.readline())
        except ValidationError as error:
            fault = error.errors()[0]
            place = ".".join(map(str, fault["loc"])) or "its header"
            raise malformed(f"{place}: {fault['msg']}") from None
        if np.isnan(header.bound):
            raise malformed("its bound is not a number")
        body = stream.getbuffer()[stream.tell() :].toreadonly()
        sizes = [np.dtype(dtype).itemsize * length for dtype, length in header.arrays]
        if sum(sizes) != len(body):
            raise malformed(f"its arrays need {sum(sizes):,} bytes, and there are {len(body):,}")
        arrays, start = [], 0
        for (dtype, _), size in zip(header.arrays, sizes, strict=True):
            arrays.append(np.frombuffer(body[start : start + size], dtype).copy())
            start += size
        return Certificate(header, arrays)


def _unpacked(packed: bytes) -> io.BytesIO:
    stream = io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(packed)) as file:
            while chunk := file.read(2**22):
                stream.write(chunk)
                if stream.tell() > MAX_BYTES:
                    cause = f"the certificate unpacks to more than {MAX_BYTES:,} bytes"
                    raise InputError(cause, "This checker takes none so large.")
    except (OSError, EOFError, zlib.error) as error:
        raise malformed(f"it cannot be unpacked ({error})") from None
    stream.seek(0)
    return stream
