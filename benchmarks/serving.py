"""A daemon in a child process, and small files for it."""

import contextlib
import random
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

FACETD = [sys.executable, "-m", "facetd"]
SERVE = [*FACETD, "serve", "--port", "0"]
"""On any free port, since the usual one may be in use."""
_TIMEOUT_SECONDS = 900


@contextlib.contextmanager
def serving(workspace: Path, log: Path) -> Iterator[subprocess.Popen[bytes]]:
    with log.open("w") as stream:
        daemon = subprocess.Popen([*SERVE, str(workspace)], stderr=stream)
    try:
        yield daemon
    finally:
        daemon.terminate()
        daemon.wait()


def wait_until(
    condition: Callable[..., bool], daemon: subprocess.Popen[bytes], pause: float = 0.005
) -> None:
    deadline = time.monotonic() + _TIMEOUT_SECONDS
    while not condition():
        if daemon.poll() is not None or time.monotonic() > deadline:
            sys.exit("The daemon has stopped, or does not answer.")
        time.sleep(pause)


def cities(seed: int, count: int) -> str:
    """A TSPLIB file of random points."""
    rng = random.Random(seed)
    lines = ["TYPE: TSP", f"DIMENSION: {count}", "EDGE_WEIGHT_TYPE: EUC_2D", "NODE_COORD_SECTION"]
    lines += [f"{i + 1} {rng.randrange(1000)} {rng.randrange(1000)}" for i in range(count)]
    return "\n".join([*lines, "EOF\n"])
