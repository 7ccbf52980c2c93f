"""The bodies of the JSON API."""

from typing import Self

from pydantic import BaseModel, ConfigDict, model_validator

from facetd.service.store import State

Number = int | float | None


class Body(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class Refusal(Body):
    detail: str
    """The cause, in words."""


class Status(Body):
    version: str
    workspace: str
    """The name of its folder."""
    jobs: dict[State, int]
    results: dict[str, int]
    """The jobs that are done, by status."""
    notices: list[str]
    """Faults in strategies and plugins."""
    strategies: list[str]
    max_upload: int
    """In bytes."""


class Choice(Body):
    strategy: str
    why: str
    """What in the file speaks for it."""


class Reading(Body):
    """How a file was read, as in result.json. A plugin may have given a column by its number."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    format: str | None = None
    reader: str | None = None
    problem: str | None = None
    why: str | None = None
    """What decided the problem."""
    columns: dict[str, str] = {}
    """The column that served in each role."""
    passed_over: list[str] = []
    remarks: list[str] = []
    unit: str | None = None
    choices: list[Choice] = []


class Figures(Body):
    """As in result.json, but for `seconds` and `unit`."""

    problem: str | None
    strategy: str | None
    status: str | None
    objective: Number
    bound: Number
    unit: str | None
    """Of the objective and the bound, such as `km`, if the input says so."""
    gap: float | None
    seconds: float | None
    """The time to read and solve, without start-up."""
    error: str | None


class JobEntry(Figures):
    instance: str
    """The file's name below `instances/`."""
    state: State
    waits_for_cut: bool
    """Whether it is running, but has paused for a cut by hand."""
    run: str | None
    """The run under way, or the one that gave the result."""
    files: list[str]
    """Those at `results/{instance}/{file}`, once the job is done."""
    bounds: list[tuple[float, Number, Number]]
    """Samples of seconds, objective and bound. A listing has them only for running jobs."""
    choices: list[Choice]
    """The strategies that may fit a file whose problem was not clear, the likeliest first."""


class JobPage(Body):
    total: int
    jobs: list[JobEntry]


class RunEntry(Figures):
    id: str
    finished_at: float
    """In seconds since 1970."""
    nodes: int | None
    files: list[str]
    """Those at `runs/{id}/{file}`."""
    input_changed: bool
    """Whether the file differs from that of the run before."""
    strategy_changes: list[str]
    """How the resolved strategy differs from that of the run before, in words for people."""


class JobDetail(JobEntry):
    nodes: int | None
    reading: Reading | None
    warnings: list[str]
    history: list[RunEntry]
    """The instance's last 100 runs, the latest first."""


class Selection(Body):
    """Either `instances` or `all`."""

    model_config = ConfigDict(extra="forbid")

    instances: list[str] = []
    all: bool = False

    @model_validator(mode="after")
    def _one_of_the_two(self) -> Self:
        if bool(self.instances) == self.all:
            raise ValueError("give either `instances` or `all`")
        return self


class Choosing(Body):
    model_config = ConfigDict(extra="forbid")

    instance: str
    strategy: str


class Accepted(Body):
    instances: list[str]
    """The jobs that the daemon will act on."""


class Upload(Body):
    instance: str
    """The name of the job that the file becomes."""
