"""The `GraphSource` of a networkx graph, made without importing networkx."""

import contextlib
import hashlib
import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from facetd.api import Floats, Indices, InputError
from facetd.intake.base import SourceBase
from facetd.intake.labels import Originals, distinct_texts
from facetd.intake.numerals import EXACT_LIMIT, too_large
from facetd.intake.options import IntakeOptions
from facetd.spelling import suggest

_NUMBERS = (Real, Decimal, np.bool_)
_DESCRIPTIVE = {"bipartite", "id", "label", "name", "x", "y", "z", "lat", "lon", "osmid"}
"""Attributes that say what or where a thing is. Passing them over needs no warning."""


class NetworkxSource(SourceBase):
    """Keeps account of the attributes that a problem has used."""

    def __init__(self, graph: Any, options: IntakeOptions) -> None:
        super().__init__("graph", options)
        self.container = f"networkx {type(graph).__name__}"
        self._nodes = list(graph)
        if not self._nodes:
            raise InputError("there are no nodes", "Give at least one.")
        self.check_dimension(len(self._nodes), "the number of nodes")
        are_plain = all(type(node) is int for node in self._nodes)
        self.labels: Sequence[int | str] = self._nodes if are_plain else distinct_texts(self._nodes)
        self.directed: bool = graph.is_directed()
        self.attributes: Mapping[str, Any] = graph.graph
        places = {node: place for place, node in enumerate(self._nodes)}
        edges = list(graph.edges(data=True))
        self.tails: Indices = np.array([places[edge[0]] for edge in edges], np.int32)
        self.heads: Indices = np.array([places[edge[1]] for edge in edges], np.int32)
        self._data: dict[str, list[Mapping[Any, Any]]] = {
            "edge": [edge[2] for edge in edges],
            "node": [data for _, data in graph.nodes(data=True)],
        }
        self._names = {kind: set().union(*data) for kind, data in self._data.items()}
        self._settled: set[tuple[str, Any]] = set()
        """The attributes that were used, or that the user has named another in place of."""

    def edge_numbers(
        self, role: str, attribute: str | None, *, default: float | None = None
    ) -> Floats | None:
        return self._numbers("edge", role, attribute, default)

    def node_numbers(
        self, role: str, attribute: str | None, *, default: float | None = None
    ) -> Floats | None:
        return self._numbers("node", role, attribute, default)

    def account_for_attributes(self, problem: str) -> None:
        """Report those that `problem` has passed over, and refuse a role that it has no use for."""
        for role, attribute in self.named_columns.items():
            if role not in self.columns:
                cause = f"{attribute!r} is named as {role!r}, but {problem} has no use for that"
                remedy = suggest(role, self.columns) if self.columns else "Leave it out."
                raise InputError(cause, remedy)
        for kind, names in self._names.items():
            unused = sorted((name for name in names if (kind, name) not in self._settled), key=str)
            self.record(passed_over=(str(name) for name in names))
            if numeric := [
                repr(name)
                for name in unused
                if str(name).lower() not in _DESCRIPTIVE and self._holds_numbers(kind, name)
            ]:
                self.warn(
                    f"The {kind}s have numbers that play no part in {problem}: "
                    f"{', '.join(numeric)}. `input.columns` can name the attribute that holds the "
                    "weights."
                )
        self.passed_over.sort()

    def digest(self) -> str:
        """A SHA-256 of the nodes, the edges and their numbers, which ties a proof to them."""
        content = hashlib.sha256(ascii([self.directed, self.labels]).encode())
        content.update(self.tails.tobytes() + self.heads.tobytes())
        for kind, names in self._names.items():
            for name in sorted(names, key=str):
                if self._holds_numbers(kind, name):
                    values = [str(data.get(name)) for data in self._data[kind]]
                    content.update(ascii([name, values]).encode())
        return content.hexdigest()

    def originals(self, labels: Sequence[Any], side: int) -> Originals:
        """The nodes that have these labels. A label that is no node's stands for itself."""
        places = {label: place for place, label in enumerate(self.labels)}
        if not places.keys() >= set(labels):
            return Originals(labels, range(len(labels)))
        positions = [places[label] for label in labels]
        return Originals([self._nodes[place] for place in positions], positions)

    def _holds_numbers(self, kind: str, name: Any) -> bool:
        return any(isinstance(data.get(name), _NUMBERS) for data in self._data[kind])

    def _numbers(
        self, kind: str, role: str, usual: str | None, default: float | None
    ) -> Floats | None:
        name = self.named_columns.get(role, usual)
        if name not in self._names[kind]:
            if role in self.named_columns:
                remedy = suggest(str(name), map(str, self._names[kind]))
                raise InputError(f"no {kind} has the attribute {name!r}", remedy)
            return None
        self._settled |= {(kind, name), (kind, usual)}
        self.record(columns={role: str(name)})
        values = [data.get(name, default) for data in self._data[kind]]
        numbers = self._exact(values, kind, name)
        if lacking := sum(name not in data for data in self._data[kind]):
            self.warn(f"Some {kind}s have no {name!r} ({lacking}), so theirs is {default:g}.")
        return numbers

    def _exact(self, values: list[Any], kind: str, name: Any) -> Floats:
        """Only values that may be wrong are looked at one by one."""
        doubtful: Sequence[int] = range(len(values))
        if all(issubclass(each, _NUMBERS) for each in set(map(type, values))):
            with contextlib.suppress(OverflowError):
                sizes = np.abs(np.array(values, np.float64))
                doubtful = np.flatnonzero(~(sizes < EXACT_LIMIT)).tolist()
        for place in doubtful:
            value, what = values[place], f"the {name!r} of {self._called(kind, place)}"
            if isinstance(value, Integral) and abs(int(value)) > EXACT_LIMIT:
                raise too_large(what, None)
            if not isinstance(value, _NUMBERS) or math.isnan(value):
                cause = f"{what} is {'missing' if value is None else repr(value)}"
                raise InputError(cause, f"Give each {kind} a number.")
        return np.array(values, np.float64)

    def _called(self, kind: str, place: int) -> str:
        if kind == "node":
            return f"node {self.labels[place]}"
        return f"the edge from {self.labels[self.tails[place]]} to {self.labels[self.heads[place]]}"
