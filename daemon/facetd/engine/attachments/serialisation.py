"""Search state as plain data: JSON and a list of arrays, never a pickle.

One form serves checkpoints and messages between processes. As bytes it is a SHA-256 digest of all
that follows, the length of a JSON header, the header, and the arrays end to end.
"""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetd.api import Bounds, Cut, Domain, Duals, LocalRow
from facetd.engine.columns.pricing import Prices
from facetd.engine.columns.warm_start import WarmStart
from facetd.engine.lp.program import LpRow
from facetd.engine.tree.node import BranchingRecord, SearchNode

_DIGEST, _LENGTH = 32, 8


class DamagedError(Exception):
    """Packed state cannot be used."""


class Packer:
    """Turns objects into references. What nodes share is stored once."""

    def __init__(self) -> None:
        self._arrays: list[NDArray[Any]] = []
        self._array_numbers: dict[int, int] = {}
        self._rows: dict[LpRow, int] = {}
        self._row_table: list[list[Any]] = []
        self._starts: dict[WarmStart, int] = {}
        self._start_table: list[list[Any]] = []

    def array(self, array: NDArray[Any]) -> int:
        if id(array) not in self._array_numbers:
            self._array_numbers[id(array)] = len(self._arrays)
            self._arrays.append(array)
        return self._array_numbers[id(array)]

    def arrays(self, arrays: tuple[NDArray[Any], ...] | None) -> list[int] | None:
        return None if arrays is None else [self.array(array) for array in arrays]

    def row(self, row: LpRow) -> int:
        if row not in self._rows:
            if isinstance(row, Cut):
                entry = [_family_name(type(row)), self.array(row.data), row.rhs]
            else:
                entry = [self.row(row.form), float(row.lower), float(row.upper)]
            self._rows[row] = len(self._row_table)
            self._row_table.append(entry)
        return self._rows[row]

    def rows(self, rows: Any) -> list[int]:
        return [self.row(row) for row in rows]

    def domain(self, domain: Domain) -> list[Any]:
        return [self.arrays(domain[:3]), domain.complete]

    def prices(self, prices: Prices) -> list[Any]:
        duals = prices.duals
        arrays = duals.rows, duals.weights, prices.keys, prices.reduced_costs
        limits = prices.lower, prices.upper
        return [
            duals.cost_factor,
            self.rows(duals.cuts),
            prices.bound,
            self.arrays(arrays + limits),
            prices.rigorous,
        ]

    def node(self, node: SearchNode) -> dict[str, Any]:
        return {
            "depth": node.depth,
            "bound": float(node.bound),
            "estimate": float(node.estimate),
            "settings": [self.arrays(bounds) for bounds in node.bound_changes],
            "rows": self.rows(node.rows),
            "start": None if node.start is None else self._start(node.start),
            "rounding": node.branching,
            "paused": node.paused,
            "path": node.path,
        }

    def _start(self, start: WarmStart) -> int:
        if start not in self._starts:
            self._starts[start] = len(self._start_table)
            rows = np.array(self.rows(start.rows), np.int32)
            parts = start.columns, start.column_statuses, rows, start.basic_rows
            self._start_table.append([self.array(part) for part in parts])
        return self._starts[start]

    def to_bytes(self, content: dict[str, Any]) -> bytes:
        header = {
            "content": content,
            "rows": self._row_table,
            "starts": self._start_table,
            "arrays": [[array.dtype.str, array.size] for array in self._arrays],
        }
        text = json.dumps(header, separators=(",", ":")).encode()
        parts = [len(text).to_bytes(_LENGTH, "little"), text]
        body = b"".join(parts + [array.tobytes() for array in self._arrays])
        return hashlib.sha256(body).digest() + body


class Unpacker:
    """The inverse of `Packer`. `content` is what was passed to `to_bytes`."""

    def __init__(self, data: bytes) -> None:
        body = memoryview(data)[_DIGEST:]
        if hashlib.sha256(body).digest() != data[:_DIGEST]:
            raise DamagedError("its checksum is wrong")
        end = _LENGTH + int.from_bytes(body[:_LENGTH], "little")
        header = json.loads(bytes(body[_LENGTH:end]))
        self.content: dict[str, Any] = header["content"]
        self._arrays = []
        for dtype, size in header["arrays"]:
            self._arrays.append(np.frombuffer(body, dtype, size, end).copy())
            end += self._arrays[-1].nbytes
        families = {_family_name(family): family for family in _families(Cut)}
        self._rows: list[Any] = []
        for first, second, third in header["rows"]:
            if not isinstance(first, str):
                self._rows.append(LocalRow(self._rows[first], second, third))
            elif first in families:
                self._rows.append(cut := object.__new__(families[first]))
                Cut.__init__(cut, self._arrays[second], third)
            else:
                raise DamagedError(f"no plugin has the cut family {first}")
        self._levels: dict[tuple[int, ...], Bounds] = {}
        self._starts = []
        for entry in header["starts"]:
            columns, statuses, rows, basic = self.arrays(entry)
            self._starts.append(WarmStart(columns, statuses, self.rows(rows.tolist()), basic))

    def arrays(self, numbers: list[int]) -> tuple[Any, ...]:
        return tuple(self._arrays[number] for number in numbers)

    def rows(self, numbers: list[int]) -> list[Any]:
        return [self._rows[number] for number in numbers]

    def domain(self, packed: list[Any]) -> Domain:
        keys, lower, upper = self.arrays(packed[0])
        return Domain(keys, lower, upper, packed[1])

    def prices(self, packed: list[Any]) -> Prices:
        factor, cuts, bound, arrays, rigorous = packed
        rows, weights, keys, reduced_costs, lower, upper = self.arrays(arrays)
        duals = Duals(factor, rows, self.rows(cuts), weights)
        return Prices(duals, bound, keys, reduced_costs, lower, upper, keys[:0], rigorous)

    def node(self, packed: dict[str, Any]) -> SearchNode:
        return SearchNode(
            depth=packed["depth"],
            bound=packed["bound"],
            estimate=packed["estimate"],
            bound_changes=[self._bounds(numbers) for numbers in packed["settings"]],
            rows=tuple(self.rows(packed["rows"])),
            start=None if packed["start"] is None else self._starts[packed["start"]],
            branching=packed["rounding"] and BranchingRecord(*packed["rounding"]),
            paused=packed["paused"],
            path=packed["path"],
        )

    def _bounds(self, numbers: list[int]) -> Bounds:
        """Relatives get the very same object again, by which the trail knows what they share."""
        return self._levels.setdefault(tuple(numbers), Bounds(*self.arrays(numbers)))


def _family_name(family: type[Cut]) -> str:
    return f"{family.__module__}:{family.__qualname__}"


def _families(base: type[Cut]) -> Iterator[type[Cut]]:
    """The cut classes that plugins have loaded. A name in a file never causes an import."""
    yield base
    for family in base.__subclasses__():
        yield from _families(family)
