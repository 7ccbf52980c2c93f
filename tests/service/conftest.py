import pytest

from tests.service.daemons import Site


@pytest.fixture
def site(tmp_path):
    """A workspace of its own, with no daemon yet."""
    site = Site(tmp_path)
    yield site
    site.stop()


@pytest.fixture(scope="module")
def serve(tmp_path_factory, request):
    """Starts a daemon with two workers and the given options, which lasts for the module."""

    def start(*options):
        site = Site(tmp_path_factory.mktemp("served"))
        request.addfinalizer(site.stop)
        site.start(*options, workers=2)
        return site

    return start


@pytest.fixture(scope="module")
def served(serve):
    """A running daemon that tests share, each with its own instances."""
    site = serve("--attempts", "2")
    site.catch_up()  # If nothing works, wait for that only once.
    return site
