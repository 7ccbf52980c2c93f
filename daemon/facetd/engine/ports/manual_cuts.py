"""What a waiting run and the page say to each other: plain data, with no heavy imports."""

from contextlib import AbstractContextManager
from typing import Annotated, Literal, Protocol

from pydantic import BaseModel, ConfigDict, Field

MOST_NODES = 2000
"""A larger graph is not drawn."""


class Variable(BaseModel):
    name: str
    """As it is typed."""
    value: float
    fractional: bool


class Node(BaseModel):
    label: str
    position: tuple[float, float] | None
    variable: int | None
    """A position in `Question.variables`."""


class Edge(BaseModel):
    ends: tuple[int, int]
    variable: int | None


class Tool(BaseModel):
    name: str
    help: str
    sets: tuple[str, ...]
    repeats: bool


class Row(BaseModel):
    """A cut, as far as it concerns the variables of the question."""

    family: str
    text: str
    variables: list[int]
    violation: float
    """Negative where the point leaves slack."""


class Question(BaseModel):
    """A fractional point. Objective values are in the input's own sense."""

    id: str
    problem: str
    depth: int
    lp_value: float | None
    bound: float | None
    objective: float | None
    notes: list[str]
    variables: list[Variable]
    nodes: list[Node]
    edges: list[Edge]
    directed: bool
    tools: list[Tool]
    cut_counts: dict[str, int]
    """Of the LP's cuts, by family."""
    cuts: list[Row]
    """The newest of them."""
    by_hand: list[str]
    """The cuts that have been added by hand since the job last started."""


class Proposal(BaseModel):
    """A `tool` with its `sets` of nodes, or else an `inequality`."""

    model_config = ConfigDict(extra="forbid")

    question: str = Field(max_length=64)
    action: Literal["check", "add", "continue", "stop"]
    tool: str | None = Field(None, max_length=200)
    sets: list[Annotated[list[int], Field(max_length=MOST_NODES)]] = Field([], max_length=200)
    inequality: str = Field("", max_length=20_000)


class Verdict(BaseModel):
    cut: Row | None = None
    refusal: str | None = None
    """Why the cut cannot be added."""
    checked: bool = False
    """Whether the cut is known to hold for every solution."""
    closed: bool = False
    """Whether the job has gone on."""


class CutChannel(Protocol):
    """Where a run meets a person. Its methods may raise `OSError`."""

    def showing(self, question: Question) -> AbstractContextManager[None]: ...

    def extend(self, seconds: float) -> None:
        """The question stays open for this long from now."""

    def take(self) -> Proposal | None:
        """The next proposal, or None after a moment without one."""

    def reply(self, verdict: Verdict) -> None:
        """To the proposal that was taken last."""
