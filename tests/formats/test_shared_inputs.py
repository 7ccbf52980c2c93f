"""The small files beside the checkout, each with its right objective or a right refusal."""

import csv
import re
import shlex

import pytest

import facetd
from tests.conftest import SHARED_INSTANCES

INPUTS = SHARED_INSTANCES.with_name("inputs")
LISTED = (INPUTS / "cases.tsv").read_text().splitlines() if INPUTS.is_dir() else []


@pytest.mark.parametrize(
    "case", list(csv.DictReader(LISTED, delimiter="\t")), ids=lambda case: case["file"]
)
def test_each_case_holds(case):
    words = shlex.split(case["flags"])
    flags = dict(zip(words[::2], words[1::2], strict=True))
    pattern = case["or_a_refusal_matching"]
    try:
        result = facetd.solve(
            INPUTS / case["file"], flags.get("--strategy"), overrides=flags.get("--set", ())
        )
    except facetd.InputError as error:
        assert pattern, error
        assert re.search(pattern, f"{error.cause}. {error.remedy}")
    else:
        is_warned = case["a_warning_will_do"] and re.search(pattern, " ".join(result.warnings))
        assert is_warned or result.objective == pytest.approx(float(case["objective"]), abs=1e-4)
