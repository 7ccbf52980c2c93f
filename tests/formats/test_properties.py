import contextlib
import gzip

import numpy as np
import pytest

import facetd
from facetd.api import InfeasibleError, InputError
from facetd.registry import load_registry
from facetd.run.detection import Detector
from facetd.strategy.loader import parse, read_text
from tests.formats.dialects import ENCODINGS, damaged, pick, plain, saved
from tests.formats.layouts import LAYOUTS, knapsack_pairs
from tests.intake.sources import source_of

ROUNDS = 10
STRATEGY = "extends: tsp\nlimits: {gap: 0.5%, time: 90}\nlist:\n  - &a Zoë # note\n  - *a\n"

each_layout = pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)


@pytest.fixture(scope="module")
def read():
    registry = load_registry(None)

    def read(data, problem=None):
        source = source_of(data)
        detector = Detector(source, registry)
        problem = problem or detector.problem([]).problem
        return detector.reader(problem).read(source, problem).problem, source.warnings

    return read


@each_layout
def test_every_dialect_gives_the_optimum(layout, tmp_path):
    rng = np.random.default_rng(0)
    for turn in range(ROUNDS):
        problem = LAYOUTS[layout][turn % len(LAYOUTS[layout])]
        content, best = layout(rng, problem)
        (tmp_path / "input").write_bytes(saved(rng, content))
        result = facetd.solve(tmp_path / "input", problem)
        assert (result.status, result.objective) == ("optimal", pytest.approx(best)), turn


@each_layout
def test_the_dialect_does_not_change_the_problem(layout, read):
    def detected(data):
        try:
            return read(data)[0]
        except InputError as error:
            return error.cause

    rng = np.random.default_rng(1)
    for turn in range(ROUNDS):
        content, _ = layout(rng, LAYOUTS[layout][0])
        clean, found = detected(plain(content)), detected(saved(rng, content))
        # With tabs, a knapsack's pairs are a table of points as well.
        assert found == clean or (layout is knapsack_pairs and "knapsack or tsp" in found), turn


@each_layout
def test_damage_never_gives_a_traceback(layout, read):
    rng = np.random.default_rng(2)
    refused = 0
    for _ in range(4 * ROUNDS):
        problem = pick(rng, LAYOUTS[layout])
        content, _ = layout(rng, problem)
        data = damaged(rng, saved(rng, content) if rng.random() < 0.2 else plain(content))
        try:
            _, warnings = read(data, pick(rng, [problem, problem, None]))
        except (InputError, InfeasibleError):
            refused += 1
        else:
            assert not any(" raised " in warning for warning in warnings), data
    assert refused > 0


@each_layout
def test_a_file_that_states_its_length_is_not_cut_short_unnoticed(layout, read):
    problem = LAYOUTS[layout][0]
    content, _ = layout(np.random.default_rng(3), problem)
    data = plain(content).removesuffix(b"EOF\n").rstrip()
    if not isinstance(content, str):
        data = gzip.compress(data)  # A table does not state its length, but an archive does.
    for end in range(len(data) - 1, len(data) // 3, -1 - len(data) // 30):
        with contextlib.suppress(InputError):
            assert read(data[:end], problem)[1], data[:end]


def test_a_strategy_in_every_encoding(tmp_path):
    path, clean = tmp_path / "mine.yaml", parse(STRATEGY, "mine.yaml").plain()
    forms = [STRATEGY.replace("\n", end) for end in ("\n", "\r\n", "\r")]
    forms.append(STRATEGY.replace(": tsp", ":\xa0tsp").replace("  - ", "\xa0\xa0-\xa0"))
    files = [form.encode(encoding) for form in forms for encoding in ENCODINGS]
    for data in [*files, STRATEGY.replace("ë", "e\u0308").encode()]:
        path.write_bytes(data)
        assert parse(read_text(path), path.name).plain() == clean


def test_a_damaged_strategy_is_an_input_error_at_worst(tmp_path):
    rng, path, refused = np.random.default_rng(4), tmp_path / "mine.yaml", []
    for _ in range(20 * ROUNDS):
        path.write_bytes(damaged(rng, STRATEGY.encode()))
        try:
            parse(read_text(path), path.name)
        except InputError as error:
            refused.append(error.line)
    assert refused
    assert all(refused)
