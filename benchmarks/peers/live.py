"""Peers' times on this machine, measured once and kept in the layout of `baselines.tsv`."""

from pathlib import Path

from benchmarks.peers import PEERS
from benchmarks.peers.max_cut import Linearisation
from benchmarks.records import instance_name, tsv_rows
from facetd.api import Model
from facetd.registry import load_registry
from facetd.run.job import Job
from facetd.strategy.library import Library
from facetd_plugins.max_cut.model import MaxCutModel

BETTER = "the better of them (live)"


def read_model(file: Path, problem: str) -> Model:
    return Job(load_registry(None), Library(None), strategy=problem).read(file)[0]


class LiveTimes:
    """`seconds` holds the times by column heading and then by instance."""

    def __init__(self, problem: str, peers: list[str], store: Path | None, limit: float) -> None:
        self._limit = limit
        self._problem, self._peers, self._store = problem, peers, store
        self._known = {
            (row["peer"], row["instance"]): float(row["cpu_seconds"])
            for row in (tsv_rows(store) if store else [])
            if row["problem"] == problem
        }
        headings = [f"{peer} (live)" for peer in peers] + [BETTER] * (len(peers) > 1)
        self.seconds: dict[str, dict[str, float]] = {heading: {} for heading in headings}

    def measure(self, file: Path) -> None:
        name = instance_name(file)
        if missing := [peer for peer in self._peers if (peer, name) not in self._known]:
            model = read_model(file, self._problem)
            if isinstance(model, MaxCutModel):
                model = Linearisation(model)
            if model.keys() is None or type(model).enforce is not Model.enforce:
                raise SystemExit(f"{self._problem} does not list all its variables and rows")
            for peer in missing:
                self._keep(peer, name, *PEERS[peer](model, self._limit))
        for peer in self._peers:
            self.seconds[f"{peer} (live)"][name] = self._known[peer, name]
        if BETTER in self.seconds:
            self.seconds[BETTER][name] = min(self._known[peer, name] for peer in self._peers)

    def _keep(self, peer: str, name: str, seconds: float, optimum: float | None) -> None:
        self._known[peer, name] = seconds = round(seconds, 4)
        if self._store:
            with self._store.open("a") as file:
                if file.tell() == 0:
                    print("problem\tinstance\tpeer\tcpu_seconds\toptimum", file=file)
                shown = "" if optimum is None else f"{optimum:.12g}"
                print(self._problem, name, peer, seconds, shown, sep="\t", file=file)
