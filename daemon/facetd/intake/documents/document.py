"""The table that a JSON or XML document holds."""

import gc
from collections.abc import Callable
from functools import cached_property
from itertools import zip_longest

from facetd.api import InputError
from facetd.intake.cells import CellTable
from facetd.intake.documents.graphs import graphml_grid
from facetd.intake.documents.grid import DocumentContext, Grid, rows_of
from facetd.intake.documents.json_tables import json_grid
from facetd.intake.documents.json_tree import parse_json
from facetd.intake.documents.recognition import is_xml, unwrapped
from facetd.intake.documents.waypoints import gpx_grid, kml_grid
from facetd.intake.documents.xml_tree import parse_xml
from facetd.intake.options import IntakeOptions
from facetd.intake.rows import Rows

_XML_FORMATS = {"gpx": gpx_grid, "kml": kml_grid, "graphml": graphml_grid}


class DataDocument:
    """The table of a JSON or XML text, which is parsed once and only when it is asked for.

    Warnings are held back until `table` is called, since a reader may take the text instead.
    """

    def __init__(self, text: str, options: IntakeOptions, warn: Callable[[str], None]) -> None:
        self.format = ""
        """The format's usual name, once there is a table."""
        self._text = unwrapped(text)
        self._options = options
        self._warn = warn
        self._warnings: list[str] = []

    def preview(self) -> CellTable:
        """The whole table. Raises `InputError` if the text is damaged or holds none."""
        if isinstance(self._outcome, InputError):
            raise self._outcome
        return self._outcome

    def table(self) -> CellTable:
        table = self.preview()
        for message in self._warnings:
            self._warn(message)
        return table

    @cached_property
    def _outcome(self) -> CellTable | InputError:
        # The collector would search millions of new objects again and again, and find no garbage.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            grid = self._grid(DocumentContext(self._options, self._warnings.append))
            self.format, rows = grid.format, rows_of(grid, self._options)
            del grid  # It holds the parsed document, which is many times the size of the table.
            return self._whole_table(rows)
        except InputError as error:
            return error
        finally:
            if was_collecting:
                gc.enable()

    def _grid(self, context: DocumentContext) -> Grid:
        if not is_xml(self._text):
            return json_grid(parse_json(self._text), context)
        root = parse_xml(self._text)
        if root.tag not in _XML_FORMATS:
            raise InputError(
                f"this is XML with the root <{root.tag}>, and not GPX, KML or GraphML",
                "Export it as one of those, or as CSV.",
                line=root.line,
            )
        return _XML_FORMATS[root.tag](root, context)

    def _whole_table(self, rows: Rows) -> CellTable:
        """A document has no titles, comments or rows of units, so no row may be lost as one."""
        is_built = False

        def warn_of_numbers(message: str) -> None:
            if is_built:
                self._warn(message)

        table = CellTable(rows, "", self._options, warn_of_numbers)
        is_built = True
        if table.shape[1] < 2:
            cause = "the document holds only a single column of values"
            raise InputError(cause, "Give each record its fields.", line=rows.lines[0])
        if table.shape[0] < len(rows.lines):
            pairs = zip_longest(rows.lines, table.lines.tolist())
            raise InputError(
                "a record holds no numbers, only a name or nothing",
                "Fill it in, or remove it.",
                line=next(line for line, kept in pairs if line != kept),
            )
        return table
