"""The streams in a compound file, which is the container of xls workbooks (see [MS-CFB])."""

import struct
from collections.abc import Iterator, Sequence

_FIRST_SPECIAL_SECTOR = 0xFFFFFFFA
_HEADER = struct.Struct("<30xH12xII8xI4xI4x109I")
_ENTRY = struct.Struct("<64sHBxIII36xII4x")
_SMALL_SECTOR = 64
_SMALL_STREAM = 4096


class CompoundFile:
    """A small file system: each stream is a chain of sectors, linked in an allocation table."""

    def __init__(self, data: bytes) -> None:
        shift, count, directory, self._small_table, more, *listed = _HEADER.unpack_from(data)
        self._size = 1 << shift
        self._sectors = memoryview(data)[self._size :]
        if shift not in (9, 12) or count * self._size > len(data):
            raise ValueError("its header does not fit its size")
        while len(listed) < count:
            *further, more = _links(_sector(self._sectors, more, self._size))
            listed += further
        self._table = _links(
            b"".join(_sector(self._sectors, number, self._size) for number in listed[:count])
        )
        self._entries = list(_ENTRY.iter_unpack(self._large_stream(directory)))

    def stream(self, name: str) -> bytes | None:
        """The stream of this name at the top level. Those below are of embedded documents."""
        *_, child, small_start, _ = self._entries[0]
        waiting, seen = [child], set()
        while waiting:
            if (index := waiting.pop()) >= len(self._entries) or index in seen:
                continue
            seen.add(index)
            title, length, _, left, right, _, start, size = self._entries[index]
            waiting += [left, right]
            if title[: length - 2].decode("utf-16-le", "replace").lower() != name.lower():
                continue
            if size >= _SMALL_STREAM:
                return self._large_stream(start)[:size]
            sectors = memoryview(self._large_stream(small_start))
            table = _links(self._large_stream(self._small_table))
            return b"".join(_chain(sectors, table, start, _SMALL_SECTOR))[:size]
        return None

    def _large_stream(self, start: int) -> bytes:
        return b"".join(_chain(self._sectors, self._table, start, self._size))


def _links(data: bytes | memoryview) -> Sequence[int]:
    return struct.unpack(f"<{len(data) // 4}I", data)


def _sector(sectors: memoryview, number: int, size: int) -> memoryview:
    if number * size >= len(sectors):
        raise ValueError("a sector lies beyond its end")
    return sectors[number * size : (number + 1) * size]


def _chain(
    sectors: memoryview, table: Sequence[int], start: int, size: int
) -> Iterator[memoryview]:
    seen = set()
    while start < _FIRST_SPECIAL_SECTOR:
        if start in seen:
            raise ValueError("its sectors form a loop")
        seen.add(start)
        yield _sector(sectors, start, size)
        start = table[start]
