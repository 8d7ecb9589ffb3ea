"""A planner's plan in the terminal."""

import re

from ..core.problem import Instance
from ..core.result import Result
from ..planner.model.book import from_tables
from ..planner.planning.floor import floor_of
from ..planner.planning.report import headlines
from ..planner.writing.plan_sheets import cell_text, further_sheets, plan_sheet
from ..planner.writing.workbooks import Sheet
from . import display

ROWS_SHOWN = 30
_COLUMNS = ("line", "job", "family", "changeover", "start", "end", "due", "lateness", "breaks")
_REASONS_SHOWN = 5


def print_headlines(instance: Instance, result: Result) -> None:
    """Print what is late, the changeovers, each line's load, and the proof."""
    if (floor := floor_of(instance)) and from_tables(instance):
        display.print_facts(headlines(floor, result))
        print()


def print_plan(instance: Instance, result: Result) -> None:
    """Print the headlines, the plan's first rows, and why the latest orders are late."""
    print_headlines(instance, result)
    plan = plan_sheet(instance, result)
    if not result.schedule:
        if nearest := further_sheets(instance, result).get("nearest"):
            print("This plan comes close, but breaks a hard rule:")
            _print_rows(nearest)
        return
    _print_rows(plan)
    lateness, why = (
        next(k for k, t in enumerate(plan.header) if t.startswith(name)) for name in ("lateness", "why late")
    )
    late = sorted((row for row in plan.rows if row[why]), key=lambda row: -row[lateness])
    for row in late[:_REASONS_SHOWN]:
        print(display.printable(f"{row[0]} is late. {row[why]}"))
    print(end="\n" if late else "")


def _print_rows(plan: Sheet) -> None:
    at = {re.sub(r" \(\w+\)$", "", title): k for k, title in reversed(list(enumerate(plan.header)))}
    several = len({row[at["line"]] for row in plan.rows}) > 1
    kept = [at[name] for name in _COLUMNS if name in at and (several or name != "line")]
    rows = sorted(plan.rows, key=lambda row: row[at["start"]])[:ROWS_SHOWN]
    rows.sort(key=lambda row: [each[at["line"]] for each in plan.rows].index(row[at["line"]]))
    cells = ([cell_text(row[k]) for k in kept] for row in rows)
    display.print_table([plan.header[k] for k in kept], cells, left=1 + several + ("family" in at))
    if (hidden := len(plan.rows) - ROWS_SHOWN) > 0:
        print(f"... and {hidden} more rows; --out saves them all")
    print()
