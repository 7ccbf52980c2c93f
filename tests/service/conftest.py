import pytest

from tests.service.daemons import Site


@pytest.fixture
def site(tmp_path):
    """A workspace of its own, with no daemon yet."""
    site = Site(tmp_path)
    yield site
    site.stop()


@pytest.fixture(scope="module")
def served(tmp_path_factory, request):
    """A running daemon that tests share, each with its own instances."""
    site = Site(tmp_path_factory.mktemp("served"))
    request.addfinalizer(site.stop)
    site.start("--attempts", "2", workers=2)
    site.catch_up()  # If nothing works, wait for that only once.
    return site
