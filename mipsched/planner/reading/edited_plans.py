"""Reads a plan back from a table, after a planner may have moved its rows or typed over its starts."""

import glob
import re
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.errors import ScheduleFault
from ...core.problem import Instance
from ...core.registry import problem_of
from ...core.result import Result
from ...core.schedule import Row, Schedule, in_user_units
from ...files.grids import Cell, Grid, finder, text_grid, text_of
from ...files.source import Source
from ...files.written_numbers import UNITS
from ..model.book import Placement, book_of
from ..model.plant import PlanRow
from ..model.wording import listed
from ..planning.carry_over import carried_over
from ..planning.floor import Floor, Timing, floor_of
from ..planning.retiming import in_planners_words, retimed
from ..planning.titles import LIST_TITLES, PLAN_TITLES, base_title
from ..writing.plan_sheets import OwnColumns
from ..writing.workbooks import Sheet
from .plan_rows import plan_grid, plan_rows, plan_table
from .sheets import grids_of

_OUR_SHEETS = ("Summary", "Warnings")


class EditedPlan(NamedTuple):
    """A plan's schedule, what was done about its times, and what the planner has added to it."""

    schedule: Schedule
    notes: list[str]
    own_columns: OwnColumns
    own_sheets: dict[str, Sheet]


class _Entry(NamedTuple):
    job: int
    line: int
    start: int | None
    row: PlanRow


def read_claim(instance: Instance, source: Source) -> tuple[Result, EditedPlan]:
    """Return a plan's table as a result with its cost, and as it was read."""
    plan = read_plan(instance, source)
    cost = problem_of(instance).check(instance, plan.schedule)
    claim = Result(
        "feasible",
        in_user_units(cost.objective, instance.cost_scale),
        None,
        0.0,
        plan.schedule.rows,
        dict(plan.schedule.tables),
        dict(cost.figures),
        method="edited plan",
        notes=plan.notes,
        warnings=list(book_of(instance).warnings),
    )
    return claim, plan


def read_plan(instance: Instance, source: Source) -> EditedPlan:
    """Return a plan as it stands if its times fit, and else with its rows at their best times."""
    grids = grids_of(source)
    plan = plan_grid(grids)
    others = [grid for grid in grids if grid is not plan and grid.name not in _OUR_SHEETS]
    if (floor := floor_of(instance)) is None:
        tables = {grid.name: grid for grid in others}
        for path in (
            ()
            if source.is_workbook
            else source.path.parent.glob(f"{glob.escape(source.path.stem)}-*{source.path.suffix}")
        ):
            tables[path.stem.removeprefix(f"{source.path.stem}-")] = text_grid(Source.open(path))
        return EditedPlan(
            Schedule(_rows(plan), {name: _rows(g) for name, g in tables.items() if g.rows}), [], {}, {}
        )
    rows = _with_ids_restored(floor, plan_rows(plan_table(plan), floor.clock))
    lists = [grid for grid in others if grid.rows[0][1][0] == LIST_TITLES[0] and "job" in grid.rows[0][1]]
    columns = _own_columns(rows, lists)
    sheets = {grid.name: _as_sheet(grid) for grid in others if grid not in lists}
    return EditedPlan(*_schedule(floor, list(_entries(floor, rows))), columns, sheets)


def start_from_plan(instance: Instance, source: Source, budget: Budget) -> Schedule:
    """Return a plan as a warm start. Orders that have gone are dropped, and new ones are fitted in."""
    if (floor := floor_of(instance)) is None:
        return read_plan(instance, source).schedule
    rows = _with_ids_restored(floor, plan_rows(plan_table(plan_grid(grids_of(source))), floor.clock))
    position = floor.instance.position
    placed = {
        position[row.job]: Placement(row.line, k, k) for k, row in enumerate(rows) if row.job in position
    }
    if not placed:
        raise ScheduleFault("none of its orders is in the instance")
    if (timings := carried_over(floor, placed, budget)) is None:
        raise ScheduleFault("in its sequence, the orders cannot keep every hard rule")
    return floor.schedule(timings)


