"""The sections of an LP file."""

import re
from typing import NamedTuple

import numpy as np

from facetd.api import Keys
from facetd_plugins.generic.formats.program_files.draft import LINEAR_ONLY
from facetd_plugins.generic.formats.program_files.lp_tokens import LABEL, NAME, LpTokens

_SPELLINGS = {
    "objectives": r"(?:min|max)(?:imi[sz]e|imum)? multi-objectives?",
    "min": r"min(?:imi[sz]e|imum)?",
    "max": r"max(?:imi[sz]e|imum)?",
    "rows": r"subject to|such that|s\.?t\.?",
    "lazy": r"lazy constraints(?: [123](?=[^\S\n]*\n))?|delayed rows",
    "cuts": r"user cuts|model cuts",
    "functions": r"general constraints?|general constrs?|gencons|g\.c\.",
    "bounds": r"bounds?",
    "general": r"generals?|gens?|integers?|ints?",
    "binary": r"binary|binaries|bins?",
    "other_kinds": r"semi(?:-| )integers?|partial integers?",
    "semi": r"semi(?:-| )continuous|semis?",
    "sets": r"sos[12]?",
    "piecewise": r"pwlobj|pwl",
    "scenarios": r"scenario(?: \S+)?",
    "end": r"end",
}
_UNSUPPORTED = {
    "objectives": "multiple objectives",
    "min": "multiple objectives",
    "max": "multiple objectives",
    "other_kinds": "variables of this kind",
    "piecewise": "piecewise-linear functions",
    "scenarios": "several scenarios",
}
_GROUPS = "|".join(f"(?P<{name}>{spelling})" for name, spelling in _SPELLINGS.items())
_HEADING = re.compile(
    b"(?:%s)" % _GROUPS.replace(" ", r"[ \t]+").encode()
    + rb"(?::(?=[ \t]*[\n\\])|(?![^\s\\])(?![ \t]*(?:[:<>=]|free[ \t]*\n)))",
    re.IGNORECASE,
)
"""A heading may end in a colon if its line does. A relation after it shows it to be a variable."""
_FIRST_WORDS = "|".join([*_SPELLINGS.values(), "subject|such|lazy|delayed|user|model|partial"])
_AFTER_END = "gin|int|inte|integers?|free|sub|slb|bounds?|generals?|gen|binary|binaries|bin|end"
_LISTS = ("general", "binary", "semi")


class Section(NamedTuple):
    """The tokens from `start` to before `stop` are its content."""

    name: str
    heading: int
    start: int
    stop: int

    def tokens(self) -> Keys:
        return np.arange(self.start, self.stop)


def find_sections(words: LpTokens) -> list[Section]:
    """The sections before End. Those that are not supported are refused."""
    sections = _headings(words)
    if not sections or sections[0].heading or sections[0].name not in (*_UNSUPPORTED, "rows"):
        raise words.error(
            0, "{} is not alone as the first heading", "Begin with Minimize or Maximize."
        )
    names = [section.name for section in sections]
    for section in sections:
        is_objective = section.heading == 0 and section.name in ("min", "max")
        if section.name in _UNSUPPORTED and not is_objective and section.start < section.stop:
            heading = words.data[words.starts[section.heading] : words.ends[section.start - 1]]
            cause = f"{_UNSUPPORTED[section.name]} ({heading.decode()[:60]}) are not supported"
            raise words.error(section.heading, cause, LINEAR_ONLY)
    if names[-1] != "end":
        raise words.cut_short("End")
    rest = sections[-1].tokens()
    rest = rest[words.opens_line[rest] & words.matching(_AFTER_END)[words.ids[rest]]]
    remedy = "Declare bounds and integers before End, under Bounds, Generals or Binaries."
    words.refuse(rest, "{} comes after End, where it would have no effect", remedy)
    return sections[:-1]


def is_keyword(name: str) -> bool:
    return _HEADING.fullmatch(name.encode()) is not None


def _headings(words: LpTokens) -> list[Section]:
    """The sections up to End, whose content is the rest of the file.

    A heading opens a line. A word that also occurs as a variable is one only where it is alone on
    its line, and indented no further than the first heading.
    """
    count = len(words.ids)
    tokens = np.flatnonzero(words.matching(_FIRST_WORDS)[words.ids])
    candidates = []
    for token in tokens[words.opens_line[tokens]].tolist():
        if found := _HEADING.match(words.data, words.starts[token]):
            start = int(words.starts.searchsorted(found.end()))
            name = str(found.lastgroup)
            in_sum = not words.opens_line[start] and words.kinds[start] in b"+-"
            if not in_sum or not token or name == "rows":
                candidates.append(Section(name, token, start, count))
    in_headings = [token for each in candidates for token in range(each.heading, each.start)]
    others = np.setdiff1d(tokens[words.kinds[tokens] == NAME], in_headings)
    end = max((each.heading for each in candidates if each.name == "end"), default=count)
    variables = set(words.ids[others[others < end]].tolist())
    sections: list[Section] = []
    for each in candidates:
        if sections:
            last, token = sections[-1], each.heading
            is_one_word = each.start == token + 1
            if is_one_word and words.kinds[token] == LABEL and token == sections[0].start:
                continue
            if is_one_word and words.ids[token] in variables:
                is_indented = words.indents(token) > words.indents(0)
                if (
                    is_indented
                    or not words.opens_line[each.start]
                    or words.kinds[token - 1] in b"+-"
                ):
                    continue
                if last.name in _LISTS and each.name != "end":
                    message = "{} was taken as a heading, although a variable has that name."
                    words.warn(np.array([token]), message)
            sections[-1] = last._replace(stop=token)
        sections.append(each)
        if each.name == "end":
            break
    return sections
