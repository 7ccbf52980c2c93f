"""Earlier runs: those of comparisons, and those of the daemon."""

import contextlib
import sqlite3
from collections.abc import Iterator

from facetd.compare.trial import Trial, key_of, time_limit_of
from facetd.result_files import RESULT_FILE
from facetd.run.result import Result, replace_file
from facetd.service.store import Store, StoreError
from facetd.service.workspace import Workspace

_SHARED_OR_RESUMED = ("subtrees", "heuristic_tasks", "resumed")
"""The counters of a search whose time compares with no other."""


class EarlierRuns:
    """What is damaged, or of another format, is passed over."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        # Not inside `.facetd`, whose presence says that the folder's `plugins` may be run.
        self._folder = workspace.root / ".facetd-compare"

    def recall(self, planned: Result) -> Trial | None:
        """`planned` is of a job that has read its instance."""
        key = key_of(planned)
        for earlier in (self._own(key), self._of_daemon(key, planned.input_sha256 or "")):
            for trial in earlier:
                if trial.stands_for(time_limit_of(planned)):
                    return trial.model_copy(update={"recalled": True})
        return None

    def keep(self, result: Result) -> None:
        """Raises `OSError`."""
        if (trial := Trial.of(result)).is_repeatable:
            self._folder.mkdir(exist_ok=True)
            ending = trial.time_limit if trial.status == "time_limit" else "ended"
            replace_file(self._folder / f"{key_of(result)}-{ending}.json", trial.model_dump_json())

    def _own(self, key: str) -> Iterator[Trial]:
        for path in sorted(self._folder.glob(f"{key}-*.json")):
            with contextlib.suppress(OSError, ValueError):
                yield Trial.model_validate_json(path.read_bytes())

    def _of_daemon(self, key: str, content: str) -> Iterator[Trial]:
        runs = []
        with contextlib.suppress(OSError, StoreError, sqlite3.Error):
            if self._workspace.database.exists():
                with contextlib.closing(Store(self._workspace.database)) as store:
                    runs = store.runs_of_content(content)
        for run in runs:
            with contextlib.suppress(OSError, ValueError):
                path = self._workspace.history / run.id / RESULT_FILE
                result = Result.model_validate_json(path.read_bytes())
                if key_of(result) == key and not any(map(result.counters.get, _SHARED_OR_RESUMED)):
                    yield Trial.of(result)
