"""The steps of a run: choose the strategy, read, solve, report."""

import contextlib
import dataclasses
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from facetd import startup
from facetd.api import (
    Event,
    Evidence,
    InfeasibleError,
    InputError,
    Model,
    Reader,
    Solution,
)
from facetd.engine.outcome import ComponentError
from facetd.engine.ports.checkpoints import CheckpointStore
from facetd.engine.ports.helpers import HelperPool
from facetd.engine.ports.manual_cuts import CutChannel
from facetd.entry_points import host_versions
from facetd.intake import FileSource, IntakeOptions, open_source
from facetd.intake.graph import NetworkxSource
from facetd.intake.objects import ObjectSource, object_source
from facetd.registry import Registry, describe_exception, where_raised
from facetd.run.answer import Answer
from facetd.run.blame import blaming
from facetd.run.briefing import Briefing
from facetd.run.detection import Detector, UnclearProblemError
from facetd.run.known_solution import read_known_solution
from facetd.run.objects import graph_model, graph_problem, reword_for_python
from facetd.run.reading import reading_of, refuse_unused_roles
from facetd.run.reporting import attach_proof, draw, report_outcome
from facetd.run.result import Result
from facetd.strategy.builder import Builder, Strategy, build
from facetd.strategy.document import READING_KEYS, Document
from facetd.strategy.library import Choice, Library, sidecar_of
from facetd.strategy.overrides import section_of

Opened = FileSource | ObjectSource


