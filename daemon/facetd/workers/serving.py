"""What a worker does: solve whole jobs one after another, or help with one search."""

import importlib
import shutil
import time
from pathlib import Path

from facetd import startup
from facetd.api import Event, InputError
from facetd.registry import Registry, describe_exception, load_registry
from facetd.run import Result, warm_up
from facetd.run.job import Job
from facetd.strategy import Library
from facetd.workers.best_so_far import REPORT_SECONDS, REPORTING_SHARE, BestSoFar
from facetd.workers.helper import search_subtrees
from facetd.workers.machine import default_memory
from facetd.workers.messages import Checkpoint, Join, Lost, Plugins, SolveOrder
from facetd.workers.parent import Parent, TaskControls


def serve(parent: Parent, scratch: Path) -> None:
    importlib.import_module("facetd.engine.solving")
    load_registry()
    try:
        task, controls = parent.next_task()
        while isinstance(task, SolveOrder):
            registry = _registry(task.plugins, scratch)
            parent.send(_WholeJob(task, registry, parent, controls).run(scratch / "instance"))
            task, controls = parent.next_task()
        _help(task, _registry(task.plugins, scratch), parent, controls)
    except InputError as error:
        parent.send(Lost(f"cannot take part: {error}", refused=True))
    except MemoryError:
        parent.send(Lost("ran out of memory"))
    except Exception as error:  # Such as a model whose class only the user's script has.
        parent.send(Lost(f"cannot take part: {describe_exception(error)}", refused=True))


def _registry(plugins: Plugins, scratch: Path) -> Registry:
    if isinstance(plugins, dict):
        plugins = _fill_folder(scratch / "plugins", plugins)
    return load_registry(plugins)


def _fill_folder(folder: Path, files: dict[str, bytes]) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return folder


def _help(join: Join, registry: Registry, parent: Parent, controls: TaskControls) -> None:
    def wait_for_the_job(kernel: str) -> None:
        controls.may_compile.wait()

    def load_kernels() -> None:
        problem = Library(None).resolve(join.briefing.strategy).problem
        with startup.on_compiling(wait_for_the_job):
            warm_up(registry, Library(None), filter(None, [problem]))

    tasks = (task for task, _ in iter(parent.next_task, None))
    search_subtrees(join.briefing, registry, tasks, parent.send, prepare=load_kernels)


class _WholeJob:
    """Solves one order. It is also the job's `CheckpointStore`, and sends these to the parent."""

    def __init__(
        self, task: SolveOrder, registry: Registry, parent: Parent, controls: TaskControls
    ) -> None:
        self._task, self._send, self.interval = task, parent.send, task.interval
        self._job = Job(
            registry,
            Library(None, task.order.texts),
            strategy=task.order.strategy,
            on_event=self._on_event,
            cancelled=controls.stop.is_set,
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
            self._job.run(_fill_folder(folder, {name: order.data} | sidecar) / name, order.name)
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
