"""The worker process: `python -m facetd.service.worker DESCRIPTOR PLUGIN_FOLDER`."""

import contextlib
import importlib
import signal
import sys
from pathlib import Path

from facetd.service.tasks.messages import Check, Help, Solve, Warmed
from facetd.workers.parent import Parent, bind_to_parent

_OOM_SCORE_ADJUSTMENT = 500
"""When memory runs out, Linux is to end us and not the daemon."""


def main(descriptor: int, plugins: Path) -> None:
    # A service manager signals every process, but the daemon decides what becomes of our job.
    bind_to_parent(signal.SIGINT, signal.SIGTERM)
    with contextlib.suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text(str(_OOM_SCORE_ADJUSTMENT))
    daemon = Parent(descriptor)

    # The imports are slow: the listener must already be there to notice the daemon's end.
    from facetd.registry import load_registry
    from facetd.run import warm_up
    from facetd.service.worker.borrowing import LazyCluster
    from facetd.service.worker.helping import assist
    from facetd.service.worker.solving import Attempt
    from facetd.service.worker.validation import check
    from facetd.strategy import Library

    send = daemon.send
    registry = load_registry(plugins)
    cluster = None
    while True:
        task, controls = daemon.next_task()
        if isinstance(task, Solve):
            if task.settings.cluster and cluster is None:
                cluster = LazyCluster(task.settings.cluster, plugins)
            send(Attempt(task, registry, controls, send, cluster).run())
        elif isinstance(task, Help):
            send(assist(task, registry, controls, send))
        elif isinstance(task, Check):
            send(check(task, registry))
        else:
            importlib.import_module("facetd.engine.solving")
            library = Library(task.workspace.configs, task.texts)
            problems = [task.problem] if task.problem else []
            failures = warm_up(registry, library, problems, controls.stop.is_set)
            send(Warmed(not controls.stop.is_set(), failures))


if __name__ == "__main__":
    main(int(sys.argv[1]), Path(sys.argv[2]))
