"""Reads a plan back from a table, after a planner may have moved its rows."""

import glob
import re
from fractions import Fraction

from ...core.errors import ScheduleFault
from ...core.problem import Instance
from ...core.registry import problem_of
from ...core.schedule import Row, Schedule
from ...single_machine.instance import SingleMachine
from ..source import Source
from .book import Clock, book_of
from .columns import ORDER_TITLES, Column, header_of, table_of
from .dates import DateReader
from .grids import Grid, text_grid, text_of
from .reading import grids_of
from .values import UNITS, NumberReader


def read_plan(instance: Instance, source: Source) -> tuple[Schedule, str | None]:
    """Return a plan's schedule, and if its own times were not kept, why not."""
    grids = grids_of(source)
    plan = next((grid for grid in grids if grid.name.lower() == "plan"), grids[0])
    if isinstance(instance, SingleMachine):
        return _sequence(instance, plan)
    tables = {grid.name: grid for grid in grids if grid is not plan and grid.name != "Summary"}
    if not source.is_zip:
        for path in source.path.parent.glob(f"{glob.escape(source.path.stem)}-*{source.path.suffix}"):
            tables[path.stem.removeprefix(f"{source.path.stem}-")] = text_grid(Source.open(path))
    return Schedule(_rows(plan), {name: _rows(grid) for name, grid in tables.items() if grid.rows}), None


def _rows(grid: Grid) -> list[Row]:
    (_, header), *rows = grid.rows
    texts = ([text_of(cell) for cell in cells] for _, cells in rows)
    cells = (
        [int(t) if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", t) else t or None for t in row] for row in texts
    )
    return [dict(zip(map(text_of, header), row, strict=False)) for row in cells]


def _sequence(instance: SingleMachine, grid: Grid) -> tuple[Schedule, str | None]:
    titles = [text_of(cell).lower() for cell in grid.rows[header_of(grid, ORDER_TITLES, {})[0]][1]]
    chosen = {"id": "job"} if "job" in titles else {}
    table = table_of(grid, {"id": ORDER_TITLES["id"]}, chosen)
    jobs = table.require("id")
    jobs.require_filled()
    ids = _restored_ids(instance, [text_of(cell) for cell in jobs.cells])
    problem = problem_of(instance)
    in_order = problem.schedule_from_order(instance, ids)
    problem.check(instance, in_order)
    starts = next((column for column in table.others if column.title.lower() == "start"), None)
    if starts is None or None in starts.cells:
        return in_order, "the plan has no start for each job"
    rows = [
        {"job": row["job"], "start": start, "end": start + row["end"] - row["start"]}
        for row, start in zip(in_order.rows, _ticks(starts, book_of(instance).clock), strict=True)
    ]
    try:
        problem.check(instance, Schedule(rows))
    except ScheduleFault as fault:
        return in_order, f"the plan's own times do not fit its order: {fault}"
    return Schedule(rows), None


def _restored_ids(instance: SingleMachine, ids: list[str]) -> list[str]:
    """Give back the zeros that a spreadsheet takes from 007 when it opens a CSV file."""
    padded: dict[str, list[str]] = {}
    for name in filter(str.isdigit, instance.position):
        padded.setdefault(name.lstrip("0"), []).append(name)
    return [
        name if name in instance.position or len(padded.get(name, ())) != 1 else padded[name][0]
        for name in ids
    ]


def _ticks(column: Column, clock: Clock) -> list[int]:
    seconds: list[Fraction | None]
    if clock.start:
        dates, origin = DateReader(column.cells, near=clock.start), clock.start.replace(tzinfo=None)
        seconds = column.converted(lambda cell: Fraction((dates.read(cell).at - origin).total_seconds()))
    else:
        numbers = NumberReader(column.cells, ".")
        seconds = column.converted(lambda cell: numbers.read(cell) * UNITS[clock.unit])
    return [round((each or 0) / UNITS[clock.tick]) for each in seconds]  # a plan shows six decimals
