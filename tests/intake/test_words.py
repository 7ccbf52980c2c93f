import math
import random
from decimal import Decimal

import numpy as np
import pytest

from facetd.api import InputError
from facetd.intake import numerals, words
from facetd.intake.numerals import is_number, parse_number
from tests.intake.sources import source_of


@pytest.fixture(autouse=True, params=["python", "kernel"])
def converter(request, monkeypatch):
    monkeypatch.setattr(numerals, "KERNEL_FROM", 0 if request.param == "kernel" else math.inf)


def test_rounding_agrees_with_python():
    rng = np.random.default_rng(0)
    values = (rng.standard_normal(8000) * 10.0 ** rng.integers(-90, 90, 8000)).tolist()
    written = [f"{value:.{digits}e}" for value in values for digits in (3, 16, 18, 22)]
    written += map(repr, rng.uniform(-1000, 1000, 8000).tolist())
    for value in np.abs(values).tolist():
        written.append(f"{(Decimal(value) + Decimal(math.nextafter(value, 0))) / 2:.18e}")
    written += [f"{2**53 + odd}e0" for odd in range(1, 99, 2)]
    written += ["007", "+1.", "-.5", "1E+03", "4.9e-324", "1e308", "9007199254740992", "0e999"]
    assert source_of(" ".join(written)).numbers().tolist() == list(map(float, written))


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        *[(word, "not a number") for word in ["NaN", "1_0", "-", ".", "e5", "1e", "1e+", "1.2.3"]],
        *[(word, "not a number") for word in ["0x10", "1-2", "١٢", "--1", "1e1.5"]],
        ("1,5", "decimal"),
        ("-inf", "finite"),
        ("1e999", r"2\^53"),
        ("9007199254740993", r"2\^53"),
        ("-9007199254740993.0", r"2\^53"),
        ("1" + "0" * 30, r"2\^53"),
    ],
)
def test_bad_words_name_their_line(monkeypatch, word, cause):
    monkeypatch.setattr(words, "_PIECE", 4)
    with pytest.raises(InputError, match=cause) as caught:
        source_of(f"title\n1 2 3\n\n4 5\n6 {word} 7\n").numbers(5)
    assert caught.value.line == 5


@pytest.mark.parametrize("piece", [1, 7, 1000])
def test_stretches_lines_and_tags(monkeypatch, piece):
    monkeypatch.setattr(words, "_PIECE", piece)
    source = source_of("é 10\xa0−20\t30\n\n 40 end")
    assert source.numbers(1, -3).tolist() == [10, -20, 30, 40]
    assert source.number_lines(1, -3).tolist() == [1, 1, 1, 3]
    assert source.numbers(1, 1).size == source.number_lines(1, 1).size == 0
    dimacs = source_of("c e 9 9\np edge 3 2\ne 1 2\n\nend 5\n e 2 3")
    assert dimacs.numbers(tag="e").tolist() == [1, 2, 2, 3]
    assert dimacs.number_lines(tag="e").tolist() == [3, 3, 6, 6]


def test_infinity_and_decimal_commas_on_request():
    source = source_of("INF -inf Infinity 2,5", decimal=",")
    assert source.numbers(infinite=True).tolist() == [math.inf, -math.inf, math.inf, 2.5]


def test_a_word_is_a_number_if_it_can_be_parsed_with_either_mark():
    pieces = [*"01.,-+−eE€ '’\xa0∞x３．－", "234", "inf", "Infinity"]
    rng = random.Random(0)
    for _ in range(20_000):
        word = "".join(rng.choices(pieces, k=rng.randrange(6)))
        assert is_number(word) == any(parse_number(word, mark) is not None for mark in ".,"), word


def test_full_width_digits():
    assert source_of("－４．８１ ３４").numbers().tolist() == [-4.81, 34]
