"""A knapsack with a tree of some thousand nodes, in a workspace of drop-in plugins."""

import json
import shutil
from pathlib import Path

import numpy as np
import psutil

import facetd
from facetd.workers.messages import Order
from tests.run.workspaces import make_workspace

WEIGHTS = 2 * np.random.default_rng(0).integers(100, 200, 13)
VALUES = WEIGHTS + 40
CAPACITY = int(WEIGHTS.sum()) // 2 | 1
_CHOICES = np.arange(2 ** len(WEIGHTS))[:, None] >> np.arange(len(WEIGHTS)) & 1
OPTIMUM = (_CHOICES @ VALUES)[_CHOICES @ WEIGHTS <= CAPACITY].max()


class Search:
    def __init__(self, folder, crash=False):
        self.folder = make_workspace(folder)
        shutil.copy(Path(__file__).with_name("pacing.py"), folder / "plugins")
        pace = {"use": "pace", "folder": str(folder), "crash": crash}
        self.strategy = json.dumps({"problem": "basket", "heuristic": [pace]})
        (folder / "configs/basket.yaml").write_text(self.strategy)
        numbers = [CAPACITY, *np.column_stack([VALUES, WEIGHTS]).ravel()]
        self.file = folder / "a.txt"
        self.file.write_text("BASKET/" + "/".join(map(str, numbers)))

    def order(self, **options):
        return Order("in/a.txt", self.file.read_bytes(), texts={"basket": self.strategy}, **options)

    def solve(self, watch=lambda: None, **options):
        return facetd.solve(self.file, workspace=self.folder, on_event=lambda _: watch(), **options)

    def pids(self):
        """Of the spawned processes that have had a node."""
        return {int(file.stem) for file in self.folder.glob("*.pid")}

    def go(self, condition=True):
        if condition:
            (self.folder / "go").touch()


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
