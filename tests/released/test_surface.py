"""What a release has made public stays, and nothing becomes public by accident."""

import pytest

from tests.released import surface


@pytest.fixture(scope="module")
def current():
    return surface.current()


def names(parts):
    return [part.rstrip("!") for part in parts]


def test_nothing_is_withdrawn(current):
    for thing, parts in surface.recorded().items():
        assert thing in current
        assert set(names(parts)) <= set(names(current[thing])), thing


def test_calls_keep_their_order_and_need_no_more_arguments(current):
    for thing, parts in surface.recorded().items():
        if thing.endswith("()"):
            assert names(current[thing])[: len(parts)] == names(parts), thing
            assert {part for part in current[thing] if part.endswith("!")} <= set(parts), thing


def test_all_that_is_public_is_recorded(current):
    recorded = surface.recorded()
    new = [
        thing
        for thing, parts in current.items()
        if thing not in recorded or not set(parts) <= set(recorded[thing])
    ]
    assert not new, "If these are meant to be public, run `python -m tests.released.surface`."
