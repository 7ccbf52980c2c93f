"""`facetd.solve`, `facetd.verify` and `facetd.model`."""

import functools
import json
import os
import signal
import time
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral
from pathlib import Path
from typing import Any

from facetd.api import Event, InputError, Model, Problem
from facetd.entry_points import installed_plugins
from facetd.intake.objects import is_frame, is_graph
from facetd.interruption import interruptible
from facetd.parallel import ExtraWorkers
from facetd.registry import Registry, load_registry
from facetd.run.job import Job
from facetd.run.result import Result, keep_for_later
from facetd.run.verifying import Verification, verify_with
from facetd.strategy.document import YamlNode
from facetd.strategy.library import Choice, Library
from facetd.strategy.limits import build_limits

Place = str | os.PathLike[str]
Instance = Place | Model | Any
"""A path, a model, a pandas DataFrame or a networkx graph."""


def solve(
    path_or_model: Instance,
    strategy: Choice | None = None,
    *,
    time_limit: float | str | None = None,
    gap: float | str | None = None,
    seed: int = 0,
    proof: bool = False,
    workers: int = 1,
    cluster: str | None = None,
    overrides: Sequence[str] | Mapping[str, Any] = (),
    on_event: Callable[[Event], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    workspace: Place | None = None,
    debug_solution: Place | None = None,
) -> Result:
    """Solve a file, a DataFrame, a networkx graph, or a model from `facetd.model`.

    The solution is in the frame's labels or the graph's nodes. Ctrl-C returns the best so far.
    `strategy` is a name, a path or a dict. `overrides` are as for `--set`, or a dict of their keys
    and values. The `configs` and `plugins` of a `workspace` are used only if one is given.
    `workers` processes share the search, and so do those of the Dask scheduler at `cluster`.
    With `proof`, the result carries a certificate for `verify`.
    Raises `InputError` for bad input, and `ComponentError` when a plugin fails.
    """
    began = time.perf_counter()
    instance = _checked_instance(path_or_model, "solve")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"the seed must be a whole number of 0 or more, not {seed!r}")
    if not isinstance(workers, Integral) or workers < 1:
        raise InputError(f"workers must be a whole number of 1 or more, not {workers!r}")
    if not isinstance(cluster, str | None):
        cause = f"cluster takes an address, not {type(cluster).__name__}"
        raise InputError(cause, "Of a Dask cluster object, pass its scheduler_address.")
    limits = limit_override("time", time_limit, "time_limit") + limit_override("gap", gap, "gap")
    job = Job(
        _registry(workspace),
        Library(_subfolder(workspace, "configs")),
        strategy=strategy,
        force_strategy=True,
        overrides=[*_as_texts(overrides), *limits, *(["proof=true"] if proof else [])],
        seed=seed,
        on_event=on_event,
        draws=False,
        debug_solution=None if debug_solution is None else Path(debug_solution),
    )
    job.result.seconds.startup = time.perf_counter() - began
    with (
        interruptible(signal.SIGINT) as interrupted,
        ExtraWorkers(workers, cluster) as extra_workers,
    ):
        extra_workers.assist(job, None if workspace is None else Path(workspace))
        job.cancelled = lambda: interrupted() or bool(cancelled and cancelled())
        job.run(instance)
    answer = job.answer
    if answer and not isinstance(instance, Path | Model) and answer.description is not None:
        job.result.solution = answer.stand_ins.replaced(answer.description)
    keep_for_later(job.result, answer, instance if isinstance(instance, Path) else None)
    return job.result


def verify(
    path_or_model: Instance, result: Result | Place, *, workspace: Place | None = None
) -> Verification:
    """Check the proof of a result, or of the one in a folder. The answer says whether it `holds`.

    Raises `InputError` for bad input, such as a malformed certificate.
    """
    return verify_with(_registry(workspace), _checked_instance(path_or_model, "verify"), result)


def model(problem: str, /, *args: Any, workspace: Place | None = None, **kwargs: Any) -> Model:
    """A model of `problem` from arrays. `facetd plugins` shows what each problem takes."""
    entry = _registry(workspace).find(Problem, problem)
    return entry.component().build(*args, **kwargs)


def limit_override(key: str, value: float | str | None, argument: str) -> list[str]:
    """The override for a limit that has an argument of its own, which an error then names."""
    if value is None:
        return []
    limits = build_limits(YamlNode.wrap({key: value}, argument))
    return [f"limits.{key}={getattr(limits, key)}"]


def _checked_instance(given: Instance, caller: str) -> Path | Model | Any:
    if isinstance(given, str | os.PathLike):
        return Path(given)
    if isinstance(given, Model) or is_frame(given) or is_graph(given):
        return given
    raise InputError(
        f"{caller} takes a path or a model, a pandas DataFrame or a networkx graph, "
        f"not {type(given).__name__}",
        "Make a model from arrays with facetd.model(problem, ...).",
    )


def _as_texts(overrides: Sequence[str] | Mapping[str, Any]) -> Sequence[str]:
    if isinstance(overrides, Mapping):
        entries = YamlNode.wrap(overrides, "overrides").plain().items()
        return [f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in entries]
    return [overrides] if isinstance(overrides, str) else overrides


def _registry(workspace: Place | None) -> Registry:
    if workspace is None:
        return _installed_registry(installed_plugins())
    return load_registry(_subfolder(workspace, "plugins"))


@functools.lru_cache(maxsize=1)
def _installed_registry(entry_points: object) -> Registry:
    """Kept until those change, as loading it takes longer than a small solve."""
    return load_registry()


def _subfolder(workspace: Place | None, name: str) -> Path | None:
    if workspace is not None and not Path(workspace).is_dir():
        raise InputError("the workspace is not a folder", file=str(workspace))
    return None if workspace is None else Path(workspace, name)
