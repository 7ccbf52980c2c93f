import contextlib
import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from facetd import InputError
from facetd.cluster import Order, connect
from tests.cluster.machines import Dask, wait_until
from tests.workers.searches import OPTIMUM, Search, has_ended

pytest.importorskip("distributed")


class Store:
    interval = 0.2

    def __init__(self, data=None):
        self.data, self.was_damaged = data, False

    def load(self):
        return self.data

    def save(self, data):
        self.data = data

    def set_aside(self):
        self.data, self.was_damaged = None, True


@pytest.fixture
def dask(tmp_path_factory):
    with Dask(tmp_path_factory.mktemp("dask")) as started:
        yield started


def test_whole_jobs(dask, tmp_path):
    search, store, seen = Search(tmp_path), Store(b"damaged"), []
    dask.add_worker(threads=2)
    with contextlib.closing(connect(dask.address, tmp_path / "plugins")) as cluster:
        wait_until(lambda: cluster.capacity() == 2)
        with ThreadPoolExecutor() as threads:
            options = {"on_progress": seen.append, "cancelled": lambda: len(search.pids()) == 2}
            other = threads.submit(cluster.run, search.order(), Store(), **options)
            options["cancelled"] = lambda: bool(seen) and other.done()
            result = cluster.run(search.order(), store, **options)
        assert result.status == other.result().status == "cancelled"
        assert seen[0].status == "running"
        assert result.bound >= OPTIMUM
        assert store.was_damaged

        search.go()
        result = cluster.run(search.order(), store)
        assert (result.status, result.objective) == ("optimal", OPTIMUM)
        assert (result.instance, list(result.files)) == ("in/a.txt", ["items.txt"])
        assert result.counters["resumed"] == 1

        def run(order):
            return cluster.run(order, Store())

        assert run(search.order(sidecar=b"limits: {nodes: 3}")).status == "node_limit"
        assert run(search.order(sidecar=b"limit: 3")).error.startswith("in/a.txt.yaml")
        assert run(Order("empty.txt", b"")).error_kind == "input"
        assert len(search.pids()) == 2, "the slots were used again"
        assert run(search.order(memory=10**6)).status == "memory_limit"
        wait_until(lambda: any(map(has_ended, search.pids())))

        dask.scheduler.kill()
        wait_until(lambda: not cluster.is_connected)
        assert cluster.capacity() == 0
        with pytest.raises(ConnectionError):
            cluster.run(search.order(), Store())


def test_the_job_of_a_killed_worker_goes_on_at_one_that_joins_later(dask, tmp_path):
    search, first = Search(tmp_path), dask.add_worker()

    def on_progress(result):
        if first.poll() is None:
            first.kill()
            first.wait()
            search.go()
            dask.add_worker()

    with contextlib.closing(connect(dask.address, tmp_path / "plugins")) as cluster:
        result = cluster.run(search.order(), Store(), on_progress=on_progress)
    assert (result.status, result.objective) == ("optimal", OPTIMUM)
    assert result.counters["resumed"] == 1
    wait_until(lambda: all(map(has_ended, search.pids())))


def test_the_nodes_of_a_killed_worker_are_issued_again(dask, tmp_path):
    search, first = Search(tmp_path), dask.add_worker()

    def watch():
        if search.pids() and first.poll() is None:
            first.kill()
            first.wait()
            dask.add_worker(threads=2)
        search.go(len(search.pids()) == 3)

    result = search.solve(watch, cluster=dask.address)
    assert (result.status, result.objective) == ("optimal", OPTIMUM)
    assert result.counters["lost_workers"] == 1, result.warnings
    assert result.counters["subtrees"] > 0
    assert len(search.pids()) == 3
    wait_until(lambda: all(map(has_ended, search.pids())))


def test_a_worker_with_another_version(dask, tmp_path):
    (record := tmp_path / "facetd-0.0.1.dist-info").mkdir()
    (record / "METADATA").write_text("Name: facetd\nVersion: 0.0.1\n")
    warnings = []
    with contextlib.closing(connect(dask.address, warn=warnings.append)) as cluster:
        dask.add_worker(PYTHONPATH=str(tmp_path))
        assert "facetd is 0.0.1 there" in wait_until(lambda: warnings)[0]
        assert cluster.capacity() == 0
    with pytest.raises(InputError, match=r"facetd is 0\.0\.1 there"):
        connect(dask.address)


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")
def test_tls_and_a_job_that_always_crashes(tmp_path, monkeypatch):
    import dask as configuration

    from facetd.cluster import dask_job

    monkeypatch.setattr(dask_job, "_ATTEMPTS", 2)
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=facetd -keyout key.pem -out cert.pem"
    subprocess.run(["openssl", *request.split()], cwd=tmp_path, check=True, capture_output=True)
    cert, key = os.fspath(tmp_path / "cert.pem"), os.fspath(tmp_path / "key.pem")
    options = ["--protocol", "tls", "--tls-ca-file", cert, "--tls-cert", cert, "--tls-key", key]
    files = {"ca-file": cert, "client.cert": cert, "client.key": key}
    search = Search(tmp_path, crash=True)
    with (
        Dask(tmp_path, *options) as dask,
        configuration.config.set({f"distributed.comm.tls.{k}": v for k, v in files.items()}),
    ):
        assert dask.address.startswith("tls://127.0.0.1:")
        dask.add_worker()
        with contextlib.closing(connect(dask.address, tmp_path / "plugins")) as cluster:
            result = cluster.run(search.order(), Store())
    assert (result.status, len(search.pids())) == ("error", 2)
    assert result.error.endswith("exited with code 3")
