"""Replacing the model by a smaller one: before the search, and after a root."""

from typing import Any, NamedTuple

from facetd.api import Domain, Floats, Keys, Reducer
from facetd.engine.run import Run


class Stage(NamedTuple):
    """All that one call of the reducers depended on."""

    domain: Domain | None
    """That of a restart."""
    incumbent: tuple[Keys, Floats] | None
    value: float
    rng: Any


def _stage(run: Run, domain: Domain | None) -> Stage:
    return Stage(domain, run.incumbent_point, run.value, run.rng.bit_generator.state)


def replay(run: Run, stage: Stage) -> None:
    run.value, run.rng.bit_generator.state = stage.value, stage.rng
    run.set_incumbent(run.model.decode(*stage.incumbent) if stage.incumbent else None)
    if stage.domain is None:
        reduce(run)
    else:
        restart(run, stage.domain)


def reduce(run: Run) -> bool:
    """Whether any reducer has changed the model."""
    before = run.model
    run.stages.append(_stage(run, None))
    for reducer in run.pipeline.reducers:
        if type(reducer).reduce is not Reducer.reduce and not run.should_stop():
            with run.ledger.calling("reducer", reducer.name) as entry:
                if (reduction := reducer.reduce(run)) is not None:
                    run.reduce(reduction)
                    entry.used += 1
    return run.model is not before


def restart(run: Run, domain: Domain) -> bool:
    """Whether a reducer has made a model of what is left of the variables."""
    stage = _stage(run, domain)
    for reducer in run.pipeline.reducers:
        if type(reducer).restart is not Reducer.restart:
            with run.ledger.calling("reducer", reducer.name) as entry:
                if (reduction := reducer.restart(domain, run)) is not None:
                    run.reduce(reduction)
                    run.stages.append(stage)
                    run.tree = None
                    run.count("restarts")
                    entry.used += 1
                    return True
    return False
