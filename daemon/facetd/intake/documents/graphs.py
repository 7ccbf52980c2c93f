"""Graphs as tables of edges: node-link JSON, as networkx and D3 write it, and GraphML."""

import re
from typing import Any, NamedTuple

from facetd.api import InputError
from facetd.intake.documents.fields import Record, columns_of, flattened
from facetd.intake.documents.grid import DocumentContext, Grid, Number, listed
from facetd.intake.documents.json_tree import JsonNode, kinds
from facetd.intake.documents.xml_tree import Element

_ENDS = (("source", "target"), ("from", "to"))
_NUMERIC_TYPES = ("int", "long", "float", "double")
_POSITION = re.compile(r"\d{1,9}", re.ASCII)


class _Edge(NamedTuple):
    tail: Any
    head: Any
    attributes: Record
    line: int


def edge_ends(edges: Any) -> tuple[str, str] | None:
    """The keys of an edge's two ends, if this is an array of objects that have them."""
    if type(edges) is not list or kinds(edges) != {dict}:
        return None
    return next((ends for ends in _ENDS if edges[0].keys() >= set(ends)), None)


def node_link_grid(
    nodes: JsonNode, edges: JsonNode, directed: bool, context: DocumentContext
) -> Grid:
    tail, head = edge_ends(edges.value) or _ENDS[0]
    records = [flattened(node) if type(node) is dict else {"id": node} for node in nodes.value]
    key = next((key for key in ("id", "name", "label") if all(key in each for each in records)), "")
    names = [str(record.get(key, at)) for at, record in enumerate(records)]
    found = [
        _Edge(edge.get(tail), edge.get(head), flattened(_without(edge, tail, head, "key")), line)
        for edge, line in zip(edges.value, edges.entry_lines(), strict=True)
    ]
    ends = {str(end) for edge in found for end in edge[:2]}
    if not ends <= set(names) and key != "id" and all(map(_POSITION.fullmatch, ends)):
        # D3 refers to nodes without ids by their positions.
        if len(set(names)) < len(names):
            names = [f"{name} ({at})" for at, name in enumerate(names)]
        name_at = {str(at): name for at, name in enumerate(names)}
        found = [
            edge._replace(tail=name_at.get(str(edge.tail)), head=name_at.get(str(edge.head)))
            for edge in found
        ]
    attributes = dict.fromkeys(name for record in records for name in record if name != key)
    grid = _edge_grid("node-link JSON", names, found, edges.line, context)
    _warn_of_the_rest(list(attributes), directed, context)
    return grid


def graphml_grid(root: Element, context: DocumentContext) -> Grid:
    graphs = root.all("graph")
    if len(graphs) != 1 or any(graphs[0].within("graph", "hyperedge")):
        cause = "the GraphML file does not hold just one graph without hyperedges"
        raise InputError(cause, "Save a single, flat graph.", line=root.line)
    graph, keys = graphs[0], {key.attributes.get("id"): key for key in root.all("key")}
    defaults = {
        _key_name(key): _typed(key.text_of("default"), key)
        for key in keys.values()
        if key.attributes.get("for", "all") in ("edge", "all") and key.all("default")
    }

    def attributes(element: Element) -> Record:
        found = {}
        for data in element.all("data"):
            name = data.attributes.get("key")
            key = keys.get(name) or Element("key", {"id": name or "data"}, data.line)
            if data.text:
                found[_key_name(key)] = _typed(data.text, key)
        return found

    nodes, links = graph.all("node"), graph.all("edge")
    context.check_cells(len(defaults) * len(links))
    edges = [
        _Edge(
            link.attributes.get("source"),
            link.attributes.get("target"),
            defaults | attributes(link),
            link.line,
        )
        for link in links
    ]
    names = [node.attributes.get("id", "") for node in nodes]
    grid = _edge_grid("GraphML", names, edges, graph.line, context)
    usually = "true" if graph.attributes.get("edgedefault") == "directed" else "false"
    directed = any(link.attributes.get("directed", usually) == "true" for link in links)
    unread = dict.fromkeys(name for node in nodes for name in attributes(node))
    _warn_of_the_rest(list(unread), directed, context)
    return grid


def _key_name(key: Element) -> str:
    return key.attributes.get("attr.name") or key.attributes.get("id", "data")


def _typed(text: str, key: Element) -> str:
    is_number = key.attributes.get("attr.type") in _NUMERIC_TYPES and "," not in text
    return Number(text) if is_number else text


def _without(record: Record, *keys: str) -> Record:
    return {key: value for key, value in record.items() if key not in keys}


def _edge_grid(
    format: str, nodes: list[str], edges: list[_Edge], line: int, context: DocumentContext
) -> Grid:
    if not edges:
        raise InputError("the graph has no edges", "Save one that has.", line=line)
    known = set(nodes)
    for edge in edges:
        for end in edge[:2]:
            if not isinstance(end, str) or (known and end not in known):
                cause = "an end of an edge is not among the nodes"
                raise InputError(cause, "List the node, or remove the edge.", line=edge.line)
    tails, heads = [str(edge.tail) for edge in edges], [str(edge.head) for edge in edges]
    joined = {*tails, *heads}
    if alone := [node for node in nodes if node not in joined]:
        context.warn(f"Nodes that are on no edge were left out: {listed(alone)}.")
    columns = columns_of([edge.attributes for edge in edges], context)
    columns.sort(key=lambda column: column[0] != "weight")
    is_end = {name for ends in _ENDS for name in ends}.__contains__
    header = ["from", "to", *(f"edge {name}" if is_end(name) else name for name, _ in columns)]
    rows = zip(tails, heads, *(values for _, values in columns), strict=True)
    return Grid(format, header, rows, [line, *(edge.line for edge in edges)])


def _warn_of_the_rest(node_attributes: list[str], directed: bool, context: DocumentContext) -> None:
    if node_attributes:
        context.warn(f"The nodes' attributes were passed over: {listed(node_attributes)}.")
    if directed:
        context.warn(
            "The graph is directed, and was read as a list of pairs. A problem on undirected "
            "graphs uses each pair both ways."
        )
