"""The engine's entry: a search, with whatever attachments the caller asks for."""

from collections.abc import Callable

from facetd.api import Event, InfeasibleError, Model, Solution
from facetd.engine.attachments.checkpoints import Checkpointer, resume, salvage
from facetd.engine.attachments.debug import KnownOptimum
from facetd.engine.attachments.manual_cuts.asker import Asker
from facetd.engine.attachments.proof.recorder import new_search, proof_log_of
from facetd.engine.attachments.proof.writing import certificate_of
from facetd.engine.attachments.serialisation import DamagedError
from facetd.engine.attachments.sharing.coordinator import share_trees
from facetd.engine.outcome import ComponentError, Outcome
from facetd.engine.pipeline import Pipeline
from facetd.engine.ports.checkpoints import CheckpointStore
from facetd.engine.ports.helpers import HelperPool
from facetd.engine.ports.manual_cuts import CutChannel
from facetd.engine.search.conclusion import conclude
from facetd.engine.search.search import Search


def solve(
    model: Model,
    pipeline: Pipeline,
    *,
    seed: int = 0,
    on_event: Callable[[Event], None] | None = None,
    on_solution: Callable[[Solution], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    known_solution: Solution | None = None,
    helpers: HelperPool | None = None,
    checkpoints: CheckpointStore | None = None,
    cut_channel: CutChannel | None = None,
) -> Outcome:
    """Solve a model. A `known_solution` turns debug mode on, which searches alone and afresh."""

    def start() -> Search:
        search = new_search(model, pipeline, seed, on_event=on_event, cancelled=cancelled)
        incumbent = search.run.incumbent
        if on_solution is not None:
            incumbent.listeners.insert(0, lambda: on_solution(incumbent.original_solution))
        if cut_channel is not None:
            search.ask_person = Asker(search, cut_channel).ask
        if known_solution is not None:
            search.run.observers.append(KnownOptimum(search.run, known_solution))
        elif helpers is not None:
            share_trees(search, helpers)
        return search

    checkpointer = None
    if checkpoints is None or known_solution is not None:
        search = start()
    else:
        search = _resumed(start, checkpoints, on_solution)
        checkpointer = Checkpointer(search, checkpoints)
    outcome = conclude(search, search.finish())
    if checkpointer is not None and outcome.status == search.run.budget.stopped:
        checkpointer.save_last()
    if (log := proof_log_of(search.run)) is not None:
        outcome.proof, outcome.left_out = certificate_of(log, search.run), sorted(log.left_out)
    return outcome


def _resumed(
    start: Callable[[], Search],
    checkpoints: CheckpointStore,
    on_solution: Callable[[Solution], None] | None,
) -> Search:
    """The search in the checkpoint's state, or a new one if there is none that can be used."""
    search = start()
    if (saved := checkpoints.load()) is None:
        return search
    try:
        resume(search, saved)
    except (ComponentError, DamagedError, InfeasibleError) as error:
        checkpoints.set_aside()
        search = start()
        warning = f"the checkpoint was set aside and the search started again: {error}"
        search.run.statistics.warn(warning)
        salvage(search.run, saved)
        return search
    if on_solution is not None and (best := search.run.incumbent.original_solution) is not None:
        on_solution(best)
    return search
