"""One strategy on one instance."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from facetd.run.result import PROVEN, Number, Result
from facetd.service.tasks.identity import digest, extension
from facetd.strategy.document import READING_KEYS


class Trial(BaseModel):
    """As much of a result as a comparison needs."""

    format: Literal[1] = 1
    status: str
    sense: Literal["min", "max"] | None = None
    objective: Number = None
    bound: Number = None
    gap: Number = None
    root_bound: Number = None
    tolerance: Number = None
    nodes: int = 0
    seconds: float = 0.0
    """To solve, without reading and starting."""
    time_limit: float | None = None
    error: str | None = None
    question: str = ""
    """The same for strategies that read a file as the same problem."""
    recalled: bool = False

    @staticmethod
    def of(result: Result) -> "Trial":
        strategy = result.resolved_strategy or {}
        return Trial(
            **result.model_dump(include=Trial.model_fields.keys() - {"seconds", "format"}),
            seconds=result.seconds.solve,
            time_limit=time_limit_of(result),
            question=digest([strategy.get(key) for key in READING_KEYS]),
        )

    @property
    def is_solved(self) -> bool:
        return self.status in (*PROVEN, "gap_reached")

    @property
    def is_repeatable(self) -> bool:
        return self.is_solved or self.status in ("node_limit", "time_limit")

    def stands_for(self, time_limit: float | None) -> bool:
        """Whether a run with this limit would end the same way."""
        if self.status == "time_limit":
            return time_limit == self.time_limit
        return self.is_repeatable and (time_limit is None or self.seconds <= time_limit)

    def refutes(self, other: "Trial") -> bool:
        """Whether this one's solution is better than the other says that any can be."""
        if self.question != other.question or "error" in (self.status, other.status):
            return False
        if self.status == "unbounded":
            return other.status in ("optimal", "infeasible")
        if self.objective is None:
            return False
        if other.status == "infeasible":
            return True
        if other.bound is None:
            return False
        size = max(1.0, abs(self.objective), abs(other.bound))
        slack = ((self.tolerance or 0) + (other.tolerance or 0)) * size
        slack += min(1e-12 * size, 0.25)  # Sums of decimals differ in their last bits.
        return (other.bound - self.objective) * (1 if self.sense == "min" else -1) > slack


def time_limit_of(result: Result) -> float | None:
    return (result.resolved_strategy or {}).get("limits", {}).get("time")


def key_of(result: Result) -> str:
    """All that decides a run, but for its time limit. Readers take the extension as a hint."""
    strategy = result.resolved_strategy or {}
    untimed = strategy | {"limits": strategy.get("limits", {}) | {"time": None}}
    suffix = extension(Path(result.instance))
    return digest(result.input_sha256, suffix, untimed, result.seed, result.versions)
