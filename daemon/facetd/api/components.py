"""The kinds of component, each with one contract.

A component is a class whose annotated attributes are its options in a strategy; the docstring
under an attribute documents it. An option whose type is a kind of component, or a list of one,
is written like any other component in the YAML. Components are frozen: state belongs in
`Context.derived`.
"""

from __future__ import annotations

import copy
from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, NonNegativeFloat, NonNegativeInt, PositiveInt

from facetd.api.arrays import Keys
from facetd.api.branching import Bounds, Branching, NodeSummary
from facetd.api.context import Context, Domain, Point
from facetd.api.cuts import Cut
from facetd.api.evidence import Evidence, Strength
from facetd.api.graph import GraphSource
from facetd.api.model import Model, Solution
from facetd.api.source import Source


class Component(BaseModel):
    """A named part with typed options."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    name: ClassVar[str]
    """What a strategy calls it."""
    problems: ClassVar[tuple[str, ...]] = ()
    """The problems that it serves; empty for all."""


class Problem(Component):
    """A problem. Its default strategy bears its name."""

    @abstractmethod
    def build(self, *args: Any, **kwargs: Any) -> Model:
        """A model from arrays, for `facetd.model`. Raises `InputError` for bad ones."""

    def configure(self, model: Any) -> Model:
        """The model with this component's options applied. Raises `InputError` if they do not fit.

        A strategy gives them as `problem: {use: NAME, option: value}`, whatever the format.
        """
        return model

    def from_graph(self, graph: GraphSource) -> Model:
        """A model from a networkx graph, with `graph.labels` as its labels.

        A problem that defines this takes graphs. Raises `InputError` for one that does not fit.
        """
        raise NotImplementedError(f"{self.name} takes no graph")

    def graph_evidence(self, graph: GraphSource) -> Evidence | None:
        """Why a graph with no strategy may be this problem, or None if it cannot be.

        Below `Strength.LABELS`, the evidence only orders the choices that the user is offered.
        """
        return Evidence(self.name, Strength.POSSIBLE, "it takes any graph")

    def relabelled(
        self, model: Any, rename: Callable[[Sequence[Any]], Sequence[Any]]
    ) -> Model | None:
        """A shallow copy of the model whose `describe` and `files` use `rename(labels)`.

        With it the host answers in a frame's or a graph's own objects, and in positions from 0.
        This default serves a model that keeps its labels, in the input's order, in the attribute
        `labels`. One with several lists calls `rename` for each, first for the input's rows.
        """
        if vars(model).get("labels") is None:
            return None
        twin = copy.copy(model)
        twin.labels = rename(model.labels)
        return twin

    def samples(self) -> Iterable[Model]:
        """Small instances that between them reach the kernels of the default strategy.

        Warming up solves them, so that a user's first job waits for no compiler.
        """
        return ()

    def small_instance(self, rng: np.random.Generator) -> Model:
        """A random instance for `facetd.testing`, best one whose LP is fractional.

        Its variables must be bounded integers, with some thousands of points in the base rows.
        """
        raise NotImplementedError(f"{self.name} has no `small_instance`, so pass `instances`")


class Reader(Component):
    """A file format."""

    expects: ClassVar[str] = ""
    """What such a file looks like, as in "a TSPLIB file", for a user whose file is not one."""

    @abstractmethod
    def recognises(self, source: Source) -> bool:
        """Whether the content is meant to be in this format, even if it is damaged. Be quick."""

    def suggests(self, source: Source) -> tuple[str, ...]:
        """The problems that a recognised file may be when no strategy says which it is."""
        return self.problems

    def evidence(self, source: Source) -> Iterable[Evidence]:
        """Why a recognised file may be each problem. A format with keywords needs only `suggests`.

        A reader that judges by a table's header or shape says here how sure it is.
        """
        why = f"the file is in the format {self.name}"
        return [Evidence(problem, Strength.KEYWORDS, why) for problem in self.suggests(source)]

    @abstractmethod
    def read(self, source: Source, problem: str) -> Model:
        """The model. Raises `InputError` for a bad file."""


@dataclass(frozen=True)
class Reduction:
    """A smaller model that keeps at least one optimal solution, at the same objective value."""

    model: Model
    lift: Callable[[Solution], Solution]
    """Turns its solutions into those of the model that it came from."""
    project: Callable[[Solution], Solution | None] | None = None
    """The other way, to one at least as good; None for a solution that has been cut off."""


class Reducer(Component):
    """Shrinks the model before the search or after its root, or tightens bounds during it.

    Every method may raise `InfeasibleError`.
    """

    max_depth: NonNegativeInt | None = None
    """The deepest tree level at which it tightens bounds."""

    def reduce(self, context: Context) -> Reduction | None:
        return None

    def restart(self, domain: Domain, context: Context) -> Reduction | None:
        """A smaller model for a new root, now that the old root has fixed many variables.

        It must keep a best one of the solutions within `domain`, which is complete. All reducers
        then get to `reduce` it.
        """
        return None

    def tighten(self, domain: Domain, context: Context) -> Bounds | None:
        """Bounds that follow from those of `domain` by logical implication."""
        return None


class Heuristic(Component):
    """Finds solutions, before the first LP, from LP solutions, or both.

    It returns one, or passes any number to `Context.submit`. The engine verifies each. One
    whose search has been through every solution of the node that could beat the incumbent may say
    so by raising `InfeasibleError` from `exploit`, which fathoms the node; from `start`, that
    speaks of the whole model.
    """

    every: PositiveInt = 1
    """Use one LP solution in so many, and the last one of the root."""
    max_depth: NonNegativeInt | None = None
    """The deepest tree level at which it uses LP solutions."""

    def start(self, context: Context) -> Solution | None:
        return None

    def exploit(self, point: Point, context: Context) -> Solution | None:
        return None


@dataclass(frozen=True)
class RootPlan:
    """How to start the root LP. The incumbent's variables join the core by themselves."""

    core: Keys | None = None
    """The first LP's columns; None for all that the model lists."""
    reserve: Keys | None = None
    """For a model that lists no variables: those to price before screening the rest."""
    method: Literal["simplex", "barrier"] = "simplex"
    penalty: float | None = None
    """Lets the first LPs violate a base row at this cost a unit, if the core may be infeasible."""
    certificate: Any = None
    """A dual solution from a combinatorial method, for `Model.dual_bound`.

    If that bound meets the incumbent, which the method has submitted, no LP is built.
    """


