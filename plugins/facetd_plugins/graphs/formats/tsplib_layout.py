"""The outline of a TSPLIB file: its `KEY : value` lines, and where its sections lie."""

import re
from dataclasses import dataclass, field
from itertools import chain, pairwise
from typing import NamedTuple

from facetd.api import Evidence, InputError, Source, Strength

_KEYS = (
    "NAME",
    "TYPE",
    "COMMENT",
    "DIMENSION",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
)
_WORD = r"[^\S\n]*(?P<word>[A-Za-z]\w*)[^\S\n]*(?P<colon>[:=]?)(?P<rest>[^\n]*)"
_FIRST_LINE = re.compile(_WORD)
# The lookahead rejects a line of numbers at its first digit.
_LATER_LINE = re.compile(r"\n(?! ?\d)" + _WORD)
_SIGNATURE = re.compile(
    r"^[^\S\n]*((DIMENSION|EDGE_WEIGHT_TYPE|NAME|TYPE)[^\S\n]*:|(NODE_COORD|EDGE_WEIGHT)_SECTION)",
    re.IGNORECASE | re.MULTILINE,
)
_TYPE = re.compile(r"^[^\S\n]*TYPE\b[^\w\n]*(\w+)", re.IGNORECASE | re.MULTILINE)


class TsplibEntry(NamedTuple):
    value: str
    line: int

    @property
    def word(self) -> str:
        """The first word in capitals. A remark may follow it, as in `TSP (M.~Hofmeister)`."""
        return "".join(self.value.upper().split()[:1])


class TsplibSection(NamedTuple):
    name: str
    line: int
    start: int
    end: int


@dataclass
class TsplibLayout:
    entries: dict[str, TsplibEntry] = field(default_factory=dict)
    sections: dict[str, TsplibSection] = field(default_factory=dict)
    has_eof: bool = False

    def word(self, key: str) -> str:
        return self.entries[key].word if key in self.entries else ""

    def line(self, key: str) -> int | None:
        return self.entries[key].line if key in self.entries else None


def is_tsplib(source: Source) -> bool:
    """One keyword is enough with the usual extension; `Name:` alone may be a table's title."""
    found = _SIGNATURE.findall(source.head)
    return len(found) >= 2 or (
        source.suffix in (".tsp", ".atsp")
        and (bool(found) or _SIGNATURE.search(source.text) is not None)
    )


def tsplib_evidence(source: Source) -> list[Evidence]:
    """A TYPE other than TSP or ATSP is left for reading to refuse by name."""
    stated = _TYPE.search(source.head)
    kind = stated[1].upper() if stated else ""
    why = f"it is a TSPLIB file of TYPE {kind}" if kind else "it is a TSPLIB file"
    return [Evidence("atsp" if kind == "ATSP" else "tsp", Strength.KEYWORDS, why)]


def scan(source: Source) -> TsplibLayout:
    text = source.text
    layout = TsplibLayout()
    matches = chain(filter(None, [_FIRST_LINE.match(text)]), _LATER_LINE.finditer(text), [None])
    line, counted = 1, 0
    for match, following in pairwise(matches):
        assert match is not None
        line += text.count("\n", counted, match.start("word"))
        counted = match.start("word")
        key = match["word"].upper()
        end = following.start() if following else len(text)
        if key == "EOF":
            layout.has_eof = True
            if text[match.end() :].strip():
                source.warn(f"The text after EOF on line {line} was ignored.")
            break
        if key.endswith("_SECTION") or key == "FIXED_EDGES":
            name = key.removesuffix("_SECTION") + "_SECTION"
            if name in layout.sections:
                raise InputError(f"there is a second {name}", "Keep only one.", line=line)
            layout.sections[name] = TsplibSection(name, line, match.start("rest"), end)
        elif layout.sections and (
            not (match["colon"] or key in _KEYS) or text[match.end() : end].strip()
        ):
            raise InputError(
                f"{match[0].strip()[:40]!r} is neither numbers nor the name of a section",
                "Correct or remove the line; if the file was cut short, copy it again.",
                line=line,
            )
        elif key in _KEYS and key != "COMMENT":
            _add_entry(layout, key, TsplibEntry(match["rest"].strip(), line))
    return layout


def _add_entry(layout: TsplibLayout, key: str, entry: TsplibEntry) -> None:
    first = layout.entries.setdefault(key, entry)
    if key != "NAME" and first.word != entry.word:
        raise InputError(
            f"{key} is {entry.value!r} here, but {first.value!r} on line {first.line}",
            "Keep only one.",
            line=entry.line,
        )
