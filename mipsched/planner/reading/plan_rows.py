"""Reads the rows of a plan, as a table or as a result, whatever instance it was made for."""

import re
from dataclasses import replace

from ...core.result import Result
from ...files.grids import Grid
from ...files.written_numbers import UNITS, NumberReader
from ..model.clock import Clock
from ..model.plant import PlanRow
from .cells.dates import SAY_START, DateReader
from .settings import TableSettings
from .tables.columns import Column, Table
from .tables.layout import columns_of, with_fields
from .tables.meanings import Meanings
from .vocabulary import FURTHER_ORDER_TITLES, ORDER_TITLES

_TITLES = {"id": (*ORDER_TITLES["id"], *FURTHER_ORDER_TITLES["id"])}


def result_rows(result: Result, tick: int) -> list[PlanRow]:
    """Return a result's rows, whose times count `tick` seconds."""
    rows = []
    for row in result.schedule:
        start, end = (row[name] * tick if type(row.get(name)) is int else None for name in ("start", "end"))
        rows.append(PlanRow(str(row.get("job")), row.get("machine") and str(row["machine"]), start, end, {}))
    return rows


def plan_grid(grids: list[Grid]) -> Grid:
    """Return the sheet called Plan, or else the first that is not the warnings."""
    ranked = sorted(grids, key=lambda grid: {"plan": 0, "warnings": 2}.get(grid.name.strip().lower(), 1))
    return ranked[0]


def plan_table(grid: Grid) -> Table:
    """Return a plan's table, with only its column of ids assigned."""
    settings, meanings = TableSettings(), Meanings(_TITLES, minds_typos=False)
    table = columns_of(grid, Meanings({**_TITLES, "start": (), "end": (), "line": ()}), settings)
    has_job = any(column.title.lower() == "job" for column in table.others)
    table = with_fields(table, replace(meanings, chosen={"id": "job"} if has_job else {}), settings)
    table.require("id").require_filled()
    return table


def plan_rows(table: Table, clock: Clock) -> list[PlanRow]:
    """Return a plan's rows in their order."""

    def column(titles: str) -> Column | None:
        return next((each for each in table.others if re.fullmatch(titles, each.title.lower())), None)

    nothing: list[None] = [None] * len(table.lines)
    line, lengths = (
        column("line|machine"),
        [column(rf"{name}( \(\w+\))?") for name in ("changeover", "lateness")],
    )
    lines = [text or None for text in line.texts] if line else nothing
    moments = [column(title) for title in ("start", "end", "changeover start")]
    times = [_moments(each, lines, clock) if each else nothing for each in moments]
    times += [_lengths(each, clock) if each else nothing for each in lengths]
    titles = [each.title for each in table.columns]
    cells = (
        dict(zip(titles, row, strict=True))
        for row in zip(*(each.cells for each in table.columns), strict=True)
    )
    rows = zip(table.fields["id"].texts, lines, times[0], times[1], cells, *times[2:], strict=True)
    return [PlanRow._make(row) for row in rows]


def _lengths(column: Column, clock: Clock) -> list[int | None]:
    numbers, seconds = NumberReader(column.cells, "."), UNITS[column.unit or clock.unit]
    return column.converted(lambda cell: round(numbers.read(cell) * seconds))  # a plan shows six decimals


def _moments(column: Column, lines: list[str | None] | list[None], clock: Clock) -> list[int | None]:
    if clock.start is None:
        if column.holds_dates:
            raise column.error("it holds dates. Say when the plan begins", None, SAY_START)
        return _lengths(column, clock)
    dates = DateReader(column.cells, near=clock.start)
    found: list[int | None] = []
    latest: dict[str | None, int] = {}
    for line, at in zip(lines, column.converted(lambda cell: dates.read(cell).at), strict=True):
        if at is None:
            found.append(None)
            continue
        # When the clocks go back an hour comes twice. It is the second time if the line is past the first.
        first, second = (clock.seconds_at(at.replace(fold=fold)) for fold in (0, 1))
        latest[line] = max(first, second) if first <= latest.get(line, first - 1) else first
        found.append(latest[line])
    return found
