"""A point and its sketch, put into a question."""

import uuid
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import Cut, Keys, Point, Sketch, distinct, find_keys
from facetd.engine.attachments.manual_cuts.inequality import quoted, written
from facetd.engine.cuts.pool import violations
from facetd.engine.lp.families import cut_matrix
from facetd.engine.ports.manual_cuts import MOST_NODES, Edge, Node, Question, Row, Tool, Variable
from facetd.engine.search.run import Run

_MOST_EDGES = 8000
_MOST_LISTED = 2000
_MOST_CUTS = 50


class PointView:
    def __init__(self, point: Point, sketch: Sketch) -> None:
        self._point, self._sketch = point, sketch
        self._ends = np.asarray(sketch.edges, np.int64).reshape(-1, 2)
        self._is_drawn = len(sketch.labels) <= MOST_NODES and len(self._ends) <= _MOST_EDGES
        listed = point.keys[np.argsort(~point.fractional(), kind="stable")[:_MOST_LISTED]]
        drawn = (sketch.node_keys, sketch.edge_keys) if self._is_drawn else ()
        self._keys = distinct(listed, *(np.asarray(k, np.int64) for k in drawn if k is not None))
        self._names = [quoted(sketch.name_of(key)) for key in self._keys.tolist()]

    def question(self, run: Run, cuts: Sequence[Cut], by_hand: list[str]) -> Question:
        point, sketch, shown = self._point, self._sketch, run.objective.shown
        fractional = find_keys(point.keys[point.fractional()], self._keys)[1].tolist()
        values = point.values_of(self._keys).tolist()
        return Question(
            id=uuid.uuid4().hex,
            problem=point.model.problem,
            depth=point.depth,
            lp_value=shown(point.objective),
            bound=shown(run.bound.reported()),
            objective=shown(run.incumbent.value),
            notes=self._notes(run),
            variables=[
                Variable(name=name, value=value, fractional=flag)
                for name, value, flag in zip(self._names, values, fractional, strict=True)
            ],
            nodes=self._nodes() if self._is_drawn else [],
            edges=self._edges() if self._is_drawn else [],
            directed=sketch.directed,
            tools=[
                Tool(name=tool.name, help=tool.help, sets=tool.sets, repeats=tool.repeats)
                for tool in (sketch.tools if self._is_drawn else ())
            ],
            cut_counts=Counter(cut.family for cut in cuts),
            cuts=self.rows(list(cuts[-_MOST_CUTS:])[::-1]),
            by_hand=by_hand,
        )

    def rows(self, cuts: Sequence[Cut]) -> list[Row]:
        if not cuts:
            return []
        point, rows = self._point, []
        starts, indices, weights = cut_matrix(point.model, cuts, self._keys)
        excess = violations(point.model, cuts, point.keys, point.values)
        for line, cut in enumerate(cuts):
            entries = starts[line] + np.argsort(indices[starts[line] : starts[line + 1]])
            places = indices[entries].tolist()
            text = written([self._names[at] for at in places], weights[entries].tolist(), cut.rhs)
            rows.append(Row(family=cut.family, text=text, variables=places, violation=excess[line]))
        return rows

    def _notes(self, run: Run) -> list[str]:
        notes = {
            "Reducers have changed the model, so names and numbers may not be those of the file. "
            "With `reduce: []` in the strategy they are.": run.models.is_reduced,
            "The graph is too large to draw.": not self._is_drawn,
            "Not all variables that have a value are listed.": not (
                find_keys(self._keys, self._point.keys)[1].all()
            ),
        }
        return [note for note, applies in notes.items() if applies]

    def _nodes(self) -> list[Node]:
        sketch, count = self._sketch, len(self._sketch.labels)
        given = sketch.positions
        positions = [None] * count if given is None else np.asarray(given, np.float64).tolist()
        variables = self._places(sketch.node_keys, count)
        return [
            Node(label=str(label), position=position, variable=variable)
            for label, position, variable in zip(sketch.labels, positions, variables, strict=True)
        ]

    def _edges(self) -> list[Edge]:
        variables = self._places(self._sketch.edge_keys, len(self._ends))
        pairs = zip(self._ends.tolist(), variables, strict=True)
        return [Edge(ends=(tail, head), variable=variable) for (tail, head), variable in pairs]

    def _places(self, keys: ArrayLike | None, count: int) -> Sequence[int | None]:
        if keys is None:
            return [None] * count
        wanted: Keys = np.asarray(keys, np.int64)
        return self._keys.searchsorted(wanted).tolist()
