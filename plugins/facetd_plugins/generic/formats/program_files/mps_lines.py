"""The lines of an MPS file, split into fields and sorted into sections."""

from typing import Any, NamedTuple

import numpy as np

from facetd.api import Bools, Keys
from facetd_plugins.generic.formats.program_files.draft import LINEAR_ONLY
from facetd_plugins.generic.formats.program_files.words import ProgramWords

_UNSUPPORTED = {
    "quadratic terms": ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "QUADS", "HESSIAN"),
    "cones": ("CSECTION",),
    "general constraints": ("GENCONS",),
    "piecewise-linear functions": ("PWLOBJ", "PWLNAM", "PWLCON", "PWL"),
    "nonlinear terms": ("NLCONS", "SLPDATA"),
    "several scenarios": ("SCENARIOS",),
    "sets with a reference row": ("REFROW",),
}
_FEATURES = {name: feature for feature, names in _UNSUPPORTED.items() for name in names}
_WITH_ARGUMENT = ("OBJSENSE", "OBJSEN", "OBJNAME", "LAZYCONS", *_FEATURES)
_SECTIONS = (
    *("NAME", "ROWS", "USERCUTS", "DELAYEDROWS", "MODELCUTS", "COLUMNS", "RHS", "RANGES"),
    *("BOUNDS", "SOS", "SETS", "INDICATORS", "ENDATA", *_WITH_ARGUMENT),
)
_CODES = {name: code for code, name in enumerate(_SECTIONS)}
_NAME_FIELDS = ((4, 12), (14, 22), (39, 47))
_GAPS = ((3, 4), (12, 14), (22, 24))
"""Where a line of fixed MPS has its names, and where it is blank."""
_SPACE, _STAR, _DOLLAR = b" *$"


class MpsLines(NamedTuple):
    """Each line is `counts` tokens from its token in `heads`."""

    heads: Keys
    counts: Keys

    def where(self, chosen: Bools) -> "MpsLines":
        return self if chosen.all() else MpsLines(self.heads[chosen], self.counts[chosen])

    def field(self, index: int) -> Keys:
        """The token at this place of each line, or its last one if it is shorter."""
        return self.heads + np.minimum(index, self.counts - 1)


def free_words(data: bytes) -> ProgramWords:
    """Fields are separated by white space."""
    in_word = np.zeros(len(data) + 1, np.bool_)
    np.greater(np.frombuffer(data, np.uint8), _SPACE, out=in_word[1:])
    starts = np.flatnonzero(in_word[1:] > in_word[:-1])
    return ProgramWords(data, starts, np.flatnonzero(in_word[1:] < in_word[:-1]))


def fixed_words(free: ProgramWords) -> ProgramWords | None:
    """With the words in one name field of fixed MPS joined.

    None if that changes nothing, or if some line of data does not keep to the fields.
    """
    tokens, heads = np.arange(len(free.starts)), np.flatnonzero(free.opens_line[:-1])
    left = free.indents(tokens)
    right = left + free.ends - free.starts
    counts = np.diff(heads, append=len(tokens))
    ended = np.logical_or.accumulate(free.matching("ENDATA")[free.ids[heads]])
    is_data = np.repeat((left[heads] > 0) & (counts > 1) & ~ended, counts)
    if any((is_data & (left < end) & (right > start)).any() for start, end in _GAPS):
        return None
    joins = np.zeros(len(tokens) + 1, np.bool_)
    for start, end in _NAME_FIELDS:
        joins[1:-1] |= (left[:-1] >= start) & (right[1:] <= end) & is_data[1:]
    joins &= ~free.opens_line
    return (
        ProgramWords(free.data, free.starts[~joins[:-1]], free.ends[~joins[1:]])
        if joins.any()
        else None
    )


