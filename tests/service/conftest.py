import pytest

from tests.service.daemons import Site


@pytest.fixture
def site(tmp_path):
    """A workspace of its own, with no daemon yet."""
    site = Site(tmp_path)
    yield site
    site.stop()


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """A running daemon that tests share, each with its own instances."""
    site = Site(tmp_path_factory.mktemp("served"))
    site.start(workers=2)
    yield site
    site.stop()
