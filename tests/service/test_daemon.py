import json
import shutil
import signal

import psutil

from facetd import Result
from tests.service.daemons import basket, eventually, is_gone


def test_a_dropped_file_gets_its_result_solution_and_log(served):
    path = served.drop("deep/er/plain.txt", basket(101))
    result = served.awaited("deep/er/plain.txt", status="optimal")
    assert (result["objective"], result["instance"]) == (221, "deep/er/plain.txt")
    folder = served.workspace.results / "deep/er/plain.txt"
    assert {file.name for file in folder.iterdir()} == {
        "result.json",
        "items.txt",
        "log.jsonl",
        "report.html",
    }
    events = [json.loads(line)["event"] for line in (folder / "log.jsonl").read_text().splitlines()]
    assert (events[0], events[-1]) == ("started", "finished")
    assert path.read_text() == basket(101)


def test_no_job_waits_for_the_compiler(served):
    mark = served.workspace.plugins / "warming"
    compiler = psutil.Process(int(eventually(lambda: mark.exists() and mark.read_text())))
    gates = [served.drop_held(f"both{k}.txt", basket(100)) for k in range(2)]
    for k in range(2):
        served.awaited(f"both{k}.txt", status="running")
    assert not is_gone(compiler)
    for gate in gates:
        gate.unlink()


def test_a_bad_file_gets_an_error_and_stays_until_it_is_mended(served):
    path = served.drop("bad.txt", "BASKET/50/60")
    assert "no weight" in served.awaited("bad.txt", status="error")["error"]
    assert len(served.history("bad.txt")) == 1
    assert "no weight" in served.run("status").stdout
    path.write_text(basket(102))
    served.awaited("bad.txt", objective=222)


def test_the_top_folder_and_the_sidecar_choose_the_strategy(served):
    served.write("configs/roomy.yaml", "extends: basket\nread: {use: basket, spare: 20}\n")
    served.drop("roomy/a.txt", basket(103))
    served.drop("beside.txt", basket(104), "extends: roomy")
    served.awaited("roomy/a.txt", strategy="roomy", objective=163)
    served.awaited("beside.txt", objective=164)
    (served.workspace.instances / "beside.txt.yaml").unlink()
    served.awaited("beside.txt", strategy="basket", objective=224)


def test_nothing_is_solved_twice(served):
    name = "tight/a.txt"
    strategy = "extends: basket\nread: {use: basket, spare: %d}\n"
    served.write("configs/tight.yaml", strategy % 0)
    path = served.drop(name, basket(105))
    first = served.awaited(name, objective=225)

    path.touch()
    served.write("configs/tight.yaml", "# A comment.\n" + strategy % 0)
    served.drop("tight/copy.txt", basket(105))
    assert served.awaited("tight/copy.txt") == first | {"instance": "tight/copy.txt"}
    assert (len(served.history(name)), served.history("tight/copy.txt")) == (1, [])

    served.write("configs/tight.yaml", strategy % 20)
    served.awaited(name, objective=165)
    served.write("configs/tight.yaml", strategy % 0)
    assert served.awaited(name, objective=225) == first
    path.write_text(basket(106))
    served.awaited(name, objective=226)
    path.write_text(basket(105))
    assert served.awaited(name, objective=225) == first
    assert [run.objective for run in served.history(name)] == [225, 165, 226]

    served.catch_up()
    shutil.rmtree(served.workspace.results / name)
    assert served.awaited(name) == first


def test_a_file_that_is_still_open_waits(served):
    with (served.workspace.instances / "open.txt").open("w") as file:
        file.write("BASKET/50/60/10")  # A whole instance, so far.
        file.flush()
        served.catch_up()
        assert served.job("open.txt") is None
        file.write("/107/20/120/30")
    served.awaited("open.txt", status="optimal")
    assert [run.objective for run in served.history("open.txt")] == [227]


def test_long_jobs_show_their_best_and_follow_their_files(served):
    gate = served.drop_held("changed.txt", basket(108))
    served.drop_held("removed.txt", basket(109))
    served.awaited("changed.txt", status="running", objective=0, problem="basket", sense="max")
    served.awaited("removed.txt", status="running")
    old_run = served.job("changed.txt").run

    served.drop("changed.txt", basket(110))
    (served.workspace.instances / "removed.txt").unlink()
    eventually(lambda: served.job("changed.txt").run != old_run)
    gate.unlink()
    served.awaited("changed.txt", status="optimal", objective=230)
    eventually(lambda: not (served.workspace.results / "removed.txt").exists())


