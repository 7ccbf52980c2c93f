"""The dashboard's questions to the job store. None loads more jobs than a page shows."""

import unicodedata
from typing import Literal

from facetd.service.store import JobRecord, Store
from facetd.strategy.library import Library

View = Literal["all", "queue", "results", "errors"]

# A job gets a new rowid whenever it is saved.
_LATEST_FIRST = "rowid DESC"
_NEXT_FIRST = "state = 'settling', state = 'queued', priority, queued_at"
_VIEWS: dict[View, tuple[str, str]] = {
    "all": ("1", "instance"),
    "queue": ("state != 'done'", _NEXT_FIRST),
    "results": ("state = 'done' AND status != 'error'", _LATEST_FIRST),
    "errors": ("state = 'done' AND status = 'error'", _LATEST_FIRST),
}
_SEARCHED = (
    "instance || ' ' || coalesce(problem, '') || ' ' || coalesce(strategy, '')"
    " || ' ' || replace(iif(state = 'done', status, state), '_', ' ')"
)


def _folded(text: str) -> str:
    """SQLite's own `lower` knows only ASCII."""
    return unicodedata.normalize("NFC", text).casefold()


class Listing(Store):
    def page(self, view: View, search: str, offset: int, limit: int) -> tuple[int, list[JobRecord]]:
        """How many jobs have all the words of `search`, and some of them."""
        condition, order = _VIEWS[view]
        words = _folded(search).split()
        self._db.create_function("folded", 1, _folded, deterministic=True)
        tests = [condition, *[f"instr(folded({_SEARCHED}), ?)"] * len(words)]
        source = f"FROM jobs WHERE {' AND '.join(tests)}"
        total = self._db.execute(f"SELECT count(*) {source}", words).fetchone()[0]
        query = f"SELECT * {source} ORDER BY {order} LIMIT ? OFFSET ?"
        return total, [JobRecord(**row) for row in self._db.execute(query, [*words, limit, offset])]

    def jobs_by_state(self) -> dict[str, int]:
        return dict(self._db.execute("SELECT state, count(*) FROM jobs GROUP BY 1").fetchall())

    def results_by_status(self) -> dict[str, int]:
        query = "SELECT status, count(*) FROM jobs WHERE state = 'done' GROUP BY 1"
        return dict(self._db.execute(query).fetchall())

    def runs_by_status(self) -> list[tuple[str, int, float]]:
        """Each status in the history, with its runs and their seconds."""
        query = "SELECT status, count(*), total(seconds) FROM runs GROUP BY 1"
        return [tuple(row) for row in self._db.execute(query)]

    def library(self) -> Library:
        """The strategies as the daemon knows them."""
        return Library(texts=self.setting("strategies", {}))
