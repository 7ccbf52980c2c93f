"""What the other process does: help with one search, or solve whole jobs one after another."""

import importlib
import shutil
import time
from pathlib import Path
from typing import TYPE_CHECKING

from facetd import startup
from facetd.api import Event, InputError
from facetd.cluster.best_so_far import REPORT_SECONDS, REPORTING_SHARE, BestSoFar
from facetd.cluster.machine import default_memory
from facetd.cluster.messages import Checkpoint, Join, Lost, Plugins, Ready, Solve
from facetd.cluster.versions import differences
from facetd.registry import Registry, describe_exception, load_registry
from facetd.run import Result, warm_up
from facetd.run.job import Job
from facetd.strategy import Library

if TYPE_CHECKING:
    from facetd.cluster.child import Parent


def serve(parent: "Parent", scratch: Path) -> None:
    importlib.import_module("facetd.engine.solving")
    load_registry()
    try:
        while isinstance(message := parent.messages.get(), Solve):
            registry = _registry(message.plugins, scratch)
            parent.send(_WholeJob(message, registry, parent).run(scratch / "instance"))
        _help(message, parent, scratch)
    except InputError as error:
        parent.send(Lost(f"cannot take part: {error}", refused=True))
    except MemoryError:
        parent.send(Lost("ran out of memory"))
    except Exception as error:  # Such as a model whose class only the user's script has.
        parent.send(Lost(f"cannot take part: {describe_exception(error)}", refused=True))


def _registry(plugins: Plugins, scratch: Path) -> Registry:
    if isinstance(plugins, dict):
        plugins = _filled(scratch / "plugins", plugins)
    return load_registry(plugins)


def _filled(folder: Path, files: dict[str, bytes]) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return folder


def _help(join: Join, parent: "Parent", scratch: Path) -> None:
    briefing = join.briefing
    registry = _registry(join.plugins, scratch)
    if found := differences(briefing.versions, Job(registry, Library(None)).result.versions):
        raise InputError(found, " ".join(registry.failures))
    helper = briefing.helper(registry)
    problem = Library(None).resolve(briefing.strategy).problem

    def wait_for_coordinator(kernel: str) -> None:
        parent.may_compile.wait()

    with startup.on_compiling(wait_for_coordinator):
        warm_up(registry, Library(None), filter(None, [problem]))
    parent.send(Ready())
    while True:
        parent.send(helper.work(parent.messages.get()))


class _WholeJob:
    """It is also the job's `CheckpointStore`, which the parent keeps."""

    def __init__(self, task: Solve, registry: Registry, parent: "Parent") -> None:
        self._task, self._send, self.interval = task, parent.send, task.interval
        self._job = Job(
            registry,
            Library(None, task.order.texts),
            strategy=task.order.strategy,
            on_event=self._on_event,
            cancelled=parent.stop.is_set,
            checkpoints=lambda strategy: self,
            default_memory=task.order.memory or default_memory(),
        )
        self._best = BestSoFar(self._job)
        self._next_report = time.monotonic() + REPORT_SECONDS

    def run(self, folder: Path) -> Result:
        order = self._task.order
        name = Path(order.name).name
        sidecar = {} if order.sidecar is None else {f"{name}.yaml": order.sidecar}
        with self._job.recording_errors():
            self._job.run(_filled(folder, {name: order.data} | sidecar) / name, order.name)
        result = self._job.result
        if result.error:  # The user knows the sidecar by its place beside the instance.
            result.error = result.error.replace(str(folder / name), order.name)
        return result

    def load(self) -> bytes | None:
        return self._task.checkpoint

    def save(self, data: bytes) -> None:
        self._send(Checkpoint(data))

    def set_aside(self) -> None:
        self._send(Checkpoint(None))

    def _on_event(self, event: Event) -> None:
        self._send(event)
        self._best.note(event)
        if event.kind == "progress" and (began := time.monotonic()) >= self._next_report:
            self._send(self._best.result())
            now = time.monotonic()
            self._next_report = now + max(REPORT_SECONDS, (now - began) / REPORTING_SHARE)
