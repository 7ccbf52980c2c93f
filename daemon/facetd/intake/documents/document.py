"""Which texts are documents, and the table that one holds."""

import gc
import re
from collections.abc import Callable
from functools import cached_property
from itertools import zip_longest

from facetd.api import InputError
from facetd.intake.cells import CellTable
from facetd.intake.documents.graphs import graphml_grid
from facetd.intake.documents.grid import Context, Grid, rows_of
from facetd.intake.documents.json_tables import json_grid
from facetd.intake.documents.json_tree import parse_json
from facetd.intake.documents.waypoints import gpx_grid, kml_grid
from facetd.intake.documents.xml_tree import parse_xml
from facetd.intake.options import IntakeOptions
from facetd.intake.rows import Rows

_SCALAR = r'(?:"(?:[^"\\\n]|\\.)*+"|-?\d[\d.eE+-]*+|null|true|false|NaN|-?Infinity)'
_JSON = re.compile(
    rf"""[\s\x1e]*+(?:
        \{{ \s*+ (?: ["'] | \}}?\s*+\Z | (?<=\s)\w++\s*+: | /[/*] )
      | \[ \s*+ (?: \{{ | \]?\s*+\Z | \[ \s*+ (?: {_SCALAR} | [\[\]{{'] | \Z ) )
      # A list of scalars may be a title or a cell, so it counts only if no plain text follows.
      | \[ \s*+ {_SCALAR} \s*+ (?= [,\]] | \Z ) [^\[\]]*+
        (?: \[ | \Z | \] \s*+ (?: \Z | \[ \s*+ {_SCALAR} ) )
    )""",
    re.VERBOSE,
)
_XML = re.compile(r"\s*+<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?(?:gpx|kml|graphml)[\s/>])", re.IGNORECASE)
_TAG = re.compile(r"\s*+<([^\W\d][\w:.-]*+)(\s[^<>]*+)?>\s*+(<)?")
_PREAMBLE = re.compile(r"(?:\s*+(?:```|//|#)[^\n]*+\n)++")
_OPENING = re.compile(r"\s*+[\[{<]")
_XML_FORMATS = {"gpx": gpx_grid, "kml": kml_grid, "graphml": graphml_grid}


def is_document(text: str) -> bool:
    """Whether a text is meant as JSON or XML, even if damaged. A title such as `[km]` is not."""
    text = _unwrapped(text)
    return _JSON.match(text) is not None or _is_xml(text)


def _unwrapped(text: str) -> str:
    """Without comments above a document or a Markdown fence round it. Lines keep their numbers."""
    preamble = _PREAMBLE.match(text)
    if preamble is None or not _OPENING.match(text, preamble.end()):
        return text
    return "\n" * preamble[0].count("\n") + text[preamble.end() :].rstrip().removesuffix("```")


def _is_xml(text: str) -> bool:
    if _XML.match(text):
        return True
    if (tag := _TAG.match(text)) is None:
        return False
    has_children = tag[3] is not None and "</" in text
    return has_children or "xmlns" in (tag[2] or "") or text.rstrip().endswith(f"</{tag[1]}>")


class Document:
    """The table of a JSON or XML text, which is parsed once and only when it is asked for.

    Warnings are held back until `table` is called, since a reader may take the text instead.
    """

    def __init__(self, text: str, options: IntakeOptions, warn: Callable[[str], None]) -> None:
        self.format = ""
        """The format's usual name, once there is a table."""
        self._text = _unwrapped(text)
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
            grid = self._grid(Context(self._options, self._warnings.append))
            self.format, rows = grid.format, rows_of(grid, self._options)
            del grid  # It holds the parsed document, which is many times the size of the table.
            return self._whole_table(rows)
        except InputError as error:
            return error
        finally:
            if was_collecting:
                gc.enable()

    def _grid(self, context: Context) -> Grid:
        if not _is_xml(self._text):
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
