import os
import shutil
import time
from types import SimpleNamespace

import pytest

from facetd.service.storage import files
from facetd.service.watching import inbox
from facetd.service.watching.inbox import PATIENT_SECONDS, SETTLE_SECONDS, Inbox


@pytest.fixture
def after(tmp_path, monkeypatch):
    """Scan, let so many seconds pass on the inbox's clock, and list what has arrived."""
    clock = SimpleNamespace(now=0.0, time=time.time)
    clock.monotonic = lambda: clock.now
    monkeypatch.setattr(inbox, "time", clock)
    box = Inbox(tmp_path, {})

    def arrivals(seconds):
        box.scan()
        clock.now += seconds
        return [arrival.instance for arrival in box.arrivals()]

    return arrivals


def test_only_instances_arrive_and_only_once(tmp_path, after):
    ignored = [".a", "a.tsp~", "a.PART", "a.crdownload", "~$a.xlsx", ".git/a", "a.tsp.yaml"]
    for name in ["a.tsp", "sub/b", os.fsdecode(b"\xff.tsp"), *ignored]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("1")
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "sub/circle").symlink_to(tmp_path)
    (tmp_path / "dangling").symlink_to("nowhere")
    assert after(0) == []
    assert after(SETTLE_SECONDS) == ["a.tsp", "sub/b"]
    assert after(60) == []
    (tmp_path / "a.tsp.yaml").write_text("22")
    assert after(SETTLE_SECONDS) == ["a.tsp"]


@pytest.mark.parametrize("size", [0, 65536])
def test_a_file_that_ends_between_blocks_waits_longer(tmp_path, after, size):
    (tmp_path / "a").write_bytes(b"1" * size)
    assert after(SETTLE_SECONDS) == []
    assert after(PATIENT_SECONDS) == ["a"]


def test_a_copy_that_has_paused_once_may_pause_again(tmp_path, after):
    (tmp_path / "a").write_text("1")
    assert after(0) == []
    time.sleep(SETTLE_SECONDS)
    (tmp_path / "a").write_text("12")
    assert after(2 * SETTLE_SECONDS) == []
    assert after(PATIENT_SECONDS) == ["a"]


@pytest.mark.parametrize("method", ["lease", "psutil", "lsof"])
def test_an_open_file_waits_however_long_it_is_silent(tmp_path, after, monkeypatch, method):
    if method == "lsof":
        if not shutil.which("lsof"):
            pytest.skip("needs lsof")
        monkeypatch.setattr(files, "_PSUTIL_KNOWS_MODES", False)
    if method != "lease":
        monkeypatch.setattr(files, "_lease_refused", lambda path: None)
    with (tmp_path / "a").open("w") as file:
        print(1, file=file, flush=True)
        assert after(3600) == []
    with (tmp_path / "a").open():
        assert after(PATIENT_SECONDS) == ["a"]