class Relaxation(Component):
    """The method of the root LP."""

    @abstractmethod
    def plan(self, context: Context) -> RootPlan: ...


class Separator(Component):
    """Finds cuts that a point violates."""

    uses_fixings: ClassVar[bool] = False
    """Whether its cuts hold only within `LinearProgram.global_domain`, and so may cut off the
    incumbent."""

    every: PositiveInt = 1
    """Run once in so many times that its tier is reached."""
    max_depth: NonNegativeInt | None = None
    """The deepest tree level at which it runs."""

    @abstractmethod
    def separate(self, point: Point, context: Context) -> Iterable[Cut]: ...

    def provable(self) -> Separator | None:
        """What stands in for it in a proof run, whose cuts must hold for every solution.

        In such a run `LinearProgram.global_domain` still shows fixings, which no cut may use.
        """
        return None if self.uses_fixings else self


class NodeSelector(Component):
    """Orders the open nodes."""

    pause: NonNegativeFloat | None = None
    """Put a node back when its LP value passes the lowest open one by this share of the gap."""

    @abstractmethod
    def priority(self, node: NodeSummary) -> tuple[float, ...]:
        """The node with the lowest priority comes next."""

    def dives(self, child: NodeSummary, lowest_bound: float, cutoff: float) -> bool:
        """Whether to go straight on to this child of the last node, whatever its priority."""
        return False


class Brancher(Component):
    """Splits a node. The engine falls back on the most fractional variable."""

    select: NodeSelector | None = None
    """The order of the search; lowest bound first if there is none."""

    @abstractmethod
    def propose(self, point: Point, context: Context, count: int) -> Sequence[Branching]:
        """Up to `count` ways to split at a fractional point, the best first."""
