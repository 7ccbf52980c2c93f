"""Reading large MPS and LP files: facetd against the reader of HiGHS.

    python -m benchmarks.programs [--megabytes N ...]

Each time is the best of three, in seconds of CPU, and covers all from the file on disk to the
program. Ours leaves out the loading of kernels.
"""

import argparse
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import highspy
import numpy as np

from benchmarks.measuring import peak_megabytes
from facetd.intake import open_source
from facetd_plugins.generic.formats.program_files.reading import compile_kernels, read_program

_PER_LINE = 10
"""The nonzeros in each column of an MPS file, and in each row of an LP file."""


def _lines(count: int, width: int, digits: int) -> Iterator[list[tuple[int, str]]]:
    """For each line of a random matrix, its places with their values."""
    rng, step = np.random.default_rng(0), width // _PER_LINE
    for _ in range(count):
        places = rng.integers(step, size=_PER_LINE) + step * np.arange(_PER_LINE)
        values = (f"{value:.{digits}g}" for value in rng.uniform(1, 99, _PER_LINE).tolist())
        yield list(zip(places.tolist(), values, strict=True))


def mps_text(columns: int, entry: str, digits: int) -> Iterator[str]:
    rows = max(columns // 4, _PER_LINE)
    yield "NAME big\nROWS\n N  cost\n"
    yield from (f" L  r{row}\n" for row in range(rows))
    yield "COLUMNS\n    M         'MARKER'                 'INTORG'\n"
    for column, entries in enumerate(_lines(columns, rows, digits)):
        yield entry.format(f"x{column}", "cost", -1 - column % 9)
        yield from (entry.format(f"x{column}", f"r{row}", value) for row, value in entries)
    yield "    M         'MARKER'                 'INTEND'\nRHS\n"
    yield from (entry.format("rhs", f"r{row}", 500) for row in range(rows))
    yield "BOUNDS\n"
    yield from (f" UP bnd       x{column:<9}{1 + column % 5}\n" for column in range(columns))
    yield "ENDATA\n"


def lp_text(rows: int) -> Iterator[str]:
    columns = max(rows, _PER_LINE)
    yield "Maximize\n cost:"
    yield from (f" + {1 + column % 9} x{column}\n" for column in range(columns))
    yield "Subject To\n"
    for row, entries in enumerate(_lines(rows, columns, 3)):
        yield f" r{row}: {' + '.join(f'{value} x{column}' for column, value in entries)} <= 500\n"
    yield "Bounds\n"
    yield from (f" 0 <= x{column} <= {1 + column % 5}\n" for column in range(columns))
    yield "End\n"


FILES: dict[str, Callable[[int], Iterator[str]]] = {
    "fixed.mps": lambda size: mps_text(size, "    {:10}{:10}{:>12}\n", 3),
    "free.mps": lambda size: mps_text(size, " {} {} {}\n", 2),
    "long-numbers.mps": lambda size: mps_text(size, " {} {} {}\n", 17),
    "rows.lp": lp_text,
}


def write(path: Path, megabytes: float) -> None:
    text, trial = FILES[path.name], 20_000
    size = int(trial * megabytes * 1e6 / sum(map(len, text(trial))))
    with path.open("w") as file:
        file.writelines(text(size))


def by_facetd(path: Path) -> int:
    return len(read_program(open_source(path)).columns.values)


def by_highs(path: Path) -> int:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    return highs.getNumNz()


def best_time(read: Callable[[Path], int], path: Path) -> tuple[float, int]:
    times = []
    for _ in range(3):
        start, nonzeros = time.process_time(), read(path)
        times.append(time.process_time() - start)
    return min(times), nonzeros


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--megabytes", type=float, nargs="+", default=[10, 100])
    compile_kernels()
    print("file\tMB\tnonzeros\tfacetd\tHiGHS\tratio\tpeak MB so far")
    for megabytes in parser.parse_args().megabytes:
        for name in FILES:
            with tempfile.TemporaryDirectory() as folder:
                write(path := Path(folder, name), megabytes)
                size = round(path.stat().st_size / 1e6)
                ours, nonzeros = best_time(by_facetd, path)
                theirs, expected = best_time(by_highs, path)
            if nonzeros != expected:
                raise SystemExit(f"{name}: facetd read {nonzeros} nonzeros, and HiGHS {expected}")
            figures = f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}", int(peak_megabytes())
            print(name, size, nonzeros, *figures, sep="\t", flush=True)


if __name__ == "__main__":
    main()
