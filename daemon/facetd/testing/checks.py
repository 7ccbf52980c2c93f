"""Small instances go through the real engine, so components see the points that occur."""

import contextlib
import dataclasses
import math
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from facetd import api
from facetd.api import Component, InputError, Model
from facetd.engine.outcome import ComponentError, Outcome
from facetd.engine.pipeline import Limits, Pipeline
from facetd.engine.solving import solve
from facetd.strategy.library import Choice
from facetd.testing import referees
from facetd.testing.agreement import check_agreement
from facetd.testing.enumeration import TOLERANCE, Space
from facetd.testing.errors import CheckError, IdleWarning
from facetd.testing.lookup import AnyProblem, Folder, Lookup

Instances = int | Iterable[Model]

_REFEREES: dict[type[Component], type[referees.Referee]] = {
    api.Separator: referees.SeparatorReferee,
    api.Brancher: referees.BrancherReferee,
    api.Heuristic: referees.HeuristicReferee,
    api.Reducer: referees.ReducerReferee,
}
_LIMITS = Limits(nodes=20_000)


@dataclass(frozen=True)
class Report:
    """What a check that has passed rests on."""

    instances: int
    findings: int
    """The violated cuts, branchings, solutions or reductions that were checked."""


def small_instance(problem: AnyProblem, seed: int = 0, *, workspace: Folder | None = None) -> Model:
    """The instance that the checks make from this seed."""
    return Lookup(workspace).problem(problem).small_instance(np.random.default_rng(seed))


def check_component(
    component: str | Component | type[Component],
    problem: AnyProblem | None = None,
    *,
    instances: Instances = 20,
    strategy: Choice | None = None,
    workspace: Folder | None = None,
) -> Report:
    """Hold a separator, brancher, heuristic or reducer to its contract. Raises `CheckError`.

    `problem` is by default the first that the component serves. `instances` is a count of its
    small instances, or models. The component runs alone, or ahead of those of `strategy`.
    Names may be those of the `workspace`, from its folders `plugins` and `configs`.
    """
    lookup = Lookup(workspace)
    if isinstance(component, str):
        served = problem if problem is None or isinstance(problem, str) else problem.name
        component = lookup.component(component, list(_REFEREES), served)
    built = component() if isinstance(component, type) else component
    kind = next((kind for kind in _REFEREES if isinstance(built, kind)), None)
    if kind is None:
        raise InputError(f"{component!r} is no separator, brancher, heuristic or reducer")
    referee, count = _REFEREES[kind](built), 0
    pipeline = _with(referee, kind, _pipeline(lookup, strategy))
    culprit = f"{kind.__name__.lower()} '{built.name}'"
    for name, model in _named(lookup, problem or next(iter(built.problems), None), instances):
        with _blaming(f"{culprit} on {name}"):
            _check_optimum(Space(model), solve(model, pipeline, seed=count))
        count += 1
    if not referee.findings:
        message = (
            f"{culprit} gave nothing to check on {count} instances. Pass more `instances`, "
            "models of your own, or a `strategy` that leads to the points that it needs."
        )
        warnings.warn(message, IdleWarning, stacklevel=2)
    return Report(count, referee.findings)


def check_model(
    problem: AnyProblem | None = None,
    *,
    instances: Instances = 10,
    strategy: Choice | None = None,
    workspace: Folder | None = None,
) -> Report:
    """Check that a model's methods agree, and that `strategy`, or none, finds the optimum."""
    lookup = Lookup(workspace)
    pipeline, count, findings = _pipeline(lookup, strategy), 0, 0
    for name, model in _named(lookup, problem, instances):
        with _blaming(f"the model of {name}"):
            space = Space(model)
            findings += check_agreement(space, np.random.default_rng(count))
            _check_optimum(space, solve(model, pipeline, seed=count))
        count += 1
    return Report(count, findings)


def _named(
    lookup: Lookup, problem: AnyProblem | None, instances: Instances
) -> Iterator[tuple[str, Model]]:
    if not isinstance(instances, int):
        yield from ((f"instances[{place}]", model) for place, model in enumerate(instances))
        return
    if problem is None:
        raise InputError("there is no problem to take instances from", "Name one, such as 'tsp'.")
    definition = lookup.problem(problem)
    for seed in range(instances):
        yield f"small_instance({definition.name!r}, {seed})", small_instance(definition, seed)


def _pipeline(lookup: Lookup, strategy: Choice | None) -> Pipeline:
    if strategy is None:
        return Pipeline(limits=_LIMITS)
    return dataclasses.replace(lookup.pipeline(strategy), limits=_LIMITS, proof=None)


def _with(referee: Any, kind: type[Component], pipeline: Pipeline) -> Pipeline:
    if kind is api.Separator:
        return dataclasses.replace(pipeline, separators=((referee,), *pipeline.separators))
    if kind is api.Heuristic:
        return dataclasses.replace(pipeline, heuristics=(referee, *pipeline.heuristics))
    if kind is api.Reducer:
        return dataclasses.replace(pipeline, reducers=(referee, *pipeline.reducers))
    return dataclasses.replace(pipeline, brancher=referee)


def _check_optimum(space: Space, outcome: Outcome) -> None:
    best = space.best(space.everything())
    if best is None and outcome.status == "infeasible":
        return
    if best is not None and outcome.status == "optimal" and outcome.objective is not None:
        value, tolerance = space.sign * outcome.objective, outcome.tolerance
        if math.isclose(value, space.values[best], rel_tol=tolerance, abs_tol=TOLERANCE):
            return
    truth = "no solution" if best is None else space.named(best)
    raise CheckError(
        f"the search ends as {outcome.status} with the value {outcome.objective}, "
        f"but enumeration finds {truth}"
    )


@contextlib.contextmanager
def _blaming(place: str) -> Iterator[None]:
    try:
        yield
    except (CheckError, ComponentError) as error:
        # The engine wraps whatever a referee raises.
        fault = error.__cause__ if isinstance(error.__cause__, CheckError) else error
        raise CheckError(f"{place}: {fault}") from fault.__cause__
