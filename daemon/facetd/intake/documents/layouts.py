"""The ways in which a JSON array or object holds a table.

An object of objects or of arrays may be keyed by row or by column. Names that are usual for
fields decide that, and else the types of the values and the shape.
"""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import chain, islice, repeat
from typing import Any

from facetd.api import InputError
from facetd.intake.documents.fields import Record, cell_budget, columns_of, flattened
from facetd.intake.documents.grid import DocumentContext, Grid, Number, words
from facetd.intake.documents.json_tree import CONTAINERS, JsonNode, kinds
from facetd.intake.documents.matrices import check_rows

RECORDS, MATRIX, ARRAYS = "JSON records", "JSON matrix", "JSON arrays"
_FIELD = re.compile(
    r"([xyz]|lat|lon|lng|long|(lat|long)itude|(east|north)ing|id|name|label|item|weight|value|cost"
    r"|profit|price|size|volume|demand|from|to|source|target|distance|duration|coord(inate)?)s?"
)
_END = r"""['"]?([^,|>'"]+?)['"]?"""
_PAIR = re.compile(rf"[(\[]?{_END} ?(?:,|\||->) ?{_END}[)\]]?|(\w+)-(\w+)")
_LONGEST_PAIR = 200
_MOST_COORDINATES = 3
_SAMPLED = 100


def is_flat(value: Any) -> bool:
    """Whether a value is an array or an object that holds some scalars and nothing else."""
    return type(value) in CONTAINERS and bool(value) and kinds(value).isdisjoint(CONTAINERS)


def is_table(value: Any) -> bool:
    """Whether an array or an object is a table as a whole, with nothing beside it."""
    found = kinds(value)
    if type(value) is list:
        return not found.isdisjoint(CONTAINERS)
    if _pandas_keys(value) or _pair_keys(value):
        return True
    if len(value) < 2 or found not in ({list}, {dict}):
        return False
    if found == {list}:
        is_even = len(set(map(len, value.values()))) == 1 and all(map(is_flat, value.values()))
        return is_even or _is_adjacency(value) or _are_sets(value)
    sample = list(islice(value.values(), _SAMPLED))
    if any(
        type(inner) is list and dict in kinds(inner) for each in sample for inner in each.values()
    ):
        return False
    counts = Counter(chain.from_iterable(sample))
    return 2 * max(counts.values(), default=0) > len(sample) or _names_its_keys(value)


def table_grid(node: JsonNode, key: str, context: DocumentContext) -> Grid:
    """The table of a node for which `is_table` holds. `key` is the name under which it stands."""
    value = node.value
    if type(value) is list:
        if dict in kinds(value):
            return records_grid(value, [node.line, *node.entry_lines()], context)
        return _arrays_grid(node, key)
    if _pandas_keys(value):
        return _pandas_grid(node, context)
    lines = [node.line, *node.entry_lines()]
    if pairs := _pair_keys(value):
        edges = ([*pair, weight] for pair, weight in zip(pairs, value.values(), strict=True))
        return Grid(RECORDS, ["from", "to", "weight"], edges, lines)
    if kinds(value) == {dict}:
        return objects_grid(value, lines, context)
    if _is_adjacency(value):
        rows = {name: dict.fromkeys(others, Number("1")) for name, others in value.items()}
        return _keyed_matrix(rows, lines, context, absent=Number("0"))
    if _are_sets(value):
        sets = ([name, ";".join(map(str, members))] for name, members in value.items())
        return Grid(RECORDS, ["name", "members"], sets, lines)
    if _are_columns(value):
        return columns_grid(value, node.line)
    return Grid(ARRAYS, None, ([name, *row] for name, row in value.items()), lines[1:])


def records_grid(records: Sequence[Any], lines: list[int], context: DocumentContext) -> Grid:
    """`lines` has the line of the array, and then that of each record."""
    for record, line in zip(records, lines[1:], strict=True):
        if type(record) is not dict or not record:
            cause = "an entry is empty, or is not an object as the others are"
            raise InputError(cause, "Fill it in, or remove it.", line=line)
    columns = columns_of(list(map(flattened, records)), context)
    if not columns:
        raise InputError("the records hold no plain values", "Export a flat table.", line=lines[0])
    rows = zip(*(values for _, values in columns), strict=True)
    return Grid(RECORDS, [name for name, _ in columns], rows, lines)


