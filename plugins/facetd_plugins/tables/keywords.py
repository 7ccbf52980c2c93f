"""Formats that state what they are, so that no guess about a table is made of them."""

import re

from facetd.api import InputError, Source, Table
from facetd_plugins.generic.formats.program_text import program_format
from facetd_plugins.graphs.formats.dimacs import dimacs_kind
from facetd_plugins.graphs.formats.tsplib_layout import is_tsplib
from facetd_plugins.tables.networkx_text import as_edge_table

_AS_LP = "Write it as a linear model in an LP or MPS file."
_AS_EDGES = "Save the graph as a list of edges with the header from,to."
_OTHER_FORMATS = [
    (r"p[ \t]+qubo\b", "a QUBO in qbsolv's format", _AS_LP),
    (r"p[ \t]+w?cnf[ \t]+\d", "a satisfiability problem in DIMACS format", _AS_LP),
    (r"p[ \t]+(?:min|max|sp)[ \t]+\d", "a flow or shortest path problem in DIMACS format", _AS_LP),
    (
        r"CUST[ \t]+NO\.[ \t]+XCOORD",
        "a vehicle routing problem in Solomon's format",
        "For one vehicle's round trip, save the stops as a table with the header name,x,y.",
    ),
    (r"\*vertices[ \t]+\d", "a graph in Pajek's format", _AS_EDGES),
    (r"graph\s*\[\s", "a graph in GML", _AS_EDGES),
    (r"(?:strict[ \t]+)?(?:di)?graph\b[^\n{,;]{0,80}\{", "a graph in Graphviz's format", _AS_EDGES),
    (r"(?:param|set)[ \t]+\w+[^\n]{0,80}:=", "data for AMPL, GLPK or Pyomo", _AS_LP),
]
_ONE_CELL_POINT = re.compile(r'^"[^"\n]*\d[,; ]+[-+]?\d[^"\n]*"$', re.MULTILINE)


def table_preview(source: Source) -> Table | None:
    """The top of the file as a table, unless keywords show it to be something else.

    Raises `InputError` for a known format that facetd does not read.
    """
    if is_tsplib(source) or dimacs_kind(source) or program_format(source):
        return None
    for signature, what, remedy in _OTHER_FORMATS:
        if found := re.search(rf"^[ \t]*{signature}", source.head, re.IGNORECASE | re.MULTILINE):
            cause = f"this is {what}, which facetd does not read"
            raise InputError(cause, remedy, line=source.line_at(found.start()))
    preview = as_edge_table(source) or source.preview()
    if preview is None and _ONE_CELL_POINT.search(source.head):
        return source.table()  # A single column, which has no preview.
    return preview
