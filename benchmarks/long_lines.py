"""Files with very long or very many lines: `python -m benchmarks.long_lines [KIND]...`.

Prints the CPU seconds and peak memory of `facetd check` on each kind, at two sizes. Exits with 1
if a file is neither read nor refused within the limit.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

POINTS = "name,x,y\na,0,0\nb,3,0\nc,3,4\n"
KINDS = {
    # What comes first, what is repeated to fill the size, and what comes last.
    "numbers": ("", "1,", "1\n"),
    "decimals": ("", "1,25;", "1\n"),
    "names": ("", "ab,", "c\n"),
    "empty-cells": ("a", ",", "b\n"),
    "padded-cells": ("", "1 , ", "1\n"),
    "quoted-cells": ("", '"a",', '"b"\n'),
    "words": ("", "ab ", "c\n"),
    "spaced-numbers": ("", "12 ", "3\n"),
    "wide-last-row": (POINTS, "1,", "1\n"),
    "wide-late-row": (POINTS + "".join(f"p{at},{at},1\n" for at in range(200)), "1,", "1\n"),
    "huge-name": (POINTS, "a", ",5,5\n"),
    "huge-header": ("name,x,y,", "a ", "\na,0,0,1\nb,3,0,1\nc,3,4,1\n"),
    "huge-quoted-cell": (POINTS + '"', "a,", '",5,5\n'),
    "huge-number": (POINTS + "d,5,", "1", "\n"),
    "open-quote": (POINTS + '"', "a\n", ""),
    "quotes": ("", '"', "\n"),
    "digits": ("", "1", "\n"),
    "accents": (POINTS + "a", "\u0301\u0316", ",5,5\n"),
    "spaces": ("", " ", "\n"),
    "spaces-then-text": ("", " ", POINTS),
    "spaces-after-quote": (POINTS + '"d"', " ", "x,5,5\n"),
    "tabs": ("a,", "\t", "\n"),
    "blank-lines": ("", "\n", POINTS),
    "blank-rows": (POINTS, ",,\n", "d,5,5\n"),
    "titles": ("", "Title\n", POINTS),
    "comments": ("", "# a remark\n", "0 0\n3 0\n3 4\n"),
}
MOST_MEMORY = 8 << 30


def pieces(kind: str, size: int) -> Iterator[str]:
    """In pieces, since a child process starts with the peak memory of its parent."""
    first, filler, last = KINDS[kind]
    blocks, rest = divmod(size // len(filler.encode()), 1 << 16)
    yield from (first, *[filler * (1 << 16)] * blocks, filler * rest, last)


def check(path: Path, flags: list[str], limit: int) -> tuple[float, float, str]:
    """The CPU seconds, the peak megabytes and the first line of the answer."""

    def restrict() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))
        resource.setrlimit(resource.RLIMIT_DATA, (MOST_MEMORY, MOST_MEMORY))

    with tempfile.TemporaryFile("w+") as output:
        command = [sys.executable, "-m", "facetd", "check", path.name, *flags]
        child = subprocess.Popen(
            command, cwd=path.parent, stdout=output, stderr=output, preexec_fn=restrict
        )
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        answer = output.readline(1000).strip() if child.returncode >= 0 else "stopped"
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, answer


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=", ".join(KINDS))
    parser.add_argument("--megabytes", type=float, nargs="+", default=[1.6, 200])
    parser.add_argument("--strategy")
    parser.add_argument("--limit", type=int, default=30, help="CPU seconds for each file")
    arguments = parser.parse_args()
    flags = ["--strategy", arguments.strategy] if arguments.strategy else []
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "a.csv")
        for kind in arguments.kinds or KINDS:
            for size in arguments.megabytes:
                with path.open("w", encoding="utf-8") as file:
                    file.writelines(pieces(kind, int(size * 1e6)))
                seconds, peak, answer = check(path, flags, arguments.limit)
                failed |= not answer.startswith(("ok", "error")) or "MemoryError" in answer
                print(f"{kind:<19}{size:>6g} MB{seconds:>6.1f} s{peak:>6.0f} MB  {answer[:90]}")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