def test_cancel_keeps_the_best_solution_and_retry_runs_again(served):
    gate = served.drop_held("long.txt", basket(111))
    served.awaited("long.txt", status="running", solution={"items": []})
    assert served.run("cancel", "instances/long.txt").returncode == 0
    served.awaited("long.txt", status="cancelled", solution={"items": []})
    gate.unlink()
    assert served.run("retry", "long.txt").returncode == 0
    served.awaited("long.txt", status="optimal", objective=231)
    (job,) = json.loads(served.run("status", "long.txt", "--json", "--history").stdout)["jobs"]
    assert [run["status"] for run in job["history"]] == ["cancelled", "optimal"]


def test_a_job_that_ignores_a_cancel_is_killed(served):
    served.drop_held("deaf.txt", basket(115), polite=False)
    served.awaited("deaf.txt", status="running")
    assert served.run("cancel", "--all").returncode == 0
    result = Result.model_validate(served.awaited("deaf.txt", status="cancelled"))
    assert (result.problem, result.objective, result.solution) == ("basket", None, None)


def test_a_crash_costs_only_its_job(served):
    gate = served.drop_held("bystander.txt", basket(112))
    served.awaited("bystander.txt", status="running")
    run = served.job("bystander.txt").run
    served.drop("crash.txt", basket(113), "heuristic: [crash]")
    result = served.awaited("crash.txt", status="error")
    assert "signal 9" in Result.model_validate(result).error
    gate.unlink()
    served.awaited("bystander.txt", objective=232)
    assert served.job("bystander.txt").run == run
    (served.workspace.instances / "crash.txt").unlink()


def test_a_new_plugin_is_loaded_and_failed_jobs_run_again(served):
    served.drop("hopeful.txt", basket(114), "heuristic: [late]")
    assert "late" in served.awaited("hopeful.txt", status="error")["error"]
    served.write("plugins/broken.py", "import facetd.api\n1 / 0\n")
    served.write(
        "plugins/late.py",
        "from facetd import api\n"
        "class Late(api.Heuristic):\n    name = 'late'\n"
        "@api.hookimpl\ndef facetd_heuristics():\n    return [Late]\n",
    )
    served.awaited("hopeful.txt", status="optimal", objective=234)
    assert "broken.py was skipped" in served.notices()


def test_a_second_daemon_is_refused(served):
    second = served.run("serve", "--once")
    assert second.returncode == 1
    assert f"another daemon (pid {served.process.pid})" in second.stderr


def test_a_replaced_folder_is_watched_again(served):
    shutil.rmtree(served.workspace.instances)
    served.catch_up()
    with served.store() as store:
        assert len(store.jobs()) == 1


def test_the_last_good_strategy_outlives_a_restart(site):
    site.write("configs/roomy.yaml", "extends: basket\nread: {use: basket, spare: 20}\n")
    site.drop("roomy/a.txt", basket(100))
    site.start()
    site.awaited("roomy/a.txt", objective=160)
    site.write("configs/roomy.yaml", "extends: basket\nheuristic: [nothin]\n")
    eventually(lambda: "roomy.yaml, line 2" in site.notices())
    site.stop()

    site.drop("roomy/b.txt", basket(101))
    restart = site.run("serve", "--once", "--workers", "1")
    assert restart.returncode == 0
    assert "last good version" in restart.stderr
    assert site.result("roomy/b.txt")["objective"] == 161
    assert len(site.history("roomy/a.txt")) == 1


def test_interrupted_jobs_run_again_and_no_worker_is_left(site):
    gate = site.drop_held("a.txt", basket(100), polite=False)
    runs = [None]
    for number, code in ((signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 0)):
        site.start()
        eventually(lambda: (job := site.job("a.txt")) and job.status and job.run not in runs)
        runs.append(site.job("a.txt").run)
        workers = psutil.Process(site.process.pid).children(recursive=True)
        site.process.send_signal(number)
        assert site.process.wait() == code
        assert workers
        eventually(lambda workers=workers: all(map(is_gone, workers)))

    assert site.run("cancel", "a.txt").returncode == 0
    assert site.result("a.txt")["status"] == "cancelled"
    assert site.run("retry").returncode == 0
    gate.unlink()
    assert site.run("serve", "--once").returncode == 0
    assert site.result("a.txt")["objective"] == 220
