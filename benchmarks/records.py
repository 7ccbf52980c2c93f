"""Published optima and recorded times of other solvers, and the ratio that compares with them."""

import csv
from dataclasses import dataclass, field
from pathlib import Path
from statistics import geometric_mean

_ENDINGS = (".gz", ".tsp", ".atsp", ".txt", ".mps", ".lp", ".clq", ".edge")


def instance_name(path: Path | str) -> str:
    name = Path(path).name
    for ending in _ENDINGS:
        name = name.removesuffix(ending)
    return name


@dataclass
class Records:
    """What is known of one problem's instances, by name."""

    optima: dict[str, str] = field(default_factory=dict)
    seconds: dict[str, dict[str, float]] = field(default_factory=dict)
    """By peer and then by instance. An unsolved instance counts at its time limit."""

    @staticmethod
    def load(problem: str, optima: Path, baselines: Path) -> "Records":
        records = Records()
        for row in tsv_rows(optima):
            if Path(row["file"]).parent.name == problem:
                records.optima[instance_name(row["file"])] = row["optimum"]
        for row in tsv_rows(baselines):
            if row["problem"] == problem:
                by_instance = records.seconds.setdefault(row["peer"], {})
                by_instance[row["instance"]] = float(row["cpu_seconds"].lstrip(">"))
                if optimum := row.get("optimum_if_not_in_optima_tsv"):
                    records.optima[row["instance"]] = optimum
        return records


def tsv_rows(path: Path) -> list[dict[str, str]]:
    if not path.is_file():
        return []
    with path.open(newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def contradicts(result, optimum: str) -> bool:
    """Whether a result is at odds with a listed optimum, which may have been cut short."""
    if optimum == "infeasible" or result.status == "infeasible":
        return (optimum == "infeasible") != (result.objective is None)
    value, sign = float(optimum), 1 if result.sense == "min" else -1
    decimals = optimum.partition(".")[2]
    slack = 10.0 ** -len(decimals) + 1e-7 * abs(value) if decimals else 1e-9 * abs(value)
    too_good = result.objective is not None and sign * (result.objective - value) < -slack
    return too_good or (result.bound is not None and sign * (result.bound - value) > slack)


def shift_of(problem: str) -> float:
    """The seconds that are added to both times of a ratio, so that tiny ones count for little."""
    return 1.0 if problem == "tsp" else 0.05


def shifted_ratio(ours: list[float], theirs: list[float], shift: float) -> float:
    """The geometric mean of (ours + shift) / (theirs + shift)."""
    return geometric_mean((a + shift) / (b + shift) for a, b in zip(ours, theirs, strict=True))
