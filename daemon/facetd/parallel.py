"""The helpers that `--workers` and `--cluster` ask for."""

from __future__ import annotations

import contextlib
import functools
from pathlib import Path
from typing import TYPE_CHECKING

from facetd.cluster import connect
from facetd.workers.local import LocalWorkers
from facetd.workers.pool import WorkerPool, WorkerSource

if TYPE_CHECKING:
    from facetd.run.job import Job


class ExtraWorkers(contextlib.ExitStack):
    """The workers of one job. Make it before anything slow, as local processes start at once."""

    def __init__(self, workers: int, address: str | None) -> None:
        super().__init__()
        self._is_alone, self._address = workers == 1 and address is None, address
        self._local = self.enter_context(contextlib.closing(LocalWorkers(workers - 1)))

    def assist(self, job: Job, workspace: Path | None) -> None:
        """Make them the helpers of a job. Raises `InputError` if the cluster cannot be used."""
        if self._is_alone:
            return

        def warn(message: str) -> None:
            if message not in job.result.warnings:
                job.result.warnings.append(message)

        # Helpers run drop-in files only where the job does.
        has_drop_ins = any(name.endswith(".py") for name in job.registry.plugins)
        folder = (workspace or Path()) / "plugins" if has_drop_ins else None
        self._local.plugin_folder = folder
        sources: list[WorkerSource] = [self._local]
        if self._address is not None:
            cluster = connect(self._address, folder, warn=warn)
            self.callback(cluster.close)
            sources.append(cluster.workers())
        job.helpers = functools.partial(WorkerPool, sources, warn=warn)
