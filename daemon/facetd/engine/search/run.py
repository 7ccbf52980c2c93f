"""The parts of a run that outlast any one tree. Each is handed to those who need it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from facetd.api import Event, Model
from facetd.engine.pipeline import Pipeline
from facetd.engine.state.audit import Gate, Observer
from facetd.engine.state.budget import Budget, SafePoints
from facetd.engine.state.incumbent import DualBound, Incumbent
from facetd.engine.state.models import ModelChain
from facetd.engine.state.objective import Objective
from facetd.engine.state.progress import Progress
from facetd.engine.state.statistics import Statistics


@dataclass(frozen=True)
class Run:
    """Only a list of the parts. No layer below the search sees it, and neither does a plugin."""

    pipeline: Pipeline
    rng: np.random.Generator
    models: ModelChain
    objective: Objective
    incumbent: Incumbent
    bound: DualBound
    budget: Budget
    safe_points: SafePoints
    statistics: Statistics
    progress: Progress
    gate: Gate
    observers: list[Observer]


def new_run(
    model: Model,
    pipeline: Pipeline,
    seed: int,
    *,
    on_event: Callable[[Event], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    objective: Objective | None = None,
    gate: Gate | None = None,
) -> Run:
    """A run whose clock starts now. By default it has the model's objective and a plain gate."""
    objective = objective or Objective.of(model, pipeline.loop.tolerance)
    models, statistics = ModelChain(model), Statistics(on_event)
    budget = Budget(pipeline.limits, cancelled)
    observers: list[Observer] = []
    incumbent = Incumbent(models, objective, statistics, observers)
    bound = DualBound(incumbent)
    return Run(
        pipeline=pipeline,
        rng=np.random.default_rng(seed),
        models=models,
        objective=objective,
        incumbent=incumbent,
        bound=bound,
        budget=budget,
        safe_points=SafePoints(budget),
        statistics=statistics,
        progress=Progress(incumbent, bound, budget, statistics),
        gate=gate or Gate(),
        observers=observers,
    )
