"""Searches as releases have saved them. `python -m tests.released.checkpoints.searches NAME` adds
an archive, with an instance, its strategy, its optimum and a checkpoint for each case."""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import yaml

from benchmarks.against import instances
from facetd.registry import load_registry
from facetd.run.job import Job
from facetd.strategy import Library

ARCHIVES = Path(__file__).parent
EARLY = ["loop.tailing_root=0.9", "loop.tailing_rounds=1"]
# Each has a file name, a strategy, the writer of its lines with sizes, and overrides.
CASES = [
    ("cities.tsp", "tsp", instances.cities, [160], EARLY),
    ("streets.atsp", "atsp", instances.one_way_streets, [45], EARLY),
    ("spp.txt", "set-partitioning", instances.sets, [22, 200], ["heuristic=[]"]),
    ("rail.txt", "set-covering", instances.sets, [22, 100], []),
    ("graph.clq", "max-clique", instances.graph, [55, 0.7], []),
    ("proven.clq", "max-clique", instances.graph, [45, 0.7], ["proof=true"]),
    ("cut.clq", "max-cut", instances.graph, [30, 0.5], EARLY),
    ("weights.lop", "linear-ordering", instances.square, [22], EARLY),
    ("items.kp", "knapsack", instances.items, [14], ["heuristic=[]"]),
    ("knapsacks.lp", "mip", instances.several_knapsacks, [4, 18], []),
]


class FileStore:
    interval = 1e9

    def __init__(self, path):
        self.path = path

    def load(self):
        return self.path.read_bytes() if self.path.exists() else None

    def save(self, data):
        self.path.write_bytes(data)

    def set_aside(self):
        self.path.unlink()


def search(instance, strategy_text, overrides=(), *, saves=True):
    store = FileStore(Path(f"{instance}.checkpoint"))
    job = Job(
        load_registry(),
        Library(texts={"saved": strategy_text}),
        strategy="saved",
        overrides=overrides,
        checkpoints=(lambda strategy: store) if saves else None,
        draws=False,
    )
    job.run(instance)
    return job.result


def archive(name):
    with tempfile.TemporaryDirectory() as folder:
        cases = {}
        for file, strategy, lines, sizes, overrides in CASES:
            path = Path(folder, file)
            path.write_text("\n".join(lines(np.random.default_rng(0), *sizes)) + "\n")
            whole = search(path, f"extends: {strategy}", overrides, saves=False)
            # All of it is written out, so that the tuning of shipped strategies does not touch it.
            text = yaml.safe_dump(whole.resolved_strategy)
            stopped = search(path, text, [f"limits.nodes={max(whole.nodes // 3, 1)}"])
            print(file, whole.nodes, stopped.status)
            assert (whole.status, stopped.status) == ("optimal", "node_limit")
            cases[file] = {"strategy": text, "optimum": whole.objective, "nodes": stopped.nodes}
        Path(folder, "cases.json").write_text(json.dumps(cases, indent=1))
        shutil.make_archive(str(ARCHIVES / name), "zip", folder)


if __name__ == "__main__":
    archive(sys.argv[1])
