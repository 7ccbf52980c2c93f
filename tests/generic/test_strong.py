import math
from types import SimpleNamespace

import pytest

from facetd_plugins.generic.strong import Strong
from facetd_plugins.generic.variable_rules import CloseToOne, MostExpensive
from tests.generic.test_branching_rules import POINT, TOY

VALUES = {0: (15, 11), 1: (12, 13), 2: (16, 17), 3: (14, 19), 4: (14, 15)}


def choice(values, cutoff=20.0, **options):
    lp = SimpleNamespace(
        probe=lambda branching, _: values[branching.variable[0]],
        probe_fractionals=lambda b, _: (values[b.variable[0]], (9 - b.variable[0], 9)),
    )
    context = SimpleNamespace(model=TOY, lp=lp, cutoff=cutoff, should_stop=lambda: False)
    return Strong(**options).propose(POINT, context, 1)[0]


@pytest.mark.parametrize(
    ("score", "key"),
    [("lowest_low", 0), ("lowest_high", 1), ("highest_low", 2), ("highest_high", 3)],
)
def test_selection_rules_prefer_a_child_that_is_fathomed(score, key):
    assert choice(VALUES, score=score).variable[0] == key
    assert choice({**VALUES, 4: (14, math.inf)}, score=score).variable[0] == 4


def test_selection_by_fractional_variables():
    assert choice(VALUES, score="lowest_low", measure="fractionals").variable[0] == 4


def test_each_candidate_has_its_count():
    candidates = CloseToOne(), MostExpensive()
    assert choice({3: (11, 12)}, candidates=candidates, quotas=(1, 0)).variable[0] == 3
    with pytest.raises(ValueError, match="one number for each"):
        Strong(quotas=(1, 2))


@pytest.mark.parametrize(("cutoff", "estimates"), [(20.0, (11, 15)), (math.inf, (15, 11))])
def test_a_dive_takes_the_lower_child_once_there_is_an_incumbent(cutoff, estimates):
    best = choice(VALUES, cutoff, score="lowest_low", dive="lowest_with_incumbent")
    assert best.estimates == estimates
    assert (best.children[0].bounds.upper[0] == 0) == (best.variable is None) == (cutoff == 20)
