"""Compiles and loads kernels before a user has to wait for them."""

from collections.abc import Callable, Iterable

from facetd.api import Problem
from facetd.intake import numerals
from facetd.registry import Registry
from facetd.run.blame import blaming
from facetd.run.job import Job
from facetd.strategy import Library


def warm_up(
    registry: Registry,
    library: Library,
    problems: Iterable[str] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> list[str]:
    """Solve each problem's samples with its default strategy. Returns what went wrong."""
    if problems is None:
        problems = sorted({entry.name for entry in registry.entries(Problem)})
    failures = []
    numerals.load_kernel()
    for problem in problems:
        if should_stop and should_stop():
            break
        job = Job(registry, library, cancelled=should_stop, tell_plugins=False, draws=False)
        with job.recording_errors():
            entry = registry.find(Problem, problem)
            with blaming(entry):
                for model in entry.component().samples():
                    job.run(model)
                    if should_stop and should_stop():
                        break
        if job.result.error:
            failures.append(f"Warming up {problem} failed: {job.result.error}")
    return failures
