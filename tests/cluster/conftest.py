import pytest

from tests.cluster.machines import Dask


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """A scheduler with one worker of two threads."""
    pytest.importorskip("distributed")
    with Dask(tmp_path_factory.mktemp("dask")) as started:
        started.add_worker(threads=2)
        yield started
