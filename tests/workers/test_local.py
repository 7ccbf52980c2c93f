import json
import os
import pickle
import queue
import signal
import subprocess
import sys

import psutil
import pytest

import facetd
from facetd.api import Problem
from facetd.engine.attachments.sharing import coordinator
from facetd.engine.state.models import ModelChain
from facetd.registry import load_registry
from facetd.run.job import Job
from facetd.strategy import Library
from facetd.workers import local
from facetd.workers.local import ProcessLink
from facetd.workers.messages import Lost
from tests.cluster.machines import wait_until
from tests.workers.searches import OPTIMUM, Search, has_ended


def test_a_killed_helper_is_replaced_and_its_nodes_are_searched(tmp_path):
    search, killed = Search(tmp_path), []

    def watch():
        if search.pids() and not killed:
            killed.extend(search.pids())
            os.kill(killed[0], signal.SIGKILL)
        search.go(len(search.pids()) == 2)

    result = search.solve(watch, workers=2)
    assert (result.status, result.objective) == ("optimal", OPTIMUM)
    assert result.counters["lost_workers"] == 1
    assert result.counters["subtrees"] > 0
    assert "signal 9" in result.warnings[0]
    assert all(map(has_ended, search.pids()))


def test_replacements_are_bounded():
    helpers, mailbox, started = local.LocalWorkers(1), queue.SimpleQueue(), 0
    while (link := helpers.take(mailbox)) is not None:
        started += 1
        helpers.discard(link, Lost("crashed"))
    assert started == 4


def test_an_easy_job_leaves_no_process_and_hands_out_nothing(tmp_path):
    search, before = Search(tmp_path), psutil.Process().children()
    search.file.write_text("BASKET/50/60/10/100/20/120/30")
    search.go()
    result = search.solve(workers=3)
    assert (result.objective, result.warnings) == (220, [])
    assert "subtrees" not in result.counters
    assert set(psutil.Process().children()) <= set(before)


def test_a_large_message_to_a_stopped_process_does_not_block():
    before, mailbox = set(psutil.Process().children()), queue.SimpleQueue()
    process = ProcessLink(mailbox)
    (child,) = set(psutil.Process().children()) - before
    child.suspend()
    process.send(bytes(20_000_000))
    process.close()
    link, loss = mailbox.get(timeout=60)
    assert link is process and loss.how.startswith("was ended by signal 9")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_helpers_end_with_the_command(tmp_path, number):
    search = Search(tmp_path)
    line = [sys.executable, "-m", "facetd", "solve", "a.txt", "--workers", "2", "--json"]
    with subprocess.Popen(line, cwd=tmp_path, stdout=subprocess.PIPE, process_group=0) as command:
        try:
            (helper,) = wait_until(search.pids)
        finally:
            os.killpg(command.pid, number)
        output = command.stdout.read()
    wait_until(lambda: has_ended(helper))
    if number == signal.SIGINT:
        result = json.loads(output)
        assert (result["status"], result["warnings"]) == ("cancelled", [])
        assert result["bound"] >= OPTIMUM


def test_a_script_needs_no_guard_and_may_have_a_model_of_its_own(tmp_path):
    search = Search(tmp_path)
    script = """
import pathlib, psutil, facetd
print("began")
numbers = list(map(int, open("a.txt").read().split("/")[1:]))
model = facetd.model("basket", numbers[1::2], numbers[2::2], numbers[0], workspace=".")
class Own(type(model)): pass
model.__class__ = Own
def watch(event):
    if not psutil.Process().children():
        pathlib.Path("go").touch()
result = facetd.solve(model, workers=2, workspace=".", on_event=watch)
print(result.status, result.objective, *result.warnings)
"""
    (search.folder / "script.py").write_text(script)
    output = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True)
    assert output.startswith(f"began\noptimal {OPTIMUM} a worker cannot take part")
    assert "'Own'" in output


@pytest.mark.parametrize("options", [{"workers": 0}, {"workers": 1.5}, {"cluster": 8786}])
def test_bad_arguments(options):
    with pytest.raises(facetd.InputError, match=next(iter(options))):
        facetd.solve("a.txt", **options)


class PromptPool:
    """One helper in this process, which gets all that it has through pickles."""

    def __init__(self, briefing):
        self.helper = briefing.helper(load_registry())
        self.replies = []

    def __enter__(self):
        return self

    def __exit__(self, *error):
        pass

    def members(self):
        return [0]

    def send(self, member, task):
        self.replies.append((member, self.helper.work(task)))

    def receive(self, timeout):
        replies, self.replies = self.replies, []
        return replies


@pytest.mark.parametrize("problem", [entry.name for entry in load_registry().entries(Problem)])
def test_shipped_models_and_their_reductions_reach_a_helper(problem, monkeypatch):
    monkeypatch.setattr(coordinator, "_PATIENCE_SECONDS", 0.0)
    monkeypatch.setattr(coordinator, "_POLL_SECONDS", 0.0)
    extend, reduced = ModelChain.extend, []
    monkeypatch.setattr(
        ModelChain,
        "extend",
        lambda models, reduction: (reduced.append(reduction.model), extend(models, reduction)),
    )
    registry = load_registry()
    for model in registry.find(Problem, problem).component().samples():
        alone, shared = (
            Job(registry, Library(None)),
            Job(registry, Library(None), helpers=PromptPool),
        )
        alone.run(model)
        shared.run(pickle.loads(pickle.dumps(model)))  # With all that the first run has cached.
        assert shared.result.status == alone.result.status
        assert shared.result.objective == pytest.approx(alone.result.objective)
        assert shared.result.warnings == alone.result.warnings
    for model in reduced:
        copy = pickle.loads(pickle.dumps(model))
        assert (type(copy), copy.offset) == (type(model), model.offset)
        assert vars(copy).keys() <= vars(model).keys()
