import pytest

from facetd.service import store as module
from facetd.service.storage.jobs import Jobs
from facetd.service.store import NEW_WORK, REPEAT_WORK, JobRecord, Store, StoreError
from facetd.service.workspace import Workspace


def test_migrations_keep_the_jobs_and_an_older_facetd_refuses(tmp_path, monkeypatch):
    path, job = tmp_path / "jobs", JobRecord(instance="a", objective=2**53 - 1)
    Store(path).save(job)
    with monkeypatch.context() as patch:
        step = "UPDATE jobs SET crashes = crashes + 1"
        patch.setattr(module, "MIGRATIONS", [*module.MIGRATIONS, step])
        job.crashes = 1
        assert Store(path).jobs() == Store(path).jobs() == [job]
    with pytest.raises(StoreError, match="newer facetd"):
        Store(path)


def test_a_damaged_store_is_named(tmp_path):
    (tmp_path / "jobs").write_text("not a database " * 100)
    with pytest.raises(StoreError, match="damaged"):
        Store(tmp_path / "jobs")


def test_repeated_work_queues_behind_new_work(tmp_path):
    store = Store(tmp_path / "jobs")
    jobs = Jobs(Workspace(tmp_path), store)
    for name, priority in (("edited", REPEAT_WORK), ("second", NEW_WORK), ("last", NEW_WORK)):
        jobs.plan(JobRecord(instance=name), name, "", priority)
    order = []
    while job := store.next_queued():
        jobs.start(job, "")
        order.append(job.instance)
    assert order == ["second", "last", "edited"]
