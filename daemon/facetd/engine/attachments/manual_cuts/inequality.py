"""Linear inequalities as people type them, such as `2 x1 + x(3,7) - 1/2 y <= 3`.

inequality = sum ("<=" | ">=") sum
sum        = [sign] term {sign term}
term       = number ["/" number] [["*"] name] | name
"""

import re
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

LARGEST = 1e9
"""Beside larger numbers the LP's tolerances mean nothing."""
_MOST_TERMS_SHOWN = 40
_PLAIN_NAME = r"[^\W\d][\w.#$@]*(?:\([^()\n]*\)|\[[^\[\]\n]*\])*"
_TOKEN = re.compile(
    rf"""\s*(?:
        (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<name>{_PLAIN_NAME}|"(?:[^"]|"")*")
      | (?P<at_most><=|=<|≤) | (?P<at_least>>=|=>|≥)
      | (?P<plus>\+) | (?P<minus>[-−]) | (?P<times>[*·]) | (?P<over>/)
      | (?P<other>\S)
    )""",
    re.VERBOSE,
)


class _Token(NamedTuple):
    kind: str
    text: str


def parse(text: str) -> tuple[dict[str, float], float]:
    """The weights by name and the right-hand side of `Σ ≤ rhs`. Raises `ValueError`."""
    tokens = deque([*_tokens(text.strip()), _Token("end", "")])
    left = list(_sum(tokens))
    if tokens[0].kind not in ("at_most", "at_least"):
        raise _expected("+, -, <= or >=", tokens[0])
    sign = 1 if tokens.popleft().kind == "at_most" else -1
    right = list(_sum(tokens))
    if tokens[0].kind != "end":
        raise _expected("+, - or the end", tokens[0])
    totals: dict[str | None, float] = defaultdict(float)
    for side, factor in ((left, sign), (right, -sign)):
        for name, weight in side:
            totals[name] += factor * weight
    if not all(abs(total) <= LARGEST for total in totals.values()):
        raise ValueError(f"numbers must be within ±{LARGEST:g}")
    weights = {name: weight for name, weight in totals.items() if name is not None and weight}
    if not weights:
        raise ValueError("the inequality has no variable")
    return weights, 0.0 - totals[None]


def quoted(name: str) -> str:
    """A name as it must be typed."""
    return name if re.fullmatch(_PLAIN_NAME, name) else '"' + name.replace('"', '""') + '"'


def written(names: Sequence[str], weights: Sequence[float], rhs: float) -> str:
    """`Σ ≤ rhs`, turned round if that saves the minus signs. A long sum is cut short."""
    sign = -1 if rhs < 0 and max(weights, default=0) <= 0 else 1
    terms = [
        f"{'-' if sign * weight < 0 else '+'} {f'{abs(weight):g} ' * (abs(weight) != 1)}{name}"
        for name, weight in zip(names[:_MOST_TERMS_SHOWN], weights, strict=False)
    ]
    total = " ".join(terms).removeprefix("+ ") + " + …" * (len(names) > len(terms))
    return f"{total or 0} {'≤' if sign > 0 else '≥'} {sign * rhs + 0.0:.12g}"


def _tokens(text: str) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text):
        kind = str(match.lastgroup)
        yield _Token(kind, match[kind])


def _sum(tokens: deque[_Token]) -> Iterator[tuple[str | None, float]]:
    """Its terms. A constant has no name."""
    while True:
        negative = tokens[0].kind in ("plus", "minus") and tokens.popleft().kind == "minus"
        name, weight = _term(tokens)
        yield name, -weight if negative else weight
        if tokens[0].kind not in ("plus", "minus"):
            return


def _term(tokens: deque[_Token]) -> tuple[str | None, float]:
    weight = 1.0
    if tokens[0].kind != "name":
        weight = float(_take(tokens, "number", "a number or a variable"))
        if tokens[0].kind == "over":
            tokens.popleft()
            if not (divisor := float(_take(tokens, "number", "a number"))):
                raise ValueError("a number is divided by zero")
            weight /= divisor
        if tokens[0].kind == "times":
            tokens.popleft()
        elif tokens[0].kind != "name":
            return None, weight
    name = _take(tokens, "name", "a variable")
    return name[1:-1].replace('""', '"') if name.startswith('"') else name, weight


def _take(tokens: deque[_Token], kind: str, description: str) -> str:
    if tokens[0].kind != kind:
        raise _expected(description, tokens[0])
    return tokens.popleft().text


def _expected(description: str, found: _Token) -> ValueError:
    place = "at the end" if found.kind == "end" else f"in place of '{found.text[:40]}'"
    return ValueError(f"expected {description} {place}")
