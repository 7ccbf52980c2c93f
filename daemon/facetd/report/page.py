"""The page of one result, from the entries of its result.json."""

import json
import statistics
from collections.abc import Iterable, Mapping
from typing import Any

from facetd.report.markup import (
    BLUE,
    FAINT,
    ORANGE,
    bullets,
    duration,
    figure,
    meter,
    page,
    section,
    table,
    text,
)
from facetd.report.plot import Plot, PlotAxis, steps

Entries = Mapping[str, Any]

_OPEN, _CLOSE = '<figure id="solution">', "</figure>"
_MOST_TIMES = 12
_SENSES = {"min": "minimise", "max": "maximise"}
_STATUSES = {
    "optimal": ("Optimal", "good"),
    "gap_reached": ("Within the gap", "good"),
    "time_limit": ("Stopped at the time limit", ""),
    "node_limit": ("Stopped at the node limit", ""),
    "memory_limit": ("Stopped at the memory limit", ""),
    "error": ("Error", "bad"),
}


def report_of(result: Entries, picture: str | None) -> str:
    """Never raises: no job may fail for the sake of its report."""
    parts = []
    makers = _headline, _messages, _solution, _reading, _bounds, _times, _contributions, _details
    for part in makers:
        try:
            parts.append(part({**result, "picture": picture}))
        except Exception as error:
            parts.append(f'<p class="muted">A part is missing here: {text(repr(error))}</p>')
    return page(result.get("instance") or "Result", parts)


def picture_in(report: str) -> str | None:
    """The picture that a report was made with."""
    return report.partition(_OPEN)[2].partition(_CLOSE)[0] or None


def _headline(result: Entries) -> str:
    words, kind = _STATUSES.get(result["status"], (result["status"].capitalize(), ""))
    about = [
        result.get("problem"),
        None if result.get("bound") is None else _SENSES.get(result.get("sense") or ""),
        result.get("strategy") and f"strategy {result['strategy']}",
    ]
    line = (
        f'<p><span class="status {kind}">{text(words)}</span>'
        f'<span class="muted">{text(" · ".join(filter(None, about)))}</span></p>'
    )
    if result.get("objective") is None and result.get("bound") is None and not result["nodes"]:
        return line
    gap, unit = result.get("gap"), (result.get("reading") or {}).get("unit")
    figures = {
        "Objective": _measure(result.get("objective"), unit),
        "Bound": _measure(result.get("bound"), unit),
        "Gap": "–" if gap is None else f"{100 * gap:.3g}%",
        "Nodes": figure(result["nodes"]),
        "Time to solve": duration(result["seconds"]["solve"]),
    }
    tiles = "".join(f"<div><dt>{k}</dt><dd>{v}</dd></div>" for k, v in figures.items())
    return f"{line}<section><dl>{tiles}</dl></section>\n"


def _measure(value: float | None, unit: str | None) -> str:
    return f"{figure(value)} {text(unit)}" if unit and value is not None else figure(value)


def _messages(result: Entries) -> str:
    error, reason = (
        result.get(key) and f"<p>{text(result[key])}</p>" for key in ("error", "reason")
    )
    return (
        section("What went wrong", error or "", "bad")
        + section("Why there is no solution", reason or "")
        + section("Warnings", bullets(result.get("warnings") or ()))
    )


def _solution(result: Entries) -> str:
    if not result["picture"] and result.get("objective") is None:
        return ""
    picture = f"{_OPEN}{result['picture']}{_CLOSE}" if result["picture"] else ""
    proof = (result.get("proof") or {}).get("file")
    files = [name for name in result.get("solution_files") or () if name != proof]
    note = f'<p class="muted">Files: {text(", ".join([*files, "result.json"]))}.</p>'
    heading = "Solution" if result["status"] == "optimal" else "Best solution found"
    return section(heading, picture + note)


def _reading(result: Entries) -> str:
    """A result of an earlier version has no reading, and a model from Python had no file."""
    reading = result.get("reading") or {}
    if reading.get("format") == "model":
        return ""
    problem, why = reading.get("problem"), reading.get("why")
    columns = reading.get("columns", {}).items()
    entries = {
        "Format": text(reading.get("format") or ""),
        "Problem": problem and text(f"{problem}, because {why}" if why else problem),
        "Columns": _lines(f"{_column(name)} as {text(role)}" for role, name in columns),
        "Passed over": ", ".join(map(_column, reading.get("passed_over", ()))),
        "Remarks": _lines(map(text, reading.get("remarks", ()))),
        "Could be": _lines(
            text(f"{choice['strategy']}, because {choice['why']}")
            for choice in reading.get("choices", ())
        ),
    }
    rows = "".join(f"<dt>{key}</dt><dd>{value}</dd>" for key, value in entries.items() if value)
    return section("How the file was read", rows and f'<dl class="reading">{rows}</dl>')


