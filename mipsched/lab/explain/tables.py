"""An explanation's tables, as text that the terminal and the page both show."""

from collections.abc import Iterator

from ..showing import TextTable, amount
from .facts import Facts, Family

_ROUNDS_SHOWN = 8
_ARCS_SHOWN = 12


def tables(told: Facts) -> dict[str, TextTable]:
    """Return the tables that have rows, by name."""
    families = [_family(told, family) for family in told.constraints if family.rows]
    terms = [[term["name"], amount(term["lp"]), amount(term["best"])] for term in told.terms]
    ranges = [[name.replace("_m", " M"), _span(span)] for name, span in told.ranges.items() if span]
    made = {
        "bounds": TextTable(
            "From the LP to the best schedule",
            ["stage", "value", "below best", "of what sequencing can change"],
            list(_stages(told)),
        ),
        "suggestions": TextTable(
            "What was tried, each alone",
            ["change", "bound", "below best", "of what sequencing can change"],
            [[each.change, *_measured(told, each.bound)] for each in told.suggestions],
        ),
        "constraints": TextTable(
            "What each constraint adds",
            ["constraint", "rows", "binding", "LP without it", "adds", "coefficients", "big M"],
            families,
        ),
        "terms": TextTable(
            "The objective, by variable", ["variable", "in the LP", "in the best schedule"], terms
        ),
        "ranges": TextTable("The sizes of the numbers", ["of", "from least to greatest"], ranges),
        "jobs": TextTable(
            "The LP's solution", ["job", "start", "end", "follows", "overlaps"], list(_jobs(told))
        ),
    }
    return {name: table for name, table in made.items() if table.rows}


def _span(span: tuple[float, float] | None) -> str:
    return (
        "-"
        if span is None
        else " to ".join(dict.fromkeys(f"{end:,.0f}" if end >= 100 else f"{end:.3g}" for end in span))
    )


def _family(told: Facts, family: Family) -> list[str]:
    adds = None if family.without is None or told.lp is None else max(told.lp - family.without, 0)
    without = "unbounded" if family.unbounded else amount(family.without)
    counts = f"{family.rows:,}", amount(family.binding)
    return [family.name, *counts, without, amount(adds), _span(family.coefficients), amount(family.big_m)]


def _stages(told: Facts) -> Iterator[list[str]]:
    rounds = [(f"round {k}: {each['cuts']} cuts", each["bound"]) for k, each in enumerate(told.rounds, 1)]
    stages = [
        ("plain LP", told.lp),
        *(rounds if len(rounds) <= _ROUNDS_SHOWN else [*rounds[: _ROUNDS_SHOWN - 1], rounds[-1]]),
        ("solver's root" + ("" if told.root_finished else ", unfinished"), told.root),
        ("optimum" if told.best_is_optimal else "best schedule, not proved", told.best),
    ]
    for name, value in stages:
        yield [name, *_measured(told, value)]


def _measured(told: Facts, value: float | None) -> list[str]:
    if value is None or not told.best or told.disagreement:
        return [amount(value), "-", "-"]
    closed = told.closed_by(value)
    return [
        amount(value),
        f"{round((told.best - value) / abs(told.best), 6) + 0:.2%}",
        "-" if closed is None else f"{closed:.2%}",
    ]


def _jobs(told: Facts) -> Iterator[list[str]]:
    if not (picture := told.picture):
        return
    names, into = (
        [*picture.names, "start"],
        {job: list[tuple[float, int]]() for job in range(len(picture.names))},
    )
    for (before, job), value in picture.arcs.items():
        into[job].append((-value, before))
    beside = {name: list[str]() for name in picture.names}
    for one, other in told.overlaps:
        beside[one].append(other)
        beside[other].append(one)
    for job in sorted(into, key=lambda job: picture.spans.get(job, (0, 0))):
        arcs = [names[i] + ("" if x < -0.995 else f" ({-x:.2f})") for x, i in sorted(into[job])[:_ARCS_SHOWN]]
        others = beside[names[job]]
        yield [
            names[job],
            *map(amount, picture.spans.get(job, (None, None))),
            ", ".join(arcs),
            ", ".join(others) if len(others) <= 4 else f"{len(others)} jobs",
        ]
