"""The end of a run, wherever it was solved: its last log line, its files and its reply."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from facetd.run import Result, write_result
from facetd.run.result import PROVEN
from facetd.service import files
from facetd.service.messages import Disturbed, Identity, Progress, Solved, Suspended
from facetd.service.orders import Orders
from facetd.service.store import Summary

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
    orders: Orders,
    beat: Callable[[], None] = lambda: None,
) -> Ending:
    suspended = result.status == "cancelled" and orders.for_now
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
        if orders.stop.wait(_RETRY_SECONDS):
            return Disturbed()
    if suspended:
        return Suspended(Progress(identity, summary), result.nodes)
    return Solved(identity, summary, checkpoint if result.status in PROVEN else None)


def _written(result: Result, folder: Path) -> bool:
    try:
        write_result(result, folder)
    except OSError as error:
        if files.is_lack_of_room(error) or isinstance(error, FileNotFoundError):
            return False
        raise
    return True
