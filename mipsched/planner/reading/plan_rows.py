"""Reads the rows of a plan, as a table or as a result, whatever instance it was made for."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from ...core.errors import InputError
from ...core.records import shown
from ...core.result import Result
from ...files.grids import Cell, Grid
from ...files.written_numbers import UNITS, NumberReader
from ..model.book import CLOCK
from ..model.clock import Clock
from ..model.plant import PlanRow
from ..planning.titles import LIST_TITLES, PLAN_FORMAT, PLAN_FORMATS, SINCE_CLEANING
from .cells.dates import SAY_START, DateReader
from .settings import TableSettings
from .tables.columns import Column, Table
from .tables.layout import columns_of, with_fields
from .tables.meanings import Meanings
from .vocabulary import FURTHER_ORDER_TITLES, ORDER_TITLES

_TITLES = {"id": (*ORDER_TITLES["id"], *FURTHER_ORDER_TITLES["id"])}


def result_rows(result: Result, clock: Clock, usual_tick: Callable[[], int]) -> list[PlanRow]:
    """Return a result's rows. Its times count as it says, or else `usual_tick` seconds from time 0."""
    said = result.stats.get(CLOCK)
    try:
        tick, first = (UNITS[said["tick"]], clock.read(said["time 0"])) if said else (usual_tick(), 0)
    except (LookupError, TypeError) as failure:
        raise InputError(f"the previous result: stats: {CLOCK}: it lacks {failure}") from None
    rows, since = [], result.stats.get(SINCE_CLEANING) or {}
    for row in result.schedule:
        start, end = (
            first + row[name] * tick if type(row.get(name)) is int else None for name in ("start", "end")
        )
        rows.append(
            PlanRow(
                str(row.get("job")),
                row.get("machine") and str(row["machine"]),
                start,
                end,
                {"cleaned": True} if row.get("cleaned") else {},
                since_cleaning=since[name] * tick if (name := str(row.get("job"))) in since else None,
            )
        )
    return rows


def plan_grid(grids: list[Grid]) -> Grid:
    """Return the sheet called Plan, or else the first that is not the warnings."""
    for grid in (grid for grid in grids if grid.name == "Summary"):
        said = next((cells[1] for _, cells in grid.rows if cells[0] == "format" and cells[1:]), PLAN_FORMAT)
        if said not in PLAN_FORMATS:
            raise grid.error(f"its format is {shown(said)}, which is newer than {PLAN_FORMAT}")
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


def line_lists(grids: list[Grid]) -> list[Grid]:
    """Return a plan's lists for its lines."""
    return [grid for grid in grids if grid.rows[0][1][0] == LIST_TITLES[0] and "job" in grid.rows[0][1]]


def durations_in(grids: list[Grid]) -> dict[str, int]:
    """Return the seconds that a plan's lists give each job."""
    found: dict[str, int] = {}
    for table in (plan_table(grid) for grid in line_lists(grids) if grid.rows[1:]):
        if column := _column(table, r"duration( \(\w+\))?"):
            with suppress(InputError):
                found |= zip(
                    table.texts("id"), (each or 0 for each in _lengths(column, Clock())), strict=True
                )
    return found


def _column(table: Table, titles: str) -> Column | None:
    return next((each for each in table.others if re.fullmatch(titles, each.title.lower())), None)


def plan_rows(table: Table, clock: Clock, durations: Mapping[str, int] | None = None) -> list[PlanRow]:
    """Return a plan's rows in their order. `durations` help where a time could be either of two."""
    nothing: list[None] = [None] * len(table.lines)
    line, ids = _column(table, "line|machine"), table.texts("id")
    lines = [text or None for text in line.texts] if line else nothing
    moments = [_column(table, title) for title in ("changeover start", "start", "end")]
    lengths = [_column(table, rf"{name}( \(\w+\))?") for name in ("changeover", "lateness", SINCE_CLEANING)]
    titles, free, rows = [each.title for each in table.columns], dict[str | None, int](), []
    for name, its_line, setup, starts, ends, cells, *more in zip(
        ids,
        lines,
        *(_moments(each, clock) if each else nothing for each in moments),
        zip(*(each.cells for each in table.columns), strict=True),
        *(_lengths(each, clock) if each else nothing for each in lengths),
        strict=True,
    ):
        # A time in the doubled hour that has no offset is the first of the two that leaves room for the work.
        setup, start = (_first_from(each, free.get(its_line)) for each in (setup, starts))
        end = _first_from(
            ends, (start and start + (durations or {}).get(name, 1)) or (durations or {}).get(name)
        )
        free[its_line] = end if end is not None else free.get(its_line, 0)
        rows.append(PlanRow(name, its_line, start, end, dict(zip(titles, cells, strict=True)), setup, *more))
    return rows


def _first_from(times: Sequence[int] | None, earliest: int | None) -> int | None:
    return next((time for time in times if earliest is None or time >= earliest), times[0]) if times else None


def _moments(column: Column, clock: Clock) -> list[Sequence[int] | None]:
    """Return the times that each cell may stand for."""
    if clock.start is None:
        if column.holds_dates:
            raise column.error("it holds dates. Say when the plan begins", None, SAY_START)
        return [None if each is None else [each] for each in _lengths(column, clock)]
    dates = DateReader(column.cells, near=clock.start)

    def read(cell: Cell) -> Sequence[int]:
        at = dates.read(cell).at
        if at.tzinfo and clock.zone:
            return [clock.seconds_at(at.astimezone(clock.zone))]
        return [clock.seconds_at(at.replace(fold=fold)) for fold in range(1 + clock.is_doubled(at))]

    return column.converted(read)


def _lengths(column: Column, clock: Clock) -> list[int | None]:
    numbers, seconds = NumberReader(column.cells, "."), UNITS[column.unit or clock.unit]
    return column.converted(lambda cell: round(numbers.read(cell) * seconds))  # a plan shows six decimals
