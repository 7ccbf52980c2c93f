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


class Hog(api.Heuristic):
    """Takes 600 MB without asking."""

    name = "hog"

    def start(self, context):
        held = b"x" * 600_000_000
        while held:
            time.sleep(0.02)


class Deaf(api.Heuristic):
    """Asks whether to stop, and goes on."""

    name = "deaf"

    def start(self, context):
        while True:
            context.should_stop()
            time.sleep(0.02)


class Brake(api.Separator):
    """Slows the search while a file exists, and lists in another the processes that take part."""

    name = "brake"
    file: str

    def separate(self, point, context):
        if Path(self.file).exists():
            with Path(f"{self.file}.pids").open("a") as file:
                print(os.getpid(), file=file)
            time.sleep(0.05)
        return ()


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
    return [Gate, Crash, Hog, Deaf]


@api.hookimpl
def facetd_separators():
    return [Brake]
