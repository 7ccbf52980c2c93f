"""`python -m tests.docs.generate` brings the generated parts of the manual up to date.

A part lies between the lines `<!-- generated: NAME WORDS -->` and `<!-- end -->`. NAME is a
function of `tables.py`, and the words are its arguments.
"""

import re

from tests.docs import tables
from tests.docs.manual import PAGES

_PART = re.compile(r"^(<!-- generated: ([^\n]*) -->)\n.*?^<!-- end -->$", re.DOTALL | re.MULTILINE)


def regenerated(text):
    def fill(part):
        name, *arguments = part[2].split()
        return f"{part[1]}\n\n{getattr(tables, name)(*arguments)}\n\n<!-- end -->"

    return _PART.sub(fill, text)


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(regenerated(page.read_text("utf-8")), "utf-8")
