"""Checkpoints, turns and helpers."""

import os
import signal
from pathlib import Path

import psutil
import pytest

from facetd.service.scheduling.sharing import next_turn
from facetd.service.store import JobRecord
from facetd.service.tasks import checkpoints
from facetd.service.tasks.settings import Settings
from tests.service.daemons import TREE_OPTIMUM, basket, eventually


@pytest.fixture(scope="module")
def served(serve):
    return serve("--turn", "1", "--checkpoint-interval", "0.2")


def searchers(brake):
    path = Path(f"{brake}.pids")
    return list(dict.fromkeys(map(int, path.read_text().split()))) if path.exists() else []


def test_raising_a_limit_continues_the_job(served):
    served.drop_tree("limited.txt", {"nodes": 5}).unlink()
    served.awaited("limited.txt", status="node_limit")
    (checkpoint,) = served.checkpoints("limited.txt")
    served.drop_tree("limited.txt").unlink()
    result = served.awaited("limited.txt", status="optimal", objective=TREE_OPTIMUM)
    assert result["counters"]["resumed"] == 1
    eventually(lambda: not checkpoint.exists())


def test_a_damaged_checkpoint_is_set_aside_and_goes_with_its_file(served):
    served.drop_tree("damaged.txt", {"nodes": 5}).unlink()
    served.awaited("damaged.txt", status="node_limit")
    (checkpoint,) = served.checkpoints("damaged.txt")
    checkpoint.write_bytes(checkpoint.read_bytes()[:-9])
    served.drop_tree("damaged.txt").unlink()
    result = served.awaited("damaged.txt", status="optimal", objective=TREE_OPTIMUM)
    assert "set aside" in result["warnings"][0]
    assert checkpoint.with_suffix(".damaged").exists()
    (served.workspace.instances / "damaged.txt").unlink()
    eventually(lambda: not checkpoint.with_suffix(".damaged").exists())


def test_an_idle_worker_helps_and_its_death_costs_only_its_nodes(served):
    brake = served.drop_tree("shared.txt")
    _, helper = eventually(lambda: searchers(brake)[1:] and searchers(brake))
    psutil.Process(helper).kill()
    eventually(lambda: len(searchers(brake)) > 2)
    served.catch_up()
    brake.unlink()
    result = served.awaited("shared.txt", status="optimal", objective=TREE_OPTIMUM)
    assert result["counters"]["subtrees"] > 0
    assert served.job("shared.txt").crashes == 0


ACKNOWLEDGING = """
import time
from multiprocessing import reduction

reduction.ACKNOWLEDGE = True
receive = reduction.recvfds
# The worker is slow to acknowledge, so that its next sign of life reaches the daemon first.
reduction.recvfds = lambda *arguments: time.sleep(1) or receive(*arguments)
"""


def test_workers_are_lent_where_python_acknowledges_passed_sockets(site, monkeypatch):
    folder = site.write("python/sitecustomize.py", ACKNOWLEDGING).parent
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    brake = site.drop_tree("shared.txt")
    site.start(workers=2)
    eventually(lambda: len(searchers(brake)) > 1 or site.process.poll() is not None)
    assert site.process.poll() is None
    brake.unlink()
    result = site.awaited("shared.txt", status="optimal", objective=TREE_OPTIMUM)
    assert result["counters"]["subtrees"] > 0


def test_long_jobs_take_turns_and_a_short_one_passes_them(served):
    names = [f"long{k}.txt" for k in range(3)]
    brakes = [served.drop_tree(name) for name in names]
    eventually(lambda: all((job := served.job(name)) and job.nodes > 1 for name in names))
    served.drop("short.txt", basket(150))
    served.awaited("short.txt", objective=270)
    assert all(served.result(name)["status"] == "running" for name in names)
    for name, brake in zip(names, brakes, strict=True):
        brake.unlink()
        result = served.awaited(name, status="optimal", objective=TREE_OPTIMUM)
        assert result["counters"]["resumed"] > 0
        assert len(served.history(name)) == 1


def test_a_signal_leaves_a_checkpoint_and_no_cancelled_job(site):
    brakes = [site.drop_tree(name) for name in ("a.txt", "b.txt")]
    site.start(workers=2)
    for name in ("a.txt", "b.txt"):
        eventually(lambda name=name: (site.result(name) or {}).get("nodes", 0) > 2)
    assert not site.checkpoints("a.txt")
    site.process.send_signal(signal.SIGTERM)
    assert site.process.wait() == 0
    assert (site.result("a.txt")["status"], site.job("a.txt").state) == ("running", "queued")

    assert site.run("cancel", "b.txt").returncode == 0
    assert site.result("b.txt")["status"] == "cancelled"
    assert site.result("b.txt")["bound"] == TREE_OPTIMUM + 1
    brakes[0].unlink()
    assert site.run("serve", "--once").returncode == 0
    result = site.result("a.txt")
    assert (result["objective"], result["counters"]["resumed"]) == (TREE_OPTIMUM, 1)


def test_the_newest_wanted_checkpoints_that_fit_are_kept(tmp_path):
    for age, name in enumerate(["gone-1", "a-1", "b-1", "c-1"]):
        (path := tmp_path / f"{name}.checkpoint").write_bytes(b"12345")
        os.utime(path, (1000 - age, 1000 - age))
    checkpoints.prune(tmp_path, 10, lambda content: content != "gone")
    assert sorted(path.stem for path in tmp_path.iterdir()) == ["a-1", "b-1"]


def test_a_turn_without_a_finished_node_is_doubled():
    job, settings = JobRecord(instance="a", turn=30.0, nodes=7), Settings(turn=30.0)
    assert next_turn(job, settings, 30.0, nodes=50) == 30
    assert next_turn(job, settings, 30.0, nodes=8) == 60
