"""SteinLib's STP format: `E tail head weight` for each edge, `T node` for each terminal."""

import re

import numpy as np

from facetd.api import Floats, InputError, Reader, Source
from facetd_steiner.model import SteinerModel
from facetd_steiner.problem import SteinerTree

_FLAGS = re.IGNORECASE | re.MULTILINE


class StpReader(Reader):
    """Undirected graphs with terminals, in the STP format."""

    name = "stp"
    problems = ("steiner-tree",)

    def recognises(self, source: Source) -> bool:
        return bool(re.search(r"^[ \t]*(33D32945|SECTION[ \t]+Graph)\b", source.head, _FLAGS))

    def read(self, source: Source, problem: str) -> SteinerModel:
        if other := re.search(r"^[ \t]*(A|TP)[ \t]+\d", source.text, _FLAGS):
            cause, line = "arcs and prizes are not supported", source.line_at(other.start())
            raise InputError(cause, "Give E and T lines.", line=line)
        size = _stated(source, "Nodes")
        edges = _records(source, "Edges", "E tail head weight", size)
        terminals = _records(source, "Terminals", "T node", size)
        return SteinerTree().build(edges[:, :2] - 1, edges[:, 2], terminals[:, 0] - 1)


def _stated(source: Source, word: str) -> int:
    found = re.search(rf"^[ \t]*{word}[ \t]+(\d{{1,18}})\b", source.text, _FLAGS)
    if found is None:
        raise InputError(f"there is no line '{word} N'", "Add it.")
    source.check_dimension(int(found[1]), word, source.line_at(found.start()))
    return int(found[1])


def _records(source: Source, word: str, form: str, size: int) -> Floats:
    """A row for each line of that form. Its first two numbers are nodes."""
    tag, width = form[0], form.count(" ")
    lines, counts = np.unique(source.number_lines(tag=tag), return_counts=True)
    if (counts != width).any():
        line = int(lines[(counts != width).argmax()])
        raise InputError("the line has too few or too many numbers", f"Write {form}.", line=line)
    if len(lines) != (stated := _stated(source, word)):
        cause = f"'{word}' says {stated}, but there are {len(lines)} {tag} lines"
        raise InputError(cause, "Check that the file is whole.")
    records = source.numbers(tag=tag).reshape(-1, width)
    nodes = records[:, :2]
    wrong = ((nodes < 1) | (nodes > size) | (nodes % 1 != 0) | (records[:, -1:] < 0)).any(axis=1)
    if wrong.any():
        remedy = f"Nodes count from 1 to {size}, and weights are not negative."
        raise InputError("a number is out of range", remedy, line=int(lines[wrong.argmax()]))
    return records
