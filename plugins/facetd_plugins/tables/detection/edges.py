"""When a table is a list of edges, distances or neighbours."""

from collections.abc import Iterator

from facetd.api import Evidence
from facetd_plugins.tables import vocabulary
from facetd_plugins.tables.counts import graph_counts
from facetd_plugins.tables.detection.points import fits_points
from facetd_plugins.tables.detection.survey import (
    LIKELY,
    MATCHINGS,
    POSSIBLE,
    SHAPE,
    Kind,
    Survey,
    offer,
)
from facetd_plugins.tables.point_layout import (
    has_only_addresses,
)
from facetd_plugins.tables.vocabulary import mentions


def _fits_edges(survey: Survey) -> bool:
    edges = survey.edges
    if edges is None or survey.square is not None or has_only_addresses(survey.table):
        return False
    if edges.names_ends:
        return (
            survey.points is None
            or len(edges.name("from")) > 1
            or survey.lists_roads
            or "weight" not in edges.roles
        )
    return survey.points is None and survey.items is None and not _fits_neighbours(survey)


def _fits_distance_list(survey: Survey) -> bool:
    """Three columns of numbers that may be points are taken for those."""
    edges = survey.edges
    if edges is None or "weight" not in edges.roles or not _fits_edges(survey):
        return False
    return edges.names_ends or not fits_points(survey)


def _edges_evidence(survey: Survey) -> Iterator[Evidence]:
    edges, table = survey.edges, survey.table
    assert edges is not None
    tails, heads = edges.ends(table)
    shares_nodes = not set(tails).isdisjoint(heads)
    is_sure = edges.names_ends or graph_counts(survey.source, table) is not None
    listing = LIKELY if is_sure or (shares_nodes and len(set(tails)) < len(tails)) else POSSIBLE
    if "weight" not in edges.roles:
        why = "it lists the edges of a graph, with no weights"
        # In `task,start,end` each row is a thing with a name, and its numbers are no nodes.
        has_names = not all(map(table.is_number, table.row(table.shape[0] - 1)[:1]))
        is_span = has_names and all(map(table.is_number, tails))
        strength = POSSIBLE if is_span else SHAPE if edges.names_ends else listing
        yield from offer(strength, why, "max-clique")
        yield from offer(
            LIKELY if edges.names_ends else POSSIBLE, why, "max-cut", "max-weight-matching"
        )
        return
    why = "it lists the edges of a graph, with weights"
    if mentions(edges.name("weight"), vocabulary.DISTANCES) and shares_nodes:
        has_returns = not set(zip(tails, heads, strict=True)).isdisjoint(
            zip(heads, tails, strict=True)
        )
        route = "atsp" if has_returns else "tsp"
        yield Evidence(route, listing, f"it lists {edges.name('weight')!r} between places")
    elif shares_nodes:
        yield Evidence("max-cut", listing, why)
    yield from offer(POSSIBLE, why, "max-cut", *MATCHINGS, *(["tsp"] * shares_nodes))


def _fits_neighbours(survey: Survey) -> bool:
    return survey.lists_neighbours


def _neighbours_evidence(survey: Survey) -> Iterator[Evidence]:
    why = "each row can be a node and its neighbours"
    yield Evidence("max-clique", LIKELY, why)
    yield from offer(POSSIBLE, why, "max-cut", "max-weight-matching")


NEIGHBOURS = Kind(
    "a row for each node, with its neighbours", _fits_neighbours, _neighbours_evidence
)
EDGES = Kind("a list of edges with a header such as from,to,weight", _fits_edges, _edges_evidence)
DISTANCE_LIST = Kind(
    "a list of distances with a header such as from,to,distance",
    _fits_distance_list,
    _edges_evidence,
)
