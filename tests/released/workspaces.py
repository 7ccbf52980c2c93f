"""Workspaces as releases have left them. `python -m tests.released.workspaces NAME` adds one."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ARCHIVES = Path(__file__).parent
UNFINISHED = "plain/scatter80.tsp"
# It extends nothing, so the tuning of shipped strategies does not touch it.
PLAIN = """
problem: tsp
heuristic: [greedy]
root_lp: simplex
separators: [[pool, subtour_mincut]]
branching: {use: strong, candidates: [subtour_sets, close_to_half]}
"""
_NOT_KEPT = ("log.jsonl", "report.html", "*.schema.json", "*lock*", "*.pid", "*.sock")


def serve_once(root):
    command = [sys.executable, "-m", "facetd", "serve", root, "--once", "--workers", "1"]
    subprocess.run(command, check=True, capture_output=True)


def archive(name):
    """Every sample with a proof, and one search that has stopped at a limit."""
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder, "workspace")
        instances = shutil.copytree(ARCHIVES.parents[1] / "instances", root / "instances")
        for path in [path for path in instances.rglob("*") if path.is_file()]:
            if path.suffix != ".yaml":
                with Path(f"{path}.yaml").open("a") as sidecar:
                    sidecar.write("\nproof: true\n")
        (root / "configs").mkdir()
        (root / "configs/plain.yaml").write_text(PLAIN)
        (instances / "plain").mkdir()
        shutil.copy(instances / Path(UNFINISHED).name, instances / UNFINISHED)
        (instances / f"{UNFINISHED}.yaml").write_text("limits: {nodes: 3}\n")
        serve_once(root)
        kept = Path(folder, "kept")
        shutil.copytree(root, kept, ignore=shutil.ignore_patterns(*_NOT_KEPT))
        shutil.make_archive(str(ARCHIVES / name), "zip", kept)


if __name__ == "__main__":
    archive(sys.argv[1])
