"""Real daemons on workspaces of the basket problem."""

import contextlib
import json
import shutil
import subprocess
import sys
import time
import zlib
from pathlib import Path

import psutil

from facetd.service.store import Store
from facetd.service.workspace import Workspace
from tests.run.workspaces import make_workspace

TIMEOUT = 120  # The first job may have to compile the engine.
TREE_OPTIMUM = 100
FACETD = [sys.executable, "-m", "facetd"]


def basket(value):
    """An instance whose optimum is `value` + 120."""
    return f"BASKET/50/60/10/{value}/20/120/30"


def eventually(condition):
    deadline = time.monotonic() + TIMEOUT
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Site:
    def __init__(self, root):
        self.root = make_workspace(root)
        self.workspace = Workspace(root)
        self.workspace.create()
        shutil.copy(Path(__file__).with_name("mischief.py"), self.workspace.plugins)
        self.process = None

    def start(self, *options, workers=1):
        command = [*FACETD, "serve", self.root, "--workers", str(workers), "--stop-timeout", "3"]
        self.process = subprocess.Popen([*command, "--no-web", *options])
        eventually(lambda: self.workspace.daemon_pid() == self.process.pid)
        eventually(self.workspace.database.exists)

    def stop(self):
        if self.process and self.process.poll() is None:
            self.process.terminate()
            assert self.process.wait(TIMEOUT) == 0

    def run(self, *arguments):
        options = {"capture_output": True, "text": True, "timeout": TIMEOUT}
        return subprocess.run([*FACETD, *arguments], cwd=self.root, **options)

    def write(self, name, text):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return path

    def drop(self, name, text, sidecar=None):
        if sidecar:
            self.write(f"instances/{name}.yaml", sidecar)
        return self.write(f"instances/{name}", text)

    def drop_held(self, name, text, polite=True):
        """Drop an instance that runs until the returned file is removed."""
        gate = self.write(f"gates/{name}", "")
        step = json.dumps({"use": "gate", "file": str(gate), "polite": polite})
        self.drop(name, text, f"heuristic: [nothing, {step}]")
        return gate

    def drop_tree(self, name, limits=None):
        """Drop a basket with a large tree, whose search is slow until the returned file goes.

        The weights are even and the capacity is odd, so no bound is ever met.
        """
        brake = self.write(f"gates/{name}", "")
        items = [(weight, weight) for weight in [20, 22, 24, 26, 28] * 2 + [20, 22]]
        items.append((zlib.crc32(name.encode()) % 100, 1000))  # Too heavy, but it differs by name.
        text = f"BASKET/{TREE_OPTIMUM + 1}" + "".join(f"/{v}/{w}" for v, w in items)
        strategy = {"separators": [[{"use": "brake", "file": str(brake)}]], "limits": limits or {}}
        self.write(f"instances/{name}.yaml", json.dumps(strategy))
        if not (self.workspace.instances / name).exists():
            self.drop(name, text)
        return brake

    def checkpoints(self, name):
        job = self.job(name)
        return list(self.workspace.checkpoints.glob(f"{job.content}-*.checkpoint")) if job else []

    def result(self, name):
        try:
            return json.loads((self.workspace.results / name / "result.json").read_text())
        except FileNotFoundError:
            return None

    def awaited(self, name, **wanted):
        """The result, once it has the wanted entries and the store has caught up."""

        def matching():
            result, job = self.result(name), self.job(name)
            agrees = result and job and job.status == result["status"]
            return agrees and wanted.items() <= result.items() and result

        return eventually(matching)

    def store(self):
        return contextlib.closing(Store(self.workspace.database))

    def job(self, name):
        with self.store() as store:
            return store.job(name)

    def history(self, name):
        with self.store() as store:
            return store.history(name)

    def notices(self):
        with self.store() as store:
            return " ".join(store.setting("notices", []))

    def catch_up(self):
        """Wait until the daemon has dealt with all that was written before."""
        name = f"marker-{time.monotonic_ns()}"
        self.drop(name, basket(100))
        self.awaited(name, status="optimal")
