"""Instances and results, as a notebook shows them."""

from typing import Any

from ..core.chart import Bar, Chart
from ..core.registry import problem_of
from ..core.result import Result
from ..drawing.figures import convergence, gantt
from .showing import TextTable, amount, as_html, rows_as_table

_MOST_BARS = 2000


def shown(thing: Any) -> str:
    """Return the HTML of an instance or a result."""
    if isinstance(thing, Result):
        return _result(thing)
    document = problem_of(thing).to_json(thing)
    listed = {k: v for k, v in document.items() if isinstance(v, list) and v and isinstance(v[0], dict)}
    others = [name for name in document if name not in listed and name != "name"]
    others += ["extra"] * bool(getattr(thing, "extra", None))
    return as_html(
        f"{thing.name or 'An instance'}: {thing.problem}, {thing.size:,} jobs",
        [f"It also has {', '.join(others)}."] * bool(others),
        [rows_as_table(name, rows) for name, rows in listed.items()],
    )


def _result(result: Result) -> str:
    gap = "-" if result.gap is None else f"{result.gap:.2%}"
    facts = [result.status, amount(result.objective), amount(result.bound), gap, f"{result.runtime:.2f}"]
    figures = []
    if 0 < len(result.schedule) <= _MOST_BARS:
        lanes = list(dict.fromkeys(str(row.get("machine", "")) for row in result.schedule))
        jobs = {job: k for k, job in enumerate(dict.fromkeys(str(row["job"]) for row in result.schedule))}
        bars = [
            Bar(lanes.index(str(row.get("machine", ""))), row["start"], row["end"], "job", job, jobs[job])
            for row in result.schedule
            for job in [str(row["job"])]
        ]
        figures.append(gantt(Chart(lanes, bars), ""))
    if len(result.trace) > 1:
        figures.append(convergence(result.trace, result.runtime, ""))
    return as_html(
        " on ".join(filter(None, (result.method, result.instance))),
        [*result.notes, *result.warnings],
        [
            TextTable("", ["status", "objective", "bound", "gap", "seconds"], [facts]),
            rows_as_table("schedule", result.schedule),
        ],
        figures,
    )
