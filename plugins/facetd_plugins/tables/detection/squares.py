"""When a table is a square of distances, weights or edges."""

from collections.abc import Iterator

from facetd.api import Evidence
from facetd_plugins.tables import cost_table, vocabulary
from facetd_plugins.tables.detection.survey import (
    LABELS,
    LIKELY,
    MATRIX_ROLES,
    POSSIBLE,
    Kind,
    Survey,
    offer,
)
from facetd_plugins.tables.header import SAMPLE_ROWS
from facetd_plugins.tables.square_table import is_square, square_frame
from facetd_plugins.tables.vocabulary import mentions


def _fits_square(survey: Survey) -> bool:
    return survey.square is not None


def _fits_any_square(survey: Survey) -> bool:
    """A problem that takes no lists need not fear that a small square is one."""
    if survey.square is not None or survey.names_points or not survey.allows(MATRIX_ROLES):
        return survey.square is not None
    frame = square_frame(survey.source, survey.table, preview=True)
    return is_square(frame) and not survey.names_ends


def _square_evidence(survey: Survey) -> Iterator[Evidence]:
    frame = survey.square
    if frame is None:
        yield from offer(POSSIBLE, "it is a square of numbers", "atsp", "linear-ordering")
        return
    is_labelled = any(frame.row_labels) and frame.column_labels
    if is_labelled and not (frame.labels_agree or frame.has_idle_diagonal):
        return  # The rows and the columns are different things, such as workers and jobs.
    cells = frame.sample()
    across = [(row[j], cells[j][i]) for i, row in enumerate(cells) for j in range(i)]
    filled = [cell for pair in across for cell in pair if cell]
    is_symmetric = all(a == b for a, b in across) or not all(map(any, zip(*across, strict=True)))
    route, measure = "tsp" if is_symmetric else "atsp", frame.caption.partition("\n")[0]
    if filled and all(map(cost_table.is_mark, filled)):
        yield from offer(LIKELY, "it is a square of zeros and ones, as a graph is", "max-clique")
    elif frame.has_idle_diagonal and mentions(measure, vocabulary.DISTANCES):
        # The whole table may be one-way though its top is not, and atsp takes either.
        is_whole = survey.table.shape[0] < SAMPLE_ROWS
        why = f"it is a square of {measure!r} between the same places"
        yield from offer(LABELS if is_whole or not is_symmetric else LIKELY, why, route)
    elif frame.has_idle_diagonal:
        shape = "symmetric" if is_symmetric else "one-way"
        yield from offer(LIKELY, f"it is a {shape} square with nothing on its diagonal", route)
    else:
        yield from offer(LIKELY, "it is a square with numbers on its diagonal", "assignment")
    others = ("tsp", "matching", "max-cut") if is_symmetric else ()
    why = "it is a square of numbers"
    yield from offer(POSSIBLE, why, "assignment", "atsp", "linear-ordering", *others)


_SQUARE = "a square table, with the same labels above and beside it or none"
SQUARE = Kind(_SQUARE, _fits_square, _square_evidence)
ANY_SQUARE = Kind(_SQUARE, _fits_any_square, _square_evidence)
