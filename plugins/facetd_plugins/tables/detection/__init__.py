"""Every rule that decides what a table is.

A `Kind` of table has two rules. The first says whether a table can be read in that layout, and
settles which reader serves a strategy that the user has named. The second gives the evidence for
each problem, which the host weighs when no strategy is named. Evidence is always something that
the table shows: none of it is that other kinds do not fit.
"""

from facetd_plugins.tables.detection.assignments import COSTS, PAIRS
from facetd_plugins.tables.detection.edges import DISTANCE_LIST, EDGES, NEIGHBOURS
from facetd_plugins.tables.detection.items import ITEMS
from facetd_plugins.tables.detection.points import POINTS, POINTS_TO_PAIR
from facetd_plugins.tables.detection.sets import SETS, fits_its_counts, set_evidence
from facetd_plugins.tables.detection.squares import ANY_SQUARE, SQUARE
from facetd_plugins.tables.detection.survey import Kind, survey_of

__all__ = [
    "ANY_SQUARE",
    "COSTS",
    "DISTANCE_LIST",
    "EDGES",
    "ITEMS",
    "NEIGHBOURS",
    "PAIRS",
    "POINTS",
    "POINTS_TO_PAIR",
    "SETS",
    "SQUARE",
    "Kind",
    "fits_its_counts",
    "set_evidence",
    "survey_of",
]
