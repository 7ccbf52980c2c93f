"""What may happen to a daemon that is left alone."""

import json
import shutil
import sys

import psutil
import pytest

from benchmarks.faults import FaultInjector
from facetd.service.watching.inbox import Inbox
from tests.service.daemons import Site, basket, eventually


@pytest.fixture(scope="module")
def served(serve):
    return serve("--hang-timeout", "2", "--attempts", "1")


def test_a_worker_that_runs_wild_costs_only_its_job(served):
    served.drop_held("hung.txt", basket(101), polite=False)
    served.drop("late.txt", basket(102), "heuristic: [deaf]\nlimits: {time: 0.5}")
    served.drop("hog.txt", basket(103), "heuristic: [hog]\nlimits: {memory: 300MB}")
    assert "no sign of life for 2 s" in served.awaited("hung.txt", status="error")["error"]
    assert "far past its time limit" in served.awaited("late.txt", status="error")["error"]
    assert "memory limit of 300 MB" in served.awaited("hog.txt", status="error")["error"]
    served.catch_up()


@pytest.mark.skipif(sys.platform != "linux", reason="it sets the limits of another process")
def test_a_full_disk_loses_nothing(served):
    def limit_files(size):
        daemon = psutil.Process(served.process.pid)
        for process in (daemon, *daemon.children()):
            process.rlimit(psutil.RLIMIT_FSIZE, (size, psutil.RLIM_INFINITY))

    gate = served.drop_held("during.txt", basket(104))
    served.awaited("during.txt", status="running")
    run = served.job("during.txt").run
    limit_files(100)
    served.drop("after.txt", basket(105))
    gate.unlink()
    with pytest.raises(psutil.TimeoutExpired):
        psutil.Process(served.process.pid).wait(2)
    assert served.result("during.txt")["status"] == "running"
    limit_files(psutil.RLIM_INFINITY)
    served.awaited("during.txt", status="optimal", objective=224)
    served.awaited("after.txt", status="optimal", objective=225)
    assert [entry.id for entry in served.history("during.txt")] == [run]
    for line in (served.workspace.results / "during.txt/log.jsonl").read_text().splitlines():
        json.loads(line)


def test_deleted_results_and_a_replaced_workspace(served, tmp_path):
    served.drop("kept.txt", basket(106))
    first = served.awaited("kept.txt", status="optimal")
    shutil.rmtree(served.workspace.results)
    assert served.awaited("kept.txt") == first

    successor = Site(tmp_path)
    successor.drop("new.txt", basket(107))
    served.root.rename(tmp_path.with_name("former"))
    shutil.copytree(tmp_path, served.root, dirs_exist_ok=True)
    eventually(lambda: served.result("new.txt"))
    served.awaited("new.txt", objective=227)
    assert served.workspace.daemon_pid() == served.process.pid


def test_a_file_without_an_event_is_found_by_a_scan(tmp_path):
    inbox = Inbox(tmp_path, {"gone.txt": "1 1 1 1"})
    (tmp_path / "unheard.txt").write_text("x")
    inbox.scan()
    assert inbox.departures() == {"gone.txt"}
    assert eventually(lambda: [a.instance for a in inbox.arrivals()]) == ["unheard.txt"]


def test_kills_at_random_moments(tmp_path):
    pytest.importorskip("distributed")
    with FaultInjector(tmp_path, seed=1, items=17, dask_workers=1) as injector:
        report = injector.run(kills=5, pause=0.3)
    assert not report.faults
    assert report.kills.keys() == {"daemon", "daemon (SIGTERM)", "worker", "Dask worker"}


@pytest.mark.parametrize("option", [("--memory", "12"), ("--turn", "0")])
def test_a_bad_option_is_named(site, option):
    refused = site.run("serve", *option)
    assert refused.returncode == 2
    assert option[0] in refused.stderr