class Sections:
    """The lines up to ENDATA, without comments. Sections that are not supported are refused."""

    def __init__(self, words: ProgramWords) -> None:
        self.words = words
        edges = np.flatnonzero(words.opens_line)
        starts = words.starts[edges[:-1]]
        # The data ends with a line end, which so comes before the first line too.
        at_margin = words.bytes[starts - 1] < _SPACE
        at_margin &= words.bytes[starts - 1] != ord("\t")
        kept = ~at_margin | (words.bytes[starts] != _STAR)
        self._lines = MpsLines(edges[:-1], np.diff(edges)).where(kept)
        places, names = self._headings(at_margin[kept])
        if "ENDATA" not in names:
            raise words.cut_short("ENDATA")
        end, heads = names.index("ENDATA"), self._lines.heads
        self._spans = list(zip(names[:end], places[:end], places[1:], strict=False))
        for name, start, stop in zip(names, places, [*places[1:], len(heads)], strict=True):
            if name in _FEATURES and stop > start + 1:
                cause = f"{_FEATURES[name]} (the section {name}) are not supported"
                raise words.error(heads[start], cause, LINEAR_ONLY)
        words.refuse(heads[: places[0]], "{} is not a section of MPS", "Begin with NAME or ROWS.")
        words.refuse(self.lines("NAME").heads, "{} is not a section of MPS", "Go on with ROWS.")
        message = "the section {} comes after ENDATA, and was passed over."
        words.warn(heads[places[end + 1 : end + 2]], message)

    def lines(self, *names: str) -> MpsLines:
        """The lines of all sections with one of these names, without their headings."""
        spans = [slice(start + 1, stop) for name, start, stop in self._spans if name in names]
        heads, counts = (
            np.concatenate([part[:0], *(part[span] for span in spans)]) for part in self._lines
        )
        return MpsLines(heads, counts)

    def argument(self, *names: str) -> int | None:
        """The one token of a section such as OBJSENSE, which may be on its heading's line."""
        heads, counts = self._lines
        tokens: list[int] = []
        for name, start, stop in self._spans:
            if name in names:
                if counts[start:stop].sum() != 2 or tokens:
                    cause = "{} must come once, with one word"
                    raise self.words.error(heads[start], cause, "Correct it.")
                tokens.append(heads[stop - 1] + counts[stop - 1] - 1)
        return tokens[0] if tokens else None

    def _headings(self, at_margin: Bools) -> tuple[list[int], list[str]]:
        """A keyword opens a section if it is alone on its line, as no line of data is.

        Only NAME and the few that take an argument may have more after them.
        """
        heads, counts = self._lines
        possible = (counts == 1) | (at_margin & (counts <= 2))
        possible[:3] = True
        possible |= at_margin & (counts == 4)
        places = np.flatnonzero(possible)
        codes = self.words.codes(heads[places], _CODES)
        first_rows = places[codes == _CODES["ROWS"]].min(initial=len(heads))
        found: list[int] = []
        names: list[str] = []
        for place, code in zip(
            places[codes >= 0].tolist(), codes[codes >= 0].tolist(), strict=True
        ):
            name, count = _SECTIONS[code], counts[place]
            if names[-1:] == ["OBJNAME"] and found[-1] == place - 1 and counts[place - 1] == 1:
                continue
            if name == "NAME":
                is_heading = place < first_rows
            else:
                with_argument = name in _WITH_ARGUMENT and (count == 2 or name == "CSECTION")
                is_heading = count == 1 or with_argument
            if is_heading:
                found.append(place)
                names.append(name)
        return found, names


def carried_down(values: Any, stated: Bools) -> Any:
    """Each line's value if it states one, and otherwise that of the last line which did."""
    return values[np.maximum.accumulate(np.where(stated, np.arange(len(stated)), 0))]


def without_remarks(
    words: ProgramWords, lines: MpsLines, places: tuple[int, ...], known: Bools
) -> MpsLines:
    """A `$` at one of these places opens a comment, unless its word is among the `known` ids."""
    counts = lines.counts.copy()
    for place in places if b"$" in words.data else ():
        tokens = lines.field(place)
        opens = (words.bytes[words.starts[tokens]] == _DOLLAR) & ~known[words.ids[tokens]]
        counts[opens & (counts > place)] = place
    return MpsLines(lines.heads, counts)


def check_shape(
    words: ProgramWords, lines: MpsLines, fits: Bools, section: str, shape: str
) -> None:
    """Refuse the first line that does not fit. `shape` says what a line of the section holds."""
    if fits.all():
        return
    head, count = lines.heads[fits.argmin()], lines.counts[fits.argmin()]
    if count == 1 and words.indents(head) == 0:
        raise words.error(head, "{} is not a known section of MPS", "Correct it, or leave it out.")
    text = " ".join(words.spelt(np.arange(head, head + min(count, 8))))[:60].replace("{}", "{ }")
    raise words.error(head, f"{text!r} is not a line of {section}", f"Give {shape}.")
