"""Files that other software writes, whole and damaged, against what SCIP reads in them."""

import random
import re

import pytest

from facetd.api import InputError
from tests.mip import writers
from tests.mip.writers import as_read_by_highs, as_read_by_scip, as_read_by_us, random_spec, read

JUNK = [
    *["", "0", "-1", "2.5", "1e400", "1,5", "1_0", "nan", "inf", "x0", "r0", "é", "$", "*", "\\"],
    *["+", "-", ":", "::", "<=", ">=", "=", "->", "[", "]", "(", "^", "/", ";", "\n", "\n "],
    *["free", "End", "Bounds", "st", "Binary", "SOS", "S1", "semi", "RHS", "RANGES", "ENDATA"],
    *["N", "E", "UP", "MI", "BV", "FX", "SC", "'MARKER'", "'INTEND'", "OBJSENSE", "MAX", "NAME"],
]


def mutated(text, rng):
    """With one word, character or line changed."""
    parts = rng.choice([re.split(r"(\s+)", text), list(text), text.splitlines(keepends=True)])
    at, other = rng.randrange(len(parts)), rng.choice(parts)
    junk = rng.choice(JUNK)
    parts[at] = rng.choice(["", other, parts[at] + other, junk, f"{parts[at]} {junk} "])
    return "".join(parts)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("writer", writers.WRITERS)
def test_what_others_write_is_read_as_scip_reads_it(tmp_path, writer, suffix):
    path = tmp_path / f"trial{suffix}"
    for seed in range(8):
        writer(random_spec(seed), path)
        program, source = read(path.read_text())
        assert as_read_by_us(program) == (as_read_by_scip(path) or as_read_by_highs(path)), seed
        assert source.format == suffix[1:].upper()
        assert writer is writers.by_glpk or not source.warnings


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.slow
def test_a_damaged_file_is_refused_at_a_line_or_read_as_scip_reads_it(tmp_path, suffix):
    path, rng, compared = tmp_path / f"trial{suffix}", random.Random(0), 0
    for seed in range(10):
        (writers.by_scip, writers.by_highs)[seed % 2](random_spec(seed), path)
        whole = path.read_text()
        for _ in range(30):
            text = mutated(whole, rng)
            try:
                program, source = read(text, path.name)
            except InputError as error:
                line = error.line
            else:
                path.write_text(text, "utf-8")
                if not source.warnings and (theirs := as_read_by_scip(path)):
                    # SCIP passes over some things too, such as a constant in a row.
                    ours = as_read_by_us(program)
                    assert ours == theirs or ours == as_read_by_highs(path), text
                    compared += 1
                continue
            assert 1 <= line <= text.count("\n") + 1
    assert compared > 20
