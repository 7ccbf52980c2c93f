"""What counts as a number, and the conversion of many at once."""

import math
import re
from collections.abc import Callable
from decimal import Decimal

import numpy as np

from facetd.api import Floats, InputError, Keys
from facetd.intake.options import advice

EXACT_LIMIT = 2**53
# Below this size, loading the kernel takes longer than converting in Python.
KERNEL_FROM = 30_000

CURRENCIES = "€$£¥₹"
# The minus sign, and the full-width forms that East Asian keyboards type.
_TO_ASCII = str.maketrans("−０１２３４５６７８９．－＋", "-0123456789.-+")
_MONEY = re.compile(rf"([-+−]?)[{CURRENCIES}]\s?(.+)|(.+?)\s?[{CURRENCIES}]")
_INFINITY = re.compile(r"[+-]?(inf|infinity|∞)", re.IGNORECASE)
_PLAIN = {
    mark: re.compile(rf"[+-]?(\d++(\{mark}\d*+)?|\{mark}\d++)([eE][+-]?\d++)?", re.ASCII)
    for mark in ".,"
}
# Readers ask of every cell whether it is a number, and these two settle most cells at once.
_PLAIN_WITH_EITHER_MARK = re.compile(r"[+-]?(?:\d++[.,]?\d*+|[.,]\d++)(?:[eE][+-]?\d++)?", re.ASCII)
_SIGNS_OF_NUMBERS = re.compile(
    rf"(?i)[-+−－＋．\d\s.,'’e∞{CURRENCIES}]++|.{{0,4}}inf.{{0,7}}", re.DOTALL
)
_GROUPED = {
    mark: re.compile(
        rf"[+-]?[1-9]\d{{0,2}}([{other} '’\xa0\u202f\u2009])\d{{3}}(?:\1\d{{3}})*+(\{mark}\d++)?",
        re.ASCII,
    )
    for mark, other in [(".", ","), (",", ".")]
}


def parse_number(word: str, mark: str, *, grouped: bool = True) -> float | None:
    """The value of a word with the decimal `mark`, as in a table's cell if `grouped`.

    A cell may have thousands separators and a currency sign.
    None if it is no number, and NaN if it is one that a float cannot hold.
    """
    if not _PLAIN[mark].fullmatch(word):
        if grouped and (money := _MONEY.fullmatch(word)):
            word = "".join(money.groups(""))
        word = word if word.isascii() else word.translate(_TO_ASCII)
        if _INFINITY.fullmatch(word):
            return -math.inf if word[0] == "-" else math.inf
        if grouped and (match := _GROUPED[mark].fullmatch(word)):
            word = word.replace(match[1], "")
        elif not _PLAIN[mark].fullmatch(word):
            return None
    word = word.replace(",", ".")
    value = float(word)
    if abs(value) < EXACT_LIMIT:
        return value
    # With an exponent, as in 1e30, a number does not claim that its last digit is exact.
    inexact = "e" not in word.lower() and Decimal(word).copy_abs() > EXACT_LIMIT
    return math.nan if inexact or math.isinf(value) else value


def is_number(word: str) -> bool:
    if _PLAIN_WITH_EITHER_MARK.fullmatch(word):
        return True
    if not _SIGNS_OF_NUMBERS.fullmatch(word):
        return False
    return parse_number(word, ".") is not None or parse_number(word, ",") is not None


def parse_spans(
    data: bytes,
    starts: Keys,
    ends: Keys,
    mark: str,
    *,
    grouped: bool,
    infinite: bool,
    refuse: Callable[[int, str], InputError],
) -> Floats:
    """The numbers at `data[starts[i]:ends[i]]`. For a bad one, raises `refuse(i, word)`."""
    values = np.full(len(starts), np.nan)
    if len(starts) >= KERNEL_FROM:
        from facetd.intake.conversion import convert_plain_numbers

        convert_plain_numbers(np.frombuffer(data, np.uint8), starts, ends, ord(mark), values)
    left = np.flatnonzero(np.isnan(values) if infinite else ~np.isfinite(values))
    spans = zip(left.tolist(), starts[left].tolist(), ends[left].tolist(), strict=True)
    for index, start, end in spans:
        word = data[start:end].decode()
        value = parse_number(word, mark, grouped=grouped)
        if value is None or math.isnan(value) or (math.isinf(value) and not infinite):
            raise refuse(index, word)
        values[index] = value
    return values


def load_kernel() -> None:
    """Only large files use it, so no problem's samples reach it."""
    from facetd.intake.conversion import convert_plain_numbers

    starts = np.zeros(1, np.int64)
    convert_plain_numbers(np.frombuffer(b"1", np.uint8), starts, starts + 1, ord("."), np.empty(1))


def refusal(word: str, mark: str, line: int, place: str = "") -> InputError:
    """Why a word was not accepted. `place` says more, such as ' in column 3'."""
    shown = repr(word if len(word) <= 40 else f"{word[:40]}…") + place
    other = "," if mark == "." else "."
    value = parse_number(word, mark)
    if value is not None and math.isinf(value):
        return InputError(f"{shown} is not a finite number", "Write a number there.", line=line)
    if value is not None and math.isnan(value):
        return too_large(shown, line)
    if other in word and parse_number(word, other, grouped=False) is not None:
        option = advice("decimal", f'"{other}"')
        return InputError(
            f"{shown} is not a number with {mark!r} as the decimal mark",
            f"Use one mark throughout and no thousands separators; for {other!r}, {option}.",
            line=line,
        )
    return InputError(f"{shown} is not a number", "Write a plain number there.", line=line)


def too_large(what: str, line: int | None) -> InputError:
    return InputError(
        f"{what} is outside ±2^53 (about 9.007e15), the range in which whole numbers are exact",
        "Use a larger unit.",
        line=line,
    )
