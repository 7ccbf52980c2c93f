"""The job store: one SQLite file that the daemon and the command line share."""

import contextlib
import json
import sqlite3
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

State = Literal["settling", "queued", "running", "cancelling", "done"]
Action = Literal["cancel", "retry"]

UNSOLVED = ("error", "cancelled")
NEW_WORK, REPEAT_WORK = 0, 1
"""Priorities: the lower goes first."""

MIGRATIONS = [
    """
    CREATE TABLE jobs (
        instance TEXT PRIMARY KEY, signature TEXT NOT NULL, content TEXT NOT NULL,
        identity TEXT NOT NULL, environment TEXT NOT NULL, state TEXT NOT NULL,
        priority INTEGER NOT NULL, queued_at REAL NOT NULL, crashes INTEGER NOT NULL,
        turn REAL NOT NULL, nodes INTEGER NOT NULL, afresh INTEGER NOT NULL,
        run TEXT, problem TEXT, strategy TEXT, status TEXT,
        objective, bound, gap REAL, seconds REAL, error TEXT
    );
    CREATE INDEX queue ON jobs (state, priority, queued_at);
    CREATE INDEX jobs_by_content ON jobs (content);
    CREATE TABLE runs (
        id TEXT PRIMARY KEY, instance TEXT NOT NULL, content TEXT NOT NULL,
        identity TEXT NOT NULL, environment TEXT NOT NULL, finished_at REAL NOT NULL,
        problem TEXT, strategy TEXT, status TEXT NOT NULL,
        objective, bound, gap REAL, seconds REAL, error TEXT
    );
    CREATE INDEX runs_by_identity ON runs (identity);
    CREATE INDEX runs_by_instance ON runs (instance);
    CREATE INDEX runs_by_content ON runs (content);
    CREATE TABLE detections (draft TEXT PRIMARY KEY, problem TEXT NOT NULL);
    CREATE TABLE requests (id INTEGER PRIMARY KEY, action TEXT NOT NULL, instance TEXT NOT NULL);
    CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL)
    """,
]
"""Step n takes a store from version n to n + 1. Append to the list; never edit a step.

`objective` and `bound` have no type, so that whole numbers come back as integers. Runs are ordered
by rowid, as the clock can be put back.
"""


class StoreError(Exception):
    """The store cannot be used. The message says what to do."""


@dataclass(kw_only=True)
class Summary:
    """What listings show of a result."""

    problem: str | None = None
    strategy: str | None = None
    status: str | None = None
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float | None = None
    error: str | None = None

    def figures(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in Summary.__dataclass_fields__}

    def set_figures(self, other: "Summary") -> None:
        vars(self).update(other.figures())


@dataclass(kw_only=True)
class JobRecord(Summary):
    """A file in `instances/`, and how far the run that it now calls for has come."""

    instance: str
    signature: str = ""
    content: str = ""
    identity: str = ""
    """The digest of the content and the resolved strategy."""
    environment: str = ""
    """The digest of all plugins and strategies at the time of its last run."""
    state: State = "settling"
    priority: int = NEW_WORK
    queued_at: float = 0.0
    crashes: int = 0
    turn: float = 0.0
    """How long it may next run while others wait; 0 until it has been suspended."""
    nodes: int = 0
    """The number of nodes that it had searched when it was last suspended."""
    afresh: bool = False
    """Whether to ignore its checkpoint."""
    run: str | None = None
    """The run under way or, once done, the one whose files are in `results/`."""


@dataclass(kw_only=True)
class RunRecord(Summary):
    """An entry of the history. Its files are in the folder named `id`."""

    id: str
    instance: str
    content: str
    identity: str
    environment: str
    finished_at: float


