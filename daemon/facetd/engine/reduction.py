"""Replacing the model by a smaller one: before the search, and after a root."""

from facetd.api import Domain, Reducer
from facetd.engine.run import Run


def reduce(run: Run) -> bool:
    """Whether any reducer has changed the model."""
    before = run.model
    for reducer in run.pipeline.reducers:
        if type(reducer).reduce is not Reducer.reduce and not run.should_stop():
            with run.ledger.calling("reducer", reducer.name) as entry:
                if (reduction := reducer.reduce(run)) is not None:
                    run.reduce(reduction)
                    entry.used += 1
    return run.model is not before


def restart(run: Run, domain: Domain) -> bool:
    """Whether a reducer has made a model of what is left of the variables."""
    for reducer in run.pipeline.reducers:
        if type(reducer).restart is not Reducer.restart:
            with run.ledger.calling("reducer", reducer.name) as entry:
                if (reduction := reducer.restart(domain, run)) is not None:
                    run.reduce(reduction)
                    run.count("restarts")
                    entry.used += 1
                    return True
    return False
