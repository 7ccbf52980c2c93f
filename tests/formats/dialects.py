"""Ways in which people and their programs save the same content."""

import bz2
import csv
import gzip
import io
import lzma

from openpyxl import Workbook

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def saved(rng, content):
    """The bytes of a text, or of a table given as rows, in a random dialect."""
    if isinstance(content, str):
        data = _encoded(rng, _respaced(rng, content))
    else:
        rows = _decorated(rng, content)
        data = _workbook(rows) if rng.random() < 0.1 else _encoded(rng, _delimited(rng, rows))
    return pick(rng, [bytes, bytes, gzip.compress, bz2.compress, _xz])(data)


def plain(content):
    if isinstance(content, str):
        return content.encode()
    return "".join(",".join(map(str, row)) + "\n" for row in content).encode()


def damaged(rng, data):
    """Cut short, or with a line or a few bytes lost, repeated or replaced."""
    lines = data.splitlines(keepends=True)
    at, line = rng.integers(len(data)), rng.integers(len(lines))
    junk = pick(rng, [b"", b"x", b"-", b'"', b",", b"\n", b" ", b"\xff", b"nan", b"inf", b"1e999"])
    number = pick(rng, [b"0", b"-1", b".5", b"99999999", b"9" * 30, "²".encode(), "٣".encode()])
    return pick(
        rng,
        [
            data[:at],
            data[:at] + junk + data[at + rng.integers(3) :],
            data[:at] + number + data[at + rng.integers(3) :],
            b"".join(lines[:line] + lines[line + 1 :]),
            b"".join(lines[: line + 1] + lines[line:]),
        ],
    )


def _xz(data):
    return lzma.compress(data, preset=0)


def _encoded(rng, text):
    if rng.random() < 0.3:
        text = text.rstrip("\n")
    return text.replace("\n", pick(rng, ["\n", "\r\n", "\r"])).encode(pick(rng, ENCODINGS))


def _respaced(rng, text):
    gap, end = pick(rng, [" ", "   ", "\t"]), pick(rng, ["\n", " \n", "\n\n"])
    text = pick(rng, [str, str.upper, str.lower])(text)
    return pick(rng, ["", "\n"]) + text.replace(" ", gap).replace("\n", end)


def _decorated(rng, table):
    header, *body = table
    rows = [list(map(pick(rng, [str, str.upper, str.title]), header)), *body]
    if rng.random() < 0.3:
        rows.insert(rng.integers(1, len(rows) + 1), [])
    rows = pick(rng, [[], [["Plan for May"], []], [["# exported"]]]) + rows
    margin = pick(rng, [[], [], [""]])
    return [margin + row for row in rows]


def _delimited(rng, rows):
    delimiter, mark = pick(rng, [",.", ",,", ";.", ";,", "\t.", "\t,", "|."])
    width = max(map(len, rows)) * pick(rng, [0, 1])
    text = io.StringIO()
    quoting = pick(rng, [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator="\n")
    padding = pick(rng, ["", " "])
    for row in rows:
        cells = [str(cell).replace(".", mark) + padding for cell in row]
        writer.writerow(cells + [""] * (width - len(cells)))
    return text.getvalue()


def _workbook(rows):
    book, data = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    book.save(data)
    return data.getvalue()
