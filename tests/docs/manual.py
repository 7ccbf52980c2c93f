"""The manual's pages, and the fenced blocks in them.

A block is run in its page's temporary workspace, after those above it. Its opening fence says how:

    sh                      Each line must succeed.
    python                  It is executed, with the names that earlier blocks have defined.
    yaml                    `facetd check` must accept it as a strategy.
    text output             The last command must have printed each line.
    text strategy=NAME      The strategy must read it. With several names, files stand side by side.
    text, mermaid           Notation, which nothing runs.
    ANY file=PATH           It is saved there, as is a block whose first line is `# PATH`. A path
                            in examples/ must hold that text already.
    ANY cwd=PATH            It runs in that folder.
    ANY norun="the reason"  It cannot run in a test. Its commands, options and syntax are checked.
"""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

_FENCE = re.compile(r"^ *```([^\n]*)\n(.*?)^ *```$", re.DOTALL | re.MULTILINE)


@dataclass(frozen=True)
class Block:
    place: str
    language: str
    marks: dict[str, str]
    code: str


def blocks_of(page):
    text = page.read_text("utf-8")
    for fence in _FENCE.finditer(text):
        language, *words = shlex.split(fence[1]) or [""]
        marks, code = dict(word.partition("=")[::2] for word in words), fence[2]
        if named := re.match(r"# ([\w./-]+\.(?:py|yaml))\n", code):
            marks["file"], code = named[1], code[named.end() :]
        line = text.count("\n", 0, fence.start()) + 1
        yield Block(f"{page.name}:{line}", language, marks, code)


def name_of(page):
    return str(page.relative_to(ROOT)).removeprefix("docs/")


def prose_of(page):
    return _FENCE.sub("", page.read_text("utf-8"))


def section_of(name, heading):
    """Up to the next heading of the second level."""
    return prose_of(ROOT / "docs" / name).split(f"\n## {heading}\n")[1].partition("\n## ")[0]


def spans_in(text):
    return re.findall(r"`([^`]+)`", text)


def rows_in(text):
    """The cells of the rows that begin with code."""
    return [row.split(" | ") for row in re.findall(r"^\| (`.*) \|$", text, re.MULTILINE)]
