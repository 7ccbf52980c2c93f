"""The trials side by side: as tables, as CSV and as a page with a performance profile."""

import csv
import io
import itertools
import math
from dataclasses import dataclass, field

from facetd.api import inert_cell
from facetd.compare.trial import Trial
from facetd.report import markup
from facetd.report.markup import duration, figure, section, text
from facetd.report.plot import Plot, PlotAxis, steps

_SHORTEST = 0.001
"""Times below this many seconds count as equal."""
_SHIFT = 1.0
"""Seconds added for the geometric mean, so that the shortest runs do not decide it."""
_COLOURS = (markup.BLUE, markup.ORANGE, "#1d8a5b", "#9350b5", "#b8930a", markup.INK, "#c93a68")
_DASHES = ("none", "7 5", "1 5")
_COLUMNS = (
    "status",
    "objective",
    "bound",
    "gap",
    "root_bound",
    "nodes",
    "seconds",
    "recalled",
    "error",
)


@dataclass
class Comparison:
    strategies: list[str]
    trials: dict[str, dict[str, Trial]] = field(default_factory=dict)
    """By instance and strategy. The last instance may lack some, after an interruption."""

    def disagreements(self, instance: str) -> list[str]:
        return [
            f"{instance}: {finder} finds {_found(found)}, but {prover} claims {_claimed(proved)}"
            for (finder, found), (prover, proved) in itertools.permutations(
                self.trials[instance].items(), 2
            )
            if found.refutes(proved)
        ]

    def all_disagreements(self) -> list[str]:
        return [line for instance in self.trials for line in self.disagreements(instance)]

    def ratios(self) -> dict[str, list[float]]:
        """Each time over the instance's best (Dolan and Moré); infinite where it is unsolved."""
        ratios: dict[str, list[float]] = {strategy: [] for strategy in self.strategies}
        for row in self._counted():
            times = {s: max(t.seconds, _SHORTEST) for s, t in row.items() if t.is_solved}
            for strategy, own in ratios.items():
                own.append(times[strategy] / min(times.values()) if strategy in times else math.inf)
        return ratios

    def as_csv(self) -> str:
        content = io.StringIO()
        writer = csv.writer(content)
        writer.writerow(["instance", "strategy", *_COLUMNS, "disagreement"])
        for instance, row in self.trials.items():
            disputed = bool(self.disagreements(instance))
            for strategy, trial in row.items():
                cells = instance, strategy, *(getattr(trial, key) for key in _COLUMNS), disputed
                writer.writerow(map(inert_cell, cells))
        return content.getvalue()

    def as_page(self, title: str) -> str:
        totals, details = (
            markup.table(header, ([text(cell) for cell in row] for row in rows))
            for header, *rows in (self.by_strategy(), self.by_instance())
        )
        errors = (trial.error for row in self.trials.values() for trial in row.values())
        parts = [
            section("Strategies disagree", markup.bullets(self.all_disagreements()), "bad"),
            section("Performance profile", self._profile()),
            section("Strategies", totals),
            section("Instances", details),
            section("Errors", markup.bullets(dict.fromkeys(filter(None, errors)))),
        ]
        return markup.page(title, parts)

    def _counted(self) -> list[dict[str, Trial]]:
        """Instances that every strategy has had its turn on, and that some could read."""
        return [
            row
            for row in self.trials.values()
            if len(row) == len(self.strategies)
            and all(trial.status != "cancelled" for trial in row.values())
            and any(trial.status != "error" for trial in row.values())
        ]

    def by_instance(self) -> list[list[str]]:
        rows = [["instance", "best", *self.strategies]]
        for instance, row in self.trials.items():
            found = [trial for trial in row.values() if trial.objective is not None]
            best = "–"
            if self.disagreements(instance):
                best = "DISAGREE"
            elif len({trial.question for trial in found}) > 1:
                best = "problems differ"
            elif found:
                better = min if found[0].sense == "min" else max
                best = figure(better(trial.objective or 0 for trial in found))
            rows.append([instance, best, *(_cell(row.get(name)) for name in self.strategies)])
        return rows

    def by_strategy(self) -> list[list[str]]:
        rows = [["strategy", "solved", "fastest", "mean time"]]
        counted = self._counted()
        common = [row for row in counted if all(trial.is_solved for trial in row.values())]
        for strategy, ratios in self.ratios().items():
            logarithms = [math.log(row[strategy].seconds + _SHIFT) for row in common]
            mean = duration(math.exp(sum(logarithms) / len(common)) - _SHIFT) if common else "–"
            solved = f"{sum(map(math.isfinite, ratios))} of {len(counted)}"
            rows.append([strategy, solved, str(ratios.count(1.0)), mean])
        return rows

    def _profile(self) -> str:
        if not (count := len(self._counted())):
            return ""
        doublings = {
            strategy: sorted(math.log2(ratio) for ratio in ratios if math.isfinite(ratio))
            for strategy, ratios in self.ratios().items()
        }
        end = 1.08 * max([1.0, *itertools.chain(*doublings.values())])
        ticks = [(k, f"{2**k:,}×") for k in range(0, int(end) + 1, math.ceil(end / 6))]
        shares = [(k / 4, f"{25 * k}%") for k in range(5)]
        plot = Plot(PlotAxis(-0.01 * end, end, ticks), PlotAxis(-0.02, 1.02, shares))
        styles = zip(itertools.cycle(_COLOURS), itertools.cycle(_DASHES))
        for (strategy, own), (colour, dashes) in zip(doublings.items(), styles, strict=False):
            heights = {0.0: 0.0} | {x: k / count for k, x in enumerate(own, 1)}
            plot.line(steps([*heights.items(), (end, len(own) / count)]), colour, strategy, dashes)
        return (
            f"<figure>{plot.markup('time, as a multiple of the fastest')}<figcaption>"
            f"The share of the {count:,} instances that a strategy solves within so many times "
            "the best time of any. Higher is better.</figcaption></figure>"
        )


def _cell(trial: Trial | None) -> str:
    if trial is None:
        return "not run"
    if trial.status == "optimal":
        return duration(trial.seconds)
    words = trial.status.replace("_", " ")
    if trial.is_solved:
        return f"{duration(trial.seconds)}, {words}"
    return words if trial.gap is None else f"{words}, gap {100 * trial.gap:.3g}%"


def _found(trial: Trial) -> str:
    return "it unbounded" if trial.status == "unbounded" else f"a solution of {trial.objective}"


def _claimed(trial: Trial) -> str:
    if trial.status == "infeasible":
        return "that there is no solution"
    return f"the {'optimum' if trial.status == 'optimal' else 'bound'} {trial.bound}"
