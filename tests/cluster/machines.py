"""A real Dask scheduler and real workers, all on 127.0.0.1."""

import contextlib
import json
import os
import subprocess
import sys
import time

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.05)
    return found


class Dask(contextlib.ExitStack):
    def __init__(self, folder, *options):
        super().__init__()
        self.folder, self.options, self.workers = folder, options, []
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def add_worker(self, threads=1, **environment):
        options = ["--no-nanny", "--nthreads", threads, "--local-directory", self.folder]
        self.workers.append(self._start("worker", self.address, *options, **environment))
        return self.workers[-1]

    def _start(self, role, *options, **environment):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *options, *self.options]
        with (self.folder / f"{role}.log").open("a") as log:
            process = subprocess.Popen(
                [*map(str, command), *LOOPBACK],
                cwd=self.folder,
                env=os.environ | environment,
                stdout=log,
                stderr=log,
            )
        self.callback(process.wait)
        self.callback(process.kill)
        return process
