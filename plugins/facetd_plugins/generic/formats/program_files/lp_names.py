"""Names in an LP file that are really arithmetic, or lists.

The format allows brackets, commas and slashes in a name, so `a/2` would be a new variable.
"""

import re

import numpy as np

from facetd.api import Bools, Keys
from facetd_plugins.generic.formats.program_files.draft import LINEAR_ONLY, Draft
from facetd_plugins.generic.formats.program_files.lp_sections import is_keyword
from facetd_plugins.generic.formats.program_files.lp_tokens import MINUS, NAME, LpTokens

_FUNCTION = r"(?:abs|min|max|sqrt|exp|log|ln|sin|cos|sum)\("
_UNUSUAL = rf"(?=nan\n|{_FUNCTION}|(?![\w.#]++(?:\([^()\n]*+\)|\[[^\n]*\])?\n)).+"
_INDEX = re.compile(r"(?<=.)(?:\[.*\]|\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))")
_FAULTS = [
    (re.compile(pattern, re.IGNORECASE), cause, remedy)
    for pattern, cause, remedy in [
        (r"^nan$", "{} is not a number", "Give a finite one."),
        (
            r"^(?!\([^()]*,[^()]*\)$).*[()]",
            "{} has a parenthesis, and LP has none in sums",
            "Multiply them out.",
        ),
        (
            r"^/|/[\d.]*$",
            "{} is a division, and LP has none",
            "Write a decimal before the variable.",
        ),
        (r"^,|,$", "{} has a comma", "Use a decimal point in numbers, and spaces between names."),
        (r"^;|;$", "{} has a semicolon, as the format of lp_solve does", "Leave semicolons out."),
        (
            r"!$|[\u00b2\u00b3\u00b7\u00d7\u00f7\u2010-\u2015\u2200-\u22ff]",
            "{} has a symbol that LP lacks",
            "Use only +, -, <=, >= and =.",
        ),
    ]
]
_OPERANDS = re.compile(rf"{_FUNCTION}([^,()]+).*\)|\|(.+)\||([^/]+)/.+", re.IGNORECASE)
_AMOUNT = re.compile(r"[%$\u00a3\u20ac][\d.]*+(.+)")
_OTHER_HEADING = re.compile(
    r"free|unrestricted|urs|continuous|reals?|bool(?:ean)?s?|binar[a-z]+|sec|sin",
    re.IGNORECASE,
)


def check_names(words: LpTokens, tokens: Keys) -> None:
    """Refuse the first of these names that is likely to be meant as something else."""
    unusual = tokens[words.matching(_UNUSUAL)[words.ids[tokens]]]
    firsts = np.sort(unusual[np.unique(words.ids[unusual], return_index=True)[1]])
    variables: set[str] = set()
    signed = []
    for token, name in zip(firsts.tolist(), words.spelt(firsts), strict=True):
        stem = _INDEX.sub("_", name[:1024])
        for pattern, cause, remedy in _FAULTS:
            if pattern.search(stem):
                raise words.error(token, cause, remedy)
        variables = variables or set(words.spelt(tokens))
        if (found := _OPERANDS.fullmatch(name[:1024])) and found[found.lastindex or 0] in variables:
            raise words.error(token, "nonlinear terms such as {} are not supported", LINEAR_ONLY)
        if "," in name and variables.issuperset(name.split(",")):
            raise words.error(token, "{} has a comma", "State each variable by itself.")
        if (found := _AMOUNT.fullmatch(name)) and found[1] in variables:
            raise words.error(token, "{} begins with a unit", "Give a plain coefficient.")
        if "+" in stem or "-" in stem:
            signed.append(token)
    words.warn(
        np.array(signed, np.int64),
        "{} was taken as one name, as Gurobi does. For a sum, put spaces around the sign.",
    )
    if words.spaced:
        glued = tokens[words.are(tokens - 1, b"n+-") & _touches_previous(words, tokens)]
        cause = "{} follows a number or a sign with no space, so to Gurobi the two are one name"
        remedy = "Add a space, or begin the name with a letter."
        words.refuse(glued, cause, remedy)
    else:
        _warn_of_hyphens(words, tokens)


def check_unused(draft: Draft) -> None:
    """Refuse a name that only a list has, if it is a heading, a comment or several names."""
    tokens, words = draft.name_tokens[draft.unused], draft.words
    variables = set(words.spelt(draft.name_tokens)) if len(tokens) else set()
    for token, name in zip(tokens.tolist(), words.spelt(tokens), strict=True):
        if is_keyword(name):
            raise words.error(token, "{} is not a variable", "Put a heading on a line of its own.")
        if _OTHER_HEADING.fullmatch(name) and words.opens_line[token]:
            remedy = "Use Bounds, Generals or Binaries. Under Bounds, write `x free`."
            raise words.error(token, "{} is neither a variable nor a heading of LP", remedy)
        if name.startswith(("#", "%", "!")):
            raise words.error(token, "{} is not a variable", "Begin a comment with a backslash.")
        if "," in name and name.partition(",")[0] in variables:
            raise words.error(token, "{} has a comma", "Put spaces between names.")


def _touches_previous(words: LpTokens, tokens: Keys) -> Bools:
    return words.starts[tokens] == words.ends[tokens - 1]


def _warn_of_hyphens(words: LpTokens, tokens: Keys) -> None:
    """`New-York` is a difference. That is in doubt if `York` occurs in no other way."""
    after = tokens[(words.kinds[tokens - 1] == MINUS) & (words.kinds[tokens - 2] == NAME)]
    after = after[_touches_previous(words, after) & _touches_previous(words, after - 1)]
    if len(after):
        size = len(words.spellings)
        joined, named = (np.bincount(words.ids[each], minlength=size) for each in (after, tokens))
        words.warn(
            after[(joined == named)[words.ids[after]]],
            "{} was taken as a variable that is subtracted, though it occurs only after a hyphen. "
            "If it is part of a name, use an underscore.",
        )