def columns_grid(columns: dict[str, list[Any]], line: int) -> Grid:
    """The table of equally long arrays of scalars."""
    height = len(next(iter(columns.values())))
    return Grid(RECORDS, list(columns), zip(*columns.values(), strict=True), [line] * (height + 1))


def _field_share(names: Collection[str]) -> float:
    """The share of the names that are usual for a field, and not for a place or an item."""
    sample = list(islice(names, _SAMPLED))
    fields = sum(
        any(map(_FIELD.fullmatch, words(name))) and not name[-1].isdigit() for name in sample
    )
    return fields / max(len(sample), 1)


def _arrays_grid(node: JsonNode, key: str) -> Grid:
    rows, lines = node.value, node.entry_lines()
    check_rows(rows, lines)
    if key.lower() in ("edges", "links", "arcs") and len(rows[0]) in (2, 3):
        return Grid(RECORDS, ["from", "to", "weight"][: len(rows[0])], rows, [node.line, *lines])
    # A dash is a missing number too, but a row or a column of them is not taken as blank.
    plain = {None: "-", True: "1", False: "0"}
    rows = (row if kinds(row) == {Number} else [plain.get(v, v) for v in row] for row in rows)
    return Grid(ARRAYS, None, rows, lines)


def _pair_keys(value: Record) -> list[tuple[str, str]]:
    """The pairs, if all keys are like `(a, b)` or `a-b`, their ends recur, and numbers follow."""
    if len(value) < 3 or kinds(value) != {Number} or max(map(len, value)) > _LONGEST_PAIR:
        return []
    matches = filter(None, map(_PAIR.fullmatch, value))
    pairs = [(match[1] or match[3], match[2] or match[4]) for match in matches]
    return pairs if len(pairs) == len(value) >= len(set(chain.from_iterable(pairs))) else []


def _pandas_keys(value: Record) -> bool:
    """Whether an object has the keys of `to_json` with the orient `split` or `table`."""
    known = ({"columns", "data"}, {"columns", "index", "data"}, {"schema", "data"})
    if value.keys() not in known or type(value["data"]) is not list or not value["data"]:
        return False
    return "schema" in value or all(is_flat(value[key]) for key in value if key != "data")


def _pandas_grid(node: JsonNode, context: DocumentContext) -> Grid:
    value, data = node.value, node.children()["data"]
    lines = [node.line, *data.entry_lines()]
    if "schema" in value:
        grid = records_grid(data.value, lines, context)
        header = ["" if name == "index" else name for name in grid.header or []]
        return grid._replace(header=header)
    check_rows(data.value, lines[1:])
    header, index = list(map(str, value["columns"])), list(map(str, value.get("index", [])))
    if len(header) != len(data.value[0]) or len(index) not in (0, len(data.value)):
        cause = "the data does not have a value for each index and column"
        raise InputError(cause, "Export the table again.", line=data.line)
    if not index or (_counts_up(index) and not _counts_up(header)):
        return Grid(RECORDS, header, data.value, lines)
    rows = ([label, *row] for label, row in zip(index, data.value, strict=True))
    return Grid(RECORDS, ["", *header], rows, lines)


def _counts_up(names: Collection[str]) -> bool:
    return all(name == str(at) for at, name in enumerate(names))


def _names_its_keys(value: Record) -> bool:
    """Whether the inner keys or entries are largely the outer keys, as in a graph."""
    inner = set(chain.from_iterable(value.values()))
    return 2 * len(inner & value.keys()) > min(len(inner), len(value))


def _is_adjacency(lists: Record) -> bool:
    """Whether each array lists neighbours. Small numbers count only if they are mutual."""
    found = set().union(*map(kinds, lists.values()))
    if found not in ({str}, {Number}) or not _names_its_keys(lists):
        return False
    if found == {str}:
        return _field_share(lists) < 0.5
    pairs = {(name, other) for name, others in lists.items() for other in others}
    return all(name != other and (other, name) in pairs for name, other in pairs)


