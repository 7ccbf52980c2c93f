"""The drop-in examples keep their contracts, and act under their strategies."""

from pathlib import Path

import numpy as np
import pytest

import facetd
from facetd.registry import load_registry
from facetd.testing import check_component, small_instance

WORKSPACE = Path(__file__).parents[2] / "examples" / "workspace"
NAMES = ["follow_the_lp", "item_count", "odd_handles"]


def test_every_example_is_tested():
    assert sorted(path.stem for path in WORKSPACE.glob("plugins/*.py")) == NAMES


@pytest.mark.parametrize("name", NAMES)
def test_it_keeps_its_contract(name):
    entries = load_registry(WORKSPACE / "plugins").entries()
    (entry,) = (entry for entry in entries if entry.plugin == f"{name}.py")
    for problem in entry.problems:
        assert check_component(entry.component, problem, instances=4).findings


@pytest.mark.parametrize("name", NAMES)
def test_it_acts_under_its_strategy(name):
    points = np.random.default_rng(0).random((70, 2))
    model = small_instance("knapsack") if name == "item_count" else facetd.model("tsp", points)
    result = facetd.solve(model, name.replace("_", "-"), workspace=WORKSPACE)
    assert (result.status, result.warnings) == ("optimal", [])
    assert result.objective == pytest.approx(facetd.solve(model).objective)
    assert next(entry for entry in result.components if entry.name == name).used