@dataclass
class Job:
    """One run. Its steps raise, and `result` holds all that was known by then."""

    registry: Registry
    library: Library
    strategy: Choice | None = None
    force_strategy: bool = False
    """Whether `strategy` holds even if the sidecar chooses another."""
    overrides: Sequence[str] = ()
    seed: int = 0
    on_event: Callable[[Event], None] | None = None
    cancelled: Callable[[], bool] | None = None
    debug_solution: Path | None = None
    tell_plugins: bool = True
    """Whether events go to `facetd_on_event`."""
    helpers: Callable[[Briefing], AbstractContextManager[HelperPool]] | None = None
    """Gives the helpers of a parallel search, for as long as it lasts."""
    checkpoints: Callable[[Strategy], CheckpointStore] | None = None
    """Gives the place of the run's checkpoint, once the instance has been read."""
    cut_channel: CutChannel | None = None
    """Where a separator may ask for cuts by hand."""
    default_memory: int | None = None
    """The memory limit if the strategy has none."""
    draws: bool = True
    """Whether the result gets a picture, which only its report needs."""
    result: Result = field(init=False)
    best_so_far: tuple[Model, Solution] | None = field(init=False, default=None)
    answer: Answer | None = field(init=False, default=None)
    """The final solution with its model, for a caller that wants further views of it."""
    _object: ObjectSource | None = field(init=False, default=None)
    _reader: Reader | None = field(init=False, default=None)

    def __post_init__(self) -> None:
        versions = host_versions() | {f"plugin {k}": v for k, v in self.registry.plugins.items()}
        self.result = Result(
            status="running", seed=self.seed, versions=versions, warnings=self.registry.failures
        )

    def run(self, instance: Path | Model | Any, name: str | None = None) -> None:
        """Solve a file, a model, a DataFrame or a networkx graph."""
        try:
            if isinstance(instance, Model):
                self.result.instance = name or "model"
                model, strategy = instance, self._build(self._resolve(None, instance.problem))
                model = self._configured(model, strategy)
                why = "the model was made for it"
                self.result.reading = reading_of(None, None, model.problem, why, model)
            else:
                model, strategy = self.read(instance, name)
            self._solve(model, strategy)
        except InfeasibleError as error:
            self.result.status, self.result.reason = "infeasible", str(error)
            if (self.result.resolved_strategy or {}).get("proof"):
                self.result.warnings.append("there is no proof: reading alone shows infeasibility")

    def read(self, instance: Path | Any, name: str | None = None) -> tuple[Model, Strategy]:
        """The model of a file, a frame or a graph, and the strategy that is to solve it."""
        sidecar, naming = None, self._naming_object()
        if isinstance(instance, Path):
            self.result.instance = (name or instance.name).encode(errors="replace").decode()
            sidecar, naming = sidecar_of(instance), _naming(instance, name or str(instance))
        with self._timed("startup"):
            # Other overrides may address entries of a default strategy that is not chosen yet.
            early = [text for text in self.overrides if section_of(text) in READING_KEYS]
            draft = self._resolve(sidecar, None, early)
        source = detector = intake = None
        why = f"the strategy {draft.name} is for it" if draft.name else "the strategy names it"
        with naming:
            if (problem := draft.problem) is None:
                builder = Builder(self.registry, None)
                intake = builder.section(IntakeOptions, draft.root, "input")
                with self._timed("read"):
                    source, detector = self._open(instance, intake)
                    forced = builder.namesakes(Reader, draft.root.get("read"))
                    with self._offering_choices(source):
                        evidence = self._detect(source, detector, forced, draft.problem_options)
                problem, why = evidence.problem, evidence.why
            strategy = self._build(self._resolve(sidecar, problem))
            with self._timed("read"):
                if source is None or strategy.intake != intake:
                    source, detector = self._open(instance, strategy.intake)
                if detector is not None:
                    with self._offering_choices(source):
                        self._reader = strategy.reader or detector.reader(strategy.problem)
                if self._object is not None and strategy.data.get("proof"):
                    self.result.input_sha256 = self._object.digest()
                return self._read_model(source, strategy, why), strategy

    @contextlib.contextmanager
    def recording_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._fail("input", str(error))
        except (Exception, SystemExit) as error:
            self._fail("internal", _explained(error))
            self.result.traceback = traceback.format_exc()

    def _fail(self, kind: Any, message: str) -> None:
        self.result.status, self.result.error_kind = "error", kind
        self.result.error = message.encode(errors="replace").decode()

    def _resolve(
        self, sidecar: Path | None, problem: str | None, overrides: Sequence[str] | None = None
    ) -> Document:
        overrides = self.overrides if overrides is None else overrides
        return self.library.resolve(
            self.strategy, overrides, sidecar=sidecar, problem=problem, force=self.force_strategy
        )

    def _build(self, document: Document) -> Strategy:
        self.result.problem, self.result.strategy = document.problem, document.name
        with self._timed("startup"):
            strategy = build(document, self.registry)
            self.result.resolved_strategy = strategy.data
        return strategy

    def _open(self, instance: Path | Any, options: IntakeOptions) -> tuple[Opened, Detector | None]:
        """A graph goes straight to its problem, so it has no detector of formats."""
        source: Opened
        if isinstance(instance, Path):
            source = open_source(instance, options)
        else:
            source = self._object = object_source(instance, options)
            self.result.instance = source.name
        self.result.input_sha256 = source.sha256
        if isinstance(source, NetworkxSource):
            return source, None
        return source, Detector(source, self.registry)

    def _detect(
        self, source: Opened, detector: Detector | None, forced: list[Reader], options: list[str]
    ) -> Evidence:
        if isinstance(source, NetworkxSource):
            return graph_problem(source, self.registry)
        assert detector is not None
        return detector.problem(forced, options)

    @contextlib.contextmanager
    def _naming_object(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if self._object is not None:
                reword_for_python(error, self._object)
            raise

    @contextlib.contextmanager
    def _offering_choices(self, source: Opened) -> Iterator[None]:
        try:
            yield
        except UnclearProblemError as error:
            self.result.reading = reading_of(source, choices=error.choices)
            raise

    def _read_model(self, source: Opened, strategy: Strategy, why: str) -> Model:
        reader, model = self._reader, None
        try:
            if isinstance(source, NetworkxSource):
                model = self._configured(graph_model(source, strategy, self.registry), strategy)
                source.account_for_attributes(strategy.problem)
            else:
                assert reader is not None
                with blaming(entry := self.registry.entry_of(reader)):
                    read = reader.read(source, strategy.problem)
                if not isinstance(read, Model):
                    raise ComponentError(f"{entry} returned {type(read).__name__}, not a Model")
                model = self._configured(read, strategy)
                refuse_unused_roles(source, reader)
        finally:
            self.result.warnings.extend(source.warnings)
            self.result.reading = reading_of(source, reader, strategy.problem, why, model)
        for message in source.warnings:
            self._emit(Event("warning", {"message": message}))
        return model

    def _configured(self, model: Model, strategy: Strategy) -> Model:
        if model.problem != strategy.problem:
            cause = f"the strategy '{strategy.name}' is for {strategy.problem}, not {model.problem}"
            raise InputError(cause, f"Choose a strategy for {model.problem}.")
        with blaming(self.registry.entry_of(strategy.definition)):
            return strategy.definition.configure(model)

    def _solve(self, model: Model, strategy: Strategy) -> None:
        self.result.sense = model.sense
        with self._timed("startup"):
            from facetd.engine import solving
        pipeline = strategy.pipeline
        if pipeline.limits.time is not None:
            left = max(0.0, pipeline.limits.time - self.result.seconds.read)
            limits = dataclasses.replace(pipeline.limits, time=left)
            pipeline = dataclasses.replace(pipeline, limits=limits)
        if pipeline.limits.memory is None:
            limits = dataclasses.replace(pipeline.limits, memory=self.default_memory)
            pipeline = dataclasses.replace(pipeline, limits=limits)
        briefing = Briefing(strategy.data, self.result.versions)
        pool = self.helpers(briefing) if self.helpers else contextlib.nullcontext()
        with pool as helpers, self._timed("solve"):
            known = read_known_solution(self.debug_solution, model) if self.debug_solution else None
            outcome = solving.solve(
                model,
                pipeline,
                seed=self.seed,
                on_event=self._emit,
                on_solution=lambda solution: setattr(self, "best_so_far", (model, solution)),
                cancelled=self.cancelled,
                known_solution=known,
                helpers=helpers,
                cut_channel=self.cut_channel,
                checkpoints=self.checkpoints(strategy) if self.checkpoints else None,
            )
            report_outcome(self.result, model, outcome)
            attach_proof(self.result, outcome, strategy, self._reader)
        if outcome.solution is None:
            return
        lookup = self._object.originals if self._object else None
        self.answer = Answer(strategy.definition, model, outcome.solution, lookup)
        if self.draws:
            draw(self.result, model, outcome.solution)

    def _emit(self, event: Event) -> None:
        if self.tell_plugins:
            self.registry.emit(event)
        if self.on_event:
            self.on_event(event)

    def _announce(self, kernel: str) -> None:
        self._emit(Event("compiling", {"kernel": kernel}))

    @contextlib.contextmanager
    def _timed(self, stage: str) -> Iterator[None]:
        """Add the block's time to a stage, but that of loading kernels to start-up."""
        seconds = self.result.seconds
        work_began, loaded = startup.work_clock(), startup.kernel_seconds()
        try:
            with startup.on_compiling(self._announce):
                yield
        finally:
            work = startup.work_clock() - work_began
            loading = startup.kernel_seconds() - loaded
            setattr(seconds, stage, round(getattr(seconds, stage) + work, 6))
            seconds.startup = round(seconds.startup + loading, 6)


@contextlib.contextmanager
def _naming(path: Path, name: str) -> Iterator[None]:
    """Errors in the instance call it by the name that the user knows."""
    try:
        yield
    except InputError as error:
        if error.file in (None, path.name):
            error.file = name
        raise


def _explained(error: BaseException) -> str:
    if not isinstance(error, ComponentError):
        return describe_exception(error)
    place = where_raised(error.__cause__) if error.__cause__ else ""
    return str(error).removesuffix(place) + place