def _rows(grid: Grid) -> list[Row]:
    (_, header), *rows = grid.rows
    texts = ([text_of(cell) for cell in cells] for _, cells in rows)
    cells = (
        [int(t) if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", t) else t or None for t in row] for row in texts
    )
    return [dict(zip(map(text_of, header), row, strict=False)) for row in cells]


def _as_sheet(grid: Grid) -> Sheet:
    by_line = dict(grid.rows)
    first, *rest = (by_line.get(line, []) for line in range(1, grid.rows[-1][0] + 1))
    return Sheet(first, rest)


def _own_columns(rows: list[PlanRow], lists: list[Grid]) -> OwnColumns:
    """Return the columns that are not ours.

    What was written on a line's list counts where the plan is empty.
    """
    columns: dict[str, dict[str, Cell]] = {}
    tables = [[{**row.cells, "job": row.job} for row in rows]]
    for grid in lists:
        (_, header), *body = grid.rows
        tables.append([dict(zip(map(text_of, header), cells, strict=False)) for _, cells in body])
    for k, table in enumerate(tables):
        for cells in table:
            name = text_of(cells.get("job"))
            for title, cell in cells.items():
                if title and base_title(title) not in PLAN_TITLES + LIST_TITLES * bool(k):
                    own = columns.setdefault(title, {})
                    own[name] = cell if own.get(name) is None else own[name]
    return columns


def _with_ids_restored(floor: Floor, rows: list[PlanRow]) -> list[PlanRow]:
    """Give back the zeros that a spreadsheet takes from 007 when it opens a CSV file."""
    position = floor.instance.position
    padded: dict[str, list[str]] = {}
    for name in filter(str.isdigit, position):
        padded.setdefault(name.lstrip("0"), []).append(name)
    return [
        row
        if row.job in position or len(padded.get(row.job, ())) != 1
        else row._replace(job=padded[row.job][0])
        for row in rows
    ]


def _entries(floor: Floor, rows: list[PlanRow]) -> Iterator[_Entry]:
    unplaced, lines = dict(floor.instance.position), finder(floor.lines)
    for row in rows:
        if row.job not in unplaced:
            cause = "runs twice" if row.job in floor.instance.position else "is not in the instance"
            raise ScheduleFault(f"job {row.job} {cause}")
        job = unplaced.pop(row.job)
        possible = np.flatnonzero(floor.runs[:, job]).tolist()
        only_one = possible[0] if len(floor.lines if row.line else possible) == 1 else None
        line = floor.lines.index(name) if (name := lines(row.line or "")) else only_one
        if line is None:
            raise ScheduleFault(
                f"job {row.job}: "
                f"{f'{row.line} is not a line of the instance' if row.line else 'it has no line'}"
            )
        yield _Entry(job, line, None if row.start is None else _ticks(floor, row.start), row)
    if unplaced:
        hint = (
            ". If it was planned again, give the same --previous and --now"
            if any("change" in row.cells for row in rows)
            else ""
        )
        raise ScheduleFault(f"the schedule leaves out job {listed(list(unplaced), 1)}{hint}")


def _ticks(floor: Floor, seconds: int) -> int:
    return round(seconds / UNITS[floor.clock.tick])


def _end(floor: Floor, line: int, job: int, start: int) -> int:
    time = floor.working_time[line]
    return int(time.end_at(time.before(start) + floor.length[line, job]))


def _schedule(floor: Floor, entries: list[_Entry]) -> tuple[Schedule, list[str]]:
    sequences, text = _sequences(floor, entries), floor.clock.text
    typed = [
        entry
        for own in sequences
        for before, entry in pairwise([None, *own])
        if entry and _is_typed(floor, entry, before, entries)
    ]
    notes = []
    for job, line, start, row in entries:
        if (
            start is not None
            and row.end is not None
            and not _fits_its_end(floor, job, start, row)
            and all(job != t.job for t in typed)
        ):
            cause = (
                "it follows from the duration in the orders, "
                f"which from {text(start)} gives {text(_end(floor, line, job, start))}"
            )
            notes.append(f"The end of {row.job}, {text(_ticks(floor, row.end))}, is not used: {cause}.")
    try:
        return _as_it_stands(floor, sequences), notes
    except ScheduleFault as fault:
        cause = str(in_planners_words(fault, floor))
    pins = {entry.job: (entry.line, entry.start or 0) for entry in typed}
    schedule = retimed(floor, [[entry.job for entry in own] for own in sequences], pins)
    if typed:
        held = listed([f"{entry.row.job} at {text(entry.start or 0)}" for entry in typed])
        return schedule, [
            *notes,
            f"The starts that were typed are kept: {held}. The other rows get their best times around them.",
        ]
    return schedule, [*notes, f"The rows get the best times for their order, because {cause}."]


def _sequences(floor: Floor, entries: list[_Entry]) -> list[list[_Entry]]:
    """Return each line's rows in their order. One that stands among another line's rows goes by its start."""
    runs = [list(run) for _, run in groupby(entries, key=lambda entry: entry.line)]
    sequences: list[list[_Entry]] = [[] for _ in floor.lines]
    strays = [
        run[0] for run in runs if len(run) == 1 and run[0].start is not None and 2 * len(runs) <= len(entries)
    ]
    for entry in entries:
        if entry not in strays:
            sequences[entry.line].append(entry)
    for stray in strays:
        own = sequences[stray.line]
        own.insert(sum((entry.start or 0) < (stray.start or 0) for entry in own), stray)
    return sequences


def _fits_its_end(floor: Floor, job: int, start: int, row: PlanRow) -> bool:
    """Say whether a row's start and end are a duration apart, on any line: its own may have been changed."""
    lines = np.flatnonzero(floor.runs[:, job]).tolist()
    return any(_end(floor, line, job, start) == _ticks(floor, row.end or 0) for line in lines)


def _is_typed(floor: Floor, entry: _Entry, before: _Entry | None, entries: list[_Entry]) -> bool:
    """A start was typed over if the rest of its row no longer agrees with it."""
    row, start, worked = entry.row, entry.start, floor.working_time[entry.line].before
    if start is None:
        return False
    if row.changeover_start is not None and row.changeover:
        begins, takes = _ticks(floor, row.changeover_start), _ticks(floor, row.changeover)
        return all(time.before(start) - time.before(begins) != takes for time in floor.working_time)
    if row.end is None:
        return any(each.start is None for each in entries) or "end" in row.cells
    follows_on = worked(start) == worked(_ticks(floor, before.row.end or 0) if before else 0)
    return (
        not _fits_its_end(floor, entry.job, start, row)
        and not follows_on
        and start != floor.jobs[entry.job].release
    )


def _as_it_stands(floor: Floor, sequences: list[list[_Entry]]) -> Schedule:
    timings = []
    for line, own in enumerate(sequences):
        if any(entry.start is None for entry in own):
            raise ScheduleFault("the plan has no start for each job")
        jobs, starts = np.array([(entry.job, entry.start) for entry in own], np.int64).reshape(-1, 2).T
        if (np.diff(starts) < 0).any():
            raise ScheduleFault("the plan's own times do not fit its order")
        timings.append(Timing(jobs, floor.working_time[line].before(starts) + floor.length[line, jobs], 0))
    schedule = floor.schedule(timings)
    for row, entry in zip(schedule.rows, (entry for own in sequences for entry in own), strict=True):
        row["start"] = entry.start
    problem_of(floor.instance).check(floor.instance, schedule)
    return schedule
