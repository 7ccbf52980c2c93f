"""What a daemon would leave in a workspace."""

import contextlib
import json

from facetd.service.store import JobRecord, RunRecord, Store


def opened(workspace):
    return contextlib.closing(Store(workspace.database))


def save(workspace, *records):
    with opened(workspace) as store, store.transaction():
        for record in records:
            store.save(record)


def done(instance, status="optimal", **fields):
    return JobRecord(instance=instance, state="done", status=status, **fields)


def save_run(workspace, name, instance, content="c", **result):
    write(workspace.history / name / "result.json", json.dumps(result))
    identity = {"content": content, "identity": name, "environment": ""}
    run = RunRecord(
        id=name, instance=instance, finished_at=1.0, status="optimal", seconds=2, **identity
    )
    save(workspace, run)


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path
