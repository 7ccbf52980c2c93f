"""A drop-in plugin that makes a search last until something has happened to it."""

import os
import sys
import time
from pathlib import Path

from facetd import api


class Pace(api.Heuristic):
    """Nodes are slow until the file `go` is there. Spawned processes leave their ids."""

    name = "pace"
    folder: str
    crash: bool = False

    def exploit(self, point, context):
        folder = Path(self.folder)
        if sys.argv[0].endswith("child.py"):
            (folder / f"{os.getpid()}.pid").touch()
            if self.crash:
                os._exit(3)
        if not (folder / "go").exists():
            time.sleep(0.1)


@api.hookimpl
def facetd_heuristics():
    return [Pace]