def _are_sets(lists: Record) -> bool:
    """Whether arrays of various lengths, whose keys name no fields, each list distinct things."""
    if len(set(map(len, lists.values()))) < 2 or len(lists) < 3 or _field_share(lists) >= 0.5:
        return False
    found = set().union(*map(kinds, lists.values()))
    return found in ({str}, {Number}) and all(
        len(set(members)) == len(members) and not re.search("[.,;|]", "".join(members))
        for members in lists.values()
    )


def _differ_in_type(groups: Collection[Any]) -> bool:
    """Whether some groups are all text and others all numbers, as only columns are."""
    types = [kinds(group) - {type(None)} for group in groups]
    return {str} in types and {Number} in types and {str, Number} not in types


def _are_columns(arrays: Record) -> bool:
    length = len(next(iter(arrays.values())))
    is_tall = length > max(len(arrays), _MOST_COORDINATES)
    return is_tall or _field_share(arrays) >= 0.5 or _differ_in_type(arrays.values())


def objects_grid(value: Record, lines: list[int], context: DocumentContext) -> Grid:
    """The table of an object of objects. `lines` has its own line, and then that of each."""
    inner = dict.fromkeys(chain.from_iterable(value.values()))
    if _names_its_keys(value):
        return _keyed_matrix(value, lines, context)
    outer_share, inner_share = _field_share(value), _field_share(inner)
    is_numbered = all(map(str.isdecimal, inner)) and not any(map(str.isdecimal, value))
    if (
        (outer_share >= 0.5 and outer_share > inner_share)
        or _differ_in_type(value.values())
        or (is_numbered and (outer_share > 0 or _counts_up(inner)))
    ):
        by_row: dict[str, Record] = {name: {} for name in inner}
        for column, cells in value.items():
            for name, cell in cells.items():
                by_row[name][column] = cell
        value, lines, inner_share = by_row, lines[:1] * (len(by_row) + 1), outer_share
    grid = records_grid(list(value.values()), lines, context)
    header = list(grid.header or [])
    if _counts_up(value) and inner_share > 0:
        return grid  # These keys are the index that pandas makes up.
    rows = ([name, *row] for name, row in zip(value, grid.rows, strict=True))
    if inner_share == 0:
        return Grid(MATRIX, ["", *header], rows, lines)
    return Grid(
        RECORDS, ["key" if "name" in map(str.lower, header) else "name", *header], rows, lines
    )


def _keyed_matrix(
    rows: Record, lines: list[int], context: DocumentContext, absent: Any = None
) -> Grid:
    """The matrix with an entry `rows[a][b]` from a to b, or the list of its pairs if sparse."""
    names = list(dict.fromkeys(chain(rows, *rows.values())))
    size = sum(map(len, rows.values()))
    is_nested = not all(is_flat(row) or not row for row in rows.values())
    if is_nested or len(names) ** 2 > cell_budget(size):
        return _pairs_grid(rows, lines, context)
    cells = [[name, *map(rows.get(name, {}).get, names, repeat(absent))] for name in names]
    may_be_from_pandas = size == len(names) ** 2 and lines[0] == lines[-1]
    if may_be_from_pandas and any(rows[a][b] != rows[b][a] for a in names for b in names):
        context.warn(
            "The outer keys were read as the rows, or origins. pandas writes the columns there, "
            'unless `to_json` is given orient="index".'
        )
    return Grid(MATRIX, ["", *names], cells, lines + lines[:1] * (len(names) - len(rows)))


def _pairs_grid(rows: Record, lines: list[int], context: DocumentContext) -> Grid:
    pairs, starts = [], lines[:1]
    for (tail, row), line in zip(rows.items(), lines[1:], strict=True):
        for head, cell in row.items():
            fields = cell if type(cell) is dict else {"weight": cell}
            pairs.append({"from": tail, "to": head} | fields | {"from": tail, "to": head})
            starts.append(line)
    if alone := len(rows.keys() - {pair[end] for pair in pairs for end in ("from", "to")}):
        context.warn(f"{alone:,} of the keys are in no pair, and were left out.")
    return records_grid(pairs, starts, context)
