"""The hooks. Each `facetd_<kind>` returns component classes; their order does not matter."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pluggy

from facetd.api.components import (
    Brancher,
    Heuristic,
    NodeSelector,
    Problem,
    Reader,
    Reducer,
    Relaxation,
    Separator,
)
from facetd.api.proofs import CutCheck, ExactInstance

hookimpl = pluggy.HookimplMarker("facetd")
hookspec = pluggy.HookspecMarker("facetd")


@dataclass(frozen=True)
class Event:
    """Something that happened in a run. Objective values are in the input's own sense.

    The kinds `incumbent` (with `source`), `bound` and `progress` carry `seconds`, `objective`,
    `bound`, `gap`, `nodes` and `open_nodes`. `warning` carries `message`, and `compiling` the
    name of a `kernel`.
    """

    kind: str
    data: Mapping[str, Any]


@hookspec
def facetd_problems() -> Iterable[type[Problem]]:
    """Problems."""
    raise NotImplementedError


@hookspec
def facetd_readers() -> Iterable[type[Reader]]:
    """File formats."""
    raise NotImplementedError


@hookspec
def facetd_reducers() -> Iterable[type[Reducer]]:
    """Components for `reduce`."""
    raise NotImplementedError


@hookspec
def facetd_heuristics() -> Iterable[type[Heuristic]]:
    """Components for `heuristic`."""
    raise NotImplementedError


@hookspec
def facetd_relaxations() -> Iterable[type[Relaxation]]:
    """Components for `root_lp`."""
    raise NotImplementedError


@hookspec
def facetd_separators() -> Iterable[type[Separator]]:
    """Components for `separators`."""
    raise NotImplementedError


@hookspec
def facetd_branchers() -> Iterable[type[Brancher]]:
    """Components for `branching`."""
    raise NotImplementedError


@hookspec
def facetd_node_selectors() -> Iterable[type[NodeSelector]]:
    """Components for `branching.select`."""
    raise NotImplementedError


@hookspec
def facetd_proof_checks() -> Iterable[type[ExactInstance] | type[CutCheck]]:
    """What `facetd verify` needs for a problem or a family of cuts. Only proofs call this."""
    raise NotImplementedError


@hookspec
def facetd_on_event(event: Event) -> None:
    """Called for each event of each run."""
