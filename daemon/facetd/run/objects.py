"""What reading a frame or a graph needs beyond what reading a file does."""

from facetd.api import Evidence, InputError, Model, Problem, Strength
from facetd.engine.outcome import ComponentError
from facetd.intake.frame import FrameSource, without_flags
from facetd.intake.graph import NetworkxSource
from facetd.intake.objects import ObjectSource
from facetd.registry import Entry, Registry
from facetd.run.blame import blaming
from facetd.run.detection import UnclearProblemError
from facetd.strategy.builder import Strategy


def graph_problem(source: NetworkxSource, registry: Registry) -> Evidence:
    """The one problem that a graph's attributes name. Otherwise the user is asked."""
    found = []
    for entry in _taking_graphs(registry):
        with blaming(entry):
            found.append(entry.component.model_construct().graph_evidence(source))
    ranked = sorted(filter(None, found), key=lambda each: -each.strength)
    evident = [each for each in ranked if each.strength >= Strength.LABELS]
    if len(evident) == 1:
        return evident[0]
    names = (
        " or ".join(each.strategy or each.problem for each in ranked) or "none that is installed"
    )
    cause = f"its edges do not say which problem it is; it could be {names}"
    raise UnclearProblemError(cause, choices=ranked)


def graph_model(source: NetworkxSource, strategy: Strategy, registry: Registry) -> Model:
    """The model before the problem's options are applied."""
    entry, takers = registry.entry_of(strategy.definition), _taking_graphs(registry)
    if entry not in takers:
        names = ", ".join(each.name for each in takers)
        raise InputError(f"{strategy.problem} takes no graph", f"Choose from: {names}.")
    with blaming(entry):
        model = strategy.definition.from_graph(source)
    if not isinstance(model, Model):
        raise ComponentError(f"{entry} returned {type(model).__name__}, not a Model")
    return model


def reword_for_python(error: InputError, source: ObjectSource) -> None:
    """Let an error name a frame's row and not a line, and advise an argument and not a flag."""
    if error.file is None:
        error.file = source.name
        if error.line and isinstance(source, FrameSource):
            error.file, error.line = source.place_of(error.line), None
    asks_for_strategy = not error.remedy or "--strategy" in error.remedy
    if isinstance(error, UnclearProblemError) and error.choices and asks_for_strategy:
        first = error.choices[0]
        name = first.strategy or first.problem
        error.remedy = f'For {name}, which may fit because {first.why}, pass strategy="{name}".'
    error.remedy = without_flags(error.remedy)


def _taking_graphs(registry: Registry) -> list[Entry]:
    entries = registry.entries(Problem)
    return [entry for entry in entries if entry.component.from_graph is not Problem.from_graph]
