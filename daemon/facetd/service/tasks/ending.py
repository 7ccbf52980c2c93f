"""The end of a run, wherever it was solved: its last log line, its files and its reply."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from facetd.run import Result, write_result
from facetd.run.result import PROVEN
from facetd.service.storage import files
from facetd.service.store import Summary
from facetd.service.tasks.messages import Disturbed, Identity, ProgressReport, Solved, Suspended
from facetd.workers.parent import TaskControls

Ending = Solved | Suspended | Disturbed

_RETRY_SECONDS = 1.0


def summary_of(result: Result) -> Summary:
    shared = result.model_dump(include=Summary.__dataclass_fields__.keys() - {"seconds"})
    return Summary(**shared, seconds=round(result.seconds.read + result.seconds.solve, 3))


def conclude(
    result: Result,
    identity: Identity,
    checkpoint: str | None,
    folder: Path,
    log: Any,
    controls: TaskControls,
    beat: Callable[[], None] = lambda: None,
) -> Ending:
    suspended = result.status == "cancelled" and controls.for_now
    if suspended:
        result.status = "running"
    summary = summary_of(result)
    if result.error:
        log.error("finished", **vars(summary), traceback=result.traceback)
    else:
        log.info("suspended" if suspended else "finished", **vars(summary))
    # The result may have taken days, so on a full disk we wait for room.
    while not _written(result, folder):
        beat()
        if controls.stop.wait(_RETRY_SECONDS):
            return Disturbed()
    if suspended:
        return Suspended(ProgressReport(identity, summary), result.nodes)
    return Solved(identity, summary, checkpoint if result.status in PROVEN else None)


def _written(result: Result, folder: Path) -> bool:
    try:
        write_result(result, folder)
    except OSError as error:
        if files.is_lack_of_room(error) or isinstance(error, FileNotFoundError):
            return False
        raise
    return True
