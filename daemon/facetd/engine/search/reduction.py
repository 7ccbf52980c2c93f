"""Replacing the model by a smaller one: before the search, and after a root."""

from typing import Any, NamedTuple

from facetd.api import Context, Domain, Floats, Keys, Reducer, Reduction
from facetd.engine.outcome import ComponentError
from facetd.engine.search.run import Run


class ReducerInputs(NamedTuple):
    """All that one call of the reducers depended on, so that it can be repeated."""

    domain: Domain | None
    """That of a restart."""
    incumbent: tuple[Keys, Floats] | None
    value: float
    rng: Any


class Reductions:
    def __init__(self, run: Run, context: Context) -> None:
        self.history: list[ReducerInputs] = []
        """Repeating these calls on the original model gives the current one."""
        self._run, self._context = run, context

    def reduce(self) -> bool:
        """Give each reducer the model. Returns True if any has replaced it."""
        run, before = self._run, self._run.models.current
        self.history.append(self._inputs(None))
        for reducer in run.pipeline.reducers:
            if type(reducer).reduce is not Reducer.reduce and not run.budget.poll():
                with run.statistics.calling("reducer", reducer.name) as entry:
                    if (reduction := reducer.reduce(self._context)) is not None:
                        self._adopt(reduction)
                        entry.used += 1
        return run.models.current is not before

    def restart(self, domain: Domain) -> bool:
        """Offer what the root has left of the variables. Returns True if a reducer takes it."""
        run, inputs = self._run, self._inputs(domain)
        for reducer in run.pipeline.reducers:
            if type(reducer).restart is not Reducer.restart:
                with run.statistics.calling("reducer", reducer.name) as entry:
                    if (reduction := reducer.restart(domain, self._context)) is not None:
                        self._adopt(reduction)
                        self.history.append(inputs)
                        run.statistics.count("restarts")
                        entry.used += 1
                        return True
        return False

    def repeat(self, inputs: ReducerInputs) -> None:
        run, point = self._run, inputs.incumbent
        run.rng.bit_generator.state = inputs.rng
        run.incumbent.set_value(inputs.value)
        run.incumbent.set_solution(run.models.current.decode(*point) if point else None)
        if inputs.domain is None:
            self.reduce()
        else:
            self.restart(inputs.domain)

    def _inputs(self, domain: Domain | None) -> ReducerInputs:
        incumbent = self._run.incumbent
        return ReducerInputs(
            domain, incumbent.point, incumbent.value, self._run.rng.bit_generator.state
        )

    def _adopt(self, reduction: Reduction) -> None:
        run, project = self._run, reduction.project
        if reduction.model.sense != run.models.current.sense:
            raise ComponentError(f"{run.statistics.running} changed the sense of the objective")
        run.models.extend(reduction)
        incumbent = run.incumbent
        incumbent.set_solution(project(incumbent.solution) if project and incumbent.point else None)
        for observer in run.observers:
            observer.model_reduced(reduction, run.statistics.running)