class Store:
    def __init__(self, path: Path) -> None:
        try:
            self._db = sqlite3.connect(path, timeout=30.0, isolation_level=None)
            self._db.row_factory = sqlite3.Row
            self._db.execute("PRAGMA journal_mode = WAL")
            self._db.execute("PRAGMA synchronous = NORMAL")
            self._migrate(path)
        except sqlite3.OperationalError as error:
            raise StoreError(f"{path}: cannot open the job store: {error}") from None
        except sqlite3.DatabaseError as error:
            remedy = "Delete it, and every instance is solved again"
            raise StoreError(f"{path}: the job store is damaged: {error}. {remedy}") from None

    def _migrate(self, path: Path) -> None:
        if self._version() > len(MIGRATIONS):
            raise StoreError(f"{path}: a newer facetd wrote this job store. Upgrade facetd")
        while self._version() < len(MIGRATIONS):
            with self.transaction():
                version = self._version()  # Another process may have come first.
                for step in MIGRATIONS[version : version + 1]:
                    for statement in step.split(";"):
                        self._db.execute(statement)
                    self._db.execute(f"PRAGMA user_version = {version + 1}")

    def _version(self) -> int:
        return self._db.execute("PRAGMA user_version").fetchone()[0]

    def close(self) -> None:
        self._db.close()

    @contextlib.contextmanager
    def transaction(self) -> Iterator[None]:
        self._db.execute("BEGIN IMMEDIATE")
        with self._db:
            yield

    def probe(self) -> None:
        """Raises unless the store can be written."""
        self.set_setting("probed", time.time())

    def save(self, record: JobRecord | RunRecord) -> None:
        table = "jobs" if isinstance(record, JobRecord) else "runs"
        row = vars(record)
        columns, slots = ", ".join(row), ", ".join(f":{name}" for name in row)
        self._db.execute(f"INSERT OR REPLACE INTO {table} ({columns}) VALUES ({slots})", row)

    def job(self, instance: str) -> JobRecord | None:
        row = self._db.execute("SELECT * FROM jobs WHERE instance = ?", [instance]).fetchone()
        return JobRecord(**row) if row else None

    def jobs(self, state: State | None = None) -> list[JobRecord]:
        query = "SELECT * FROM jobs WHERE state = coalesce(?, state) ORDER BY instance"
        return [JobRecord(**row) for row in self._db.execute(query, [state])]

    def next_queued(self, excluded: Sequence[str] = ()) -> JobRecord | None:
        return self._first_queued("ORDER BY priority, queued_at", excluded)

    def newest_untried(self, excluded: Sequence[str]) -> JobRecord | None:
        return self._first_queued("AND turn = 0 ORDER BY priority, queued_at DESC", excluded)

    def _first_queued(self, clauses: str, excluded: Sequence[str]) -> JobRecord | None:
        slots = ", ".join("?" * len(excluded))
        query = f"SELECT * FROM jobs WHERE state = 'queued' AND instance NOT IN ({slots})"
        row = self._db.execute(f"{query} {clauses} LIMIT 1", excluded).fetchone()
        return JobRecord(**row) if row else None

    def has_content(self, content: str) -> bool:
        return bool(self._db.execute("SELECT 1 FROM jobs WHERE content = ?", [content]).fetchone())

    def finished(self) -> list[str]:
        return [row[0] for row in self._db.execute("SELECT instance FROM jobs WHERE state='done'")]

    def forget(self, instance: str) -> None:
        """Drop a job. Its runs stay."""
        self._db.execute("DELETE FROM jobs WHERE instance = ?", [instance])

    def runs(self, identity: str) -> list[RunRecord]:
        """The latest first."""
        query = "SELECT * FROM runs WHERE identity = ? ORDER BY rowid DESC"
        return [RunRecord(**row) for row in self._db.execute(query, [identity])]

    def runs_of_content(self, content: str) -> list[RunRecord]:
        """The latest first."""
        query = "SELECT * FROM runs WHERE content = ? ORDER BY rowid DESC"
        return [RunRecord(**row) for row in self._db.execute(query, [content])]

    def history(self, instance: str) -> list[RunRecord]:
        """The earliest first."""
        query = "SELECT * FROM runs WHERE instance = ? ORDER BY rowid"
        return [RunRecord(**row) for row in self._db.execute(query, [instance])]

    def problems_by_use(self) -> list[str]:
        query = "SELECT problem FROM runs WHERE problem NOT NULL GROUP BY 1 ORDER BY count(*) DESC"
        return [row[0] for row in self._db.execute(query)]

    def detected(self, draft: str) -> str | None:
        """Return the problem that an earlier run with this draft identity has detected."""
        query = "SELECT problem FROM detections WHERE draft = ?"
        row = self._db.execute(query, [draft]).fetchone()
        return row[0] if row else None

    def note_detection(self, draft: str, problem: str) -> None:
        self._db.execute("INSERT OR REPLACE INTO detections VALUES (?, ?)", [draft, problem])

    def request(self, action: Action, instance: str) -> None:
        query = "INSERT INTO requests (action, instance) VALUES (?, ?)"
        self._db.execute(query, [action, instance])

    def requests(self) -> list[tuple[int, Action, str]]:
        return [tuple(row) for row in self._db.execute("SELECT * FROM requests ORDER BY id")]

    def close_request(self, number: int) -> None:
        self._db.execute("DELETE FROM requests WHERE id = ?", [number])

    def setting(self, name: str, default: Any) -> Any:
        row = self._db.execute("SELECT value FROM settings WHERE name = ?", [name]).fetchone()
        return json.loads(row[0]) if row else default

    def set_setting(self, name: str, value: Any) -> None:
        self._db.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", [name, json.dumps(value)])
