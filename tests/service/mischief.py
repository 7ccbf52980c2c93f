"""A drop-in plugin whose heuristics hold a job up, or end its process."""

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

    def construct(self, context):
        while Path(self.file).exists() and not (self.polite and context.should_stop()):
            time.sleep(0.02)


class Crash(api.Heuristic):
    name = "crash"

    def construct(self, context):
        os.kill(os.getpid(), signal.SIGKILL)


@api.hookimpl
def facetd_heuristics():
    return [Gate, Crash]
