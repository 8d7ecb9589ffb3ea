"""A result as a terminal shows it."""

from dataclasses import dataclass, field
from datetime import datetime

from ...core.problem import Instance
from ...core.result import Result
from ...files.grids import Cell
from ..model.book import from_tables
from ..planning.floor import floor_of
from ..planning.report import headlines
from ..planning.titles import base_title
from .plan_sheets import cell_text, further_sheets, plan_sheet, savings
from .workbooks import Sheet, sheet_of

ROWS_SHOWN = 30
_COLUMNS = ("line", "job", "family", "changeover", "start", "end", "due", "lateness", "breaks")
_REASONS_SHOWN = 5


@dataclass
class Digest:
    """The parts in their order. `left` columns of the table are aligned to the left."""

    headlines: dict[str, str] = field(default_factory=dict)
    caption: str = ""
    table: Sheet = field(default_factory=lambda: Sheet([], []))
    left: int = 1
    hidden_rows: int = 0
    sentences: list[str] = field(default_factory=list)
    comparisons: dict[str, str] = field(default_factory=dict)
    caveat: str = ""
    """It stands beside the gap."""


def digest_of(instance: Instance, result: Result) -> Digest:
    """Return a planner's plan with what is late and why, and any other schedule as its first rows."""
    if not (from_tables(instance) and (floor := floor_of(instance))):
        rows = result.schedule
        return Digest(table=sheet_of(rows[:ROWS_SHOWN]), hidden_rows=max(len(rows) - ROWS_SHOWN, 0))
    digest = Digest(headlines(floor, result), comparisons=savings(instance, result.objective))
    digest.caveat = floor.book.account.planned_without
    if result.schedule:
        _fill(digest, plan := plan_sheet(instance, result))
        lateness, why = (_column(plan, name) for name in ("lateness", "why late"))
        late = sorted((row for row in plan.rows if row[why]), key=lambda row: -row[lateness])
        digest.sentences = [f"{row[0]} is late. {row[why]}" for row in late[:_REASONS_SHOWN]]
    elif nearest := further_sheets(instance, result).get("nearest"):
        digest.caption = "This plan comes close, but breaks a hard rule:"
        _fill(digest, nearest)
    return digest


def _column(plan: Sheet, name: str) -> int:
    return list(map(base_title, plan.header)).index(name)


def _fill(digest: Digest, plan: Sheet) -> None:
    """Take the rows that start first, line by line in running order."""
    names, line, start = set(map(base_title, plan.header)), _column(plan, "line"), _column(plan, "start")
    several = len({row[line] for row in plan.rows}) > 1
    kept = [_column(plan, name) for name in _COLUMNS if name in names and (several or name != "line")]
    first = sorted(sorted(range(len(plan.rows)), key=lambda k: _as_shown(plan.rows[k][start]))[:ROWS_SHOWN])
    cells = [[cell_text(plan.rows[row][k]) for k in kept] for row in first]
    digest.table, digest.left = (
        Sheet([plan.header[k] for k in kept], cells),
        1 + several + ("family" in names),
    )
    digest.hidden_rows = len(plan.rows) - len(first)


def _as_shown(time: Cell) -> Cell:
    return time.replace(tzinfo=None) if isinstance(time, datetime) else time
