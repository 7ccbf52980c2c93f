"""A drop-in plugin that holds up jobs and warming up, or ends its process."""

import os
import signal
import time
from pathlib import Path

from facetd import api


class Gate(api.Heuristic):
    """Waits for as long as a file exists."""

    name = "gate"
    file: str
    polite: bool = True

    def start(self, context):
        while Path(self.file).exists() and not (self.polite and context.should_stop()):
            time.sleep(0.02)


class Crash(api.Heuristic):
    name = "crash"

    def start(self, context):
        os.kill(os.getpid(), signal.SIGKILL)


class Ages(api.Problem):
    """Is first to warm up and never finishes, which also spares the tests all other problems."""

    name = "ages"

    def build(self):
        raise api.InputError("it has no instances")

    def samples(self):
        Path(__file__).with_name("warming").write_text(str(os.getpid()))
        time.sleep(3600)


@api.hookimpl
def facetd_problems():
    return [Ages]


@api.hookimpl
def facetd_heuristics():
    return [Gate, Crash]