def _lines(markup: Iterable[str]) -> str:
    return "".join(f"<div>{line}</div>" for line in markup)


def _column(name: str) -> str:
    return f"<code>{text(name)}</code>"


def _bounds(result: Entries) -> str:
    timeline = result.get("timeline") or []
    best, bound = (
        [(row[0], row[column]) for row in timeline if row[column] is not None] for column in (1, 2)
    )
    if not best and not bound:
        return ""
    # A first solution or bound may be so far out that all the rest would be one line.
    values, last = {value for _, value in best + bound}, (best or bound)[-1][1]
    reach = 8 * statistics.median([abs(v - last) for v in values if v != last] or [0])
    near = [value for value in values if abs(value - last) <= reach]
    near += [series[-1][1] for series in (best, bound) if series]
    end = max(timeline[-1][0], result["seconds"]["solve"], 1e-4)
    scale, unit = (1000, "milliseconds") if end < 1 else (1, "seconds")
    plot = Plot(
        PlotAxis.spanning(0, end * scale * 1.01), PlotAxis.spanning(min(near), max(near), 0.08)
    )
    lines = [
        [(x * scale, y) for x, y in steps([*series, (end, series[-1][1])])] if series else []
        for series in (best, bound)
    ]
    if best and bound:
        start = max(best[0][0], bound[0][0]) * scale
        upper, lower = ([(max(x, start), y) for x, y in line] for line in lines)
        plot.area([*upper, *reversed(lower)], BLUE, 0.07)
    if best:
        plot.line(lines[0], BLUE, "Best solution")
    if bound:
        plot.line(lines[1], ORANGE, "Bound", dashes="6 5")
    notes = ["The optimum lies between the lines."] * bool(best and bound)
    notes += ["The earliest values are off the scale."] * (not values <= set(near))
    caption = f"<figcaption>{' '.join(notes)}</figcaption>"
    return section("Bounds over time", f"<figure>{plot.markup(unit)}{caption}</figure>")


def _named(component: Entries) -> str:
    return f'{text(component["name"], 40)} <span class="muted">{text(component["kind"])}</span>'


def _times(result: Entries) -> str:
    seconds = result["seconds"]
    ranked = sorted(result.get("components") or (), key=lambda entry: -entry["seconds"])
    rows = [(_named(entry), entry["seconds"], BLUE) for entry in ranked[:_MOST_TIMES]]
    if not rows:
        return ""
    if (rest := seconds["solve"] - sum(spent for _, spent, _ in rows)) > 0:
        rows.append(("all else", rest, FAINT))
    longest = max(spent for _, spent, _ in rows) or 1.0
    cells = ((name, meter(0, spent / longest, hue), duration(spent)) for name, spent, hue in rows)
    note = (
        f'<p class="muted">Reading took {duration(seconds["read"])} more, and starting '
        f"{duration(seconds['startup'])}. A part's time includes that of the parts it calls.</p>"
    )
    return section("Where the time went", table(("Part", "", "Time"), cells) + note)


def _contributions(result: Entries) -> str:
    components = [
        entry
        for entry in result.get("components") or ()
        if entry["found"] or entry["kind"] not in ("engine", "model", "node selector")
    ]
    components.sort(key=lambda entry: (entry["kind"], -entry["used"]))
    rows = (
        (_named(e), *(figure(e[key]) for key in ("calls", "found", "used")), duration(e["seconds"]))
        for e in components
    )
    content = table(("Component", "Calls", "Found", "Used", "Time"), rows)
    note = (
        '<p class="muted">Found: cuts, solutions or bounds. '
        "Used: those that entered the LP or were improvements.</p>"
    )
    return section("What each component contributed", content and content + note)


def _details(result: Entries) -> str:
    if not (strategy := result.get("resolved_strategy")):
        return ""
    keys = ("seed", "root_bound", "tolerance", "proof", "input_sha256", "counters", "versions")
    blocks = {"Strategy, with every default": strategy, "Run": {k: result.get(k) for k in keys}}
    folded = []
    for title, entries in blocks.items():
        lines = (
            f"{key}: {json.dumps(value, ensure_ascii=False)}\n" for key, value in entries.items()
        )
        folded.append(
            f"<details><summary>{title}</summary><pre>{text(''.join(lines))}</pre></details>"
        )
    return f"<section>{''.join(folded)}</section>"
