"""When a table lists sets."""

from collections.abc import Iterator

from facetd.api import Evidence, Source, Strength
from facetd_plugins.tables.counts import below_its_size
from facetd_plugins.tables.detection.survey import (
    LABELS,
    LIKELY,
    POSSIBLE,
    SHAPE,
    Kind,
    Survey,
    survey_of,
)
from facetd_plugins.tables.set_layout import SET_ROLES, cost_name, previewed_set_layout
from facetd_plugins.tables.vocabulary import is_gain


def _fits_sets(survey: Survey) -> bool:
    return (
        survey.allows(SET_ROLES) and previewed_set_layout(survey.source, survey.table) is not None
    )


def _sets_evidence(survey: Survey) -> Iterator[Evidence]:
    layout = previewed_set_layout(survey.source, survey.table)
    assert layout is not None
    # `id,cost,from,to` passes for the header of a list, but is that of edges.
    if layout.form == "counted":
        yield from set_evidence(
            LIKELY, "it counts sets and elements, and lists the sets", "set-covering"
        )
        return
    if layout.form == "members":
        yield from set_evidence(POSSIBLE, "each row can be the members of a set", "set-covering")
        return
    if layout.first == 0 or survey.names_ends or survey.names_points:
        yield from set_evidence(POSSIBLE, "each row can be a name, a cost and a set")
        return
    table = survey.source.table() if layout.form == "transposed" else survey.table
    if is_gain(cost_name(table, layout)):
        yield from set_evidence(SHAPE, "it lists sets with profits", "set-packing")
    else:
        is_named = survey.source.name.lower().startswith("spp")
        yield from set_evidence(LABELS if is_named else SHAPE, "it lists sets with costs")


def set_evidence(
    strength: Strength, why: str, usual: str = "set-partitioning"
) -> Iterator[Evidence]:
    """The same data serve all three problems, so the others are offered next."""
    covers = {"set-partitioning": "exactly", "set-covering": "at least", "set-packing": "at most"}
    for problem, how_often in covers.items():
        own = strength if problem == usual else LIKELY if strength > LIKELY else POSSIBLE
        yield Evidence(problem, own, f"{why}, here to cover each row {how_often} once")


SETS = Kind(
    "a list with the header column,cost,rows, or a 0-1 matrix with costs",
    _fits_sets,
    _sets_evidence,
)


def fits_its_counts(source: Source) -> bool:
    """Whether the counts that open a file are those of its rows of sets, or of its matrix."""
    if (survey := survey_of(source)) is None:
        return False
    layout = previewed_set_layout(source, survey.table)
    is_matrix = below_its_size(source, survey.table) is not survey.table
    return is_matrix or (layout is not None and layout.form == "counted")
