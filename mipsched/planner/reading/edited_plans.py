"""Reads a plan back from a table, after a planner may have moved its rows or typed over its starts."""

import glob
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.errors import InputError, ScheduleFault
from ...core.problem import Instance
from ...core.registry import problem_of
from ...core.result import Result
from ...core.schedule import Row, Schedule, in_user_units
from ...files.grids import Grid, text_grid, text_of
from ...files.source import Source
from ...stewards import steward_of
from ..model.book import Placement, book_of
from ..model.plant import PlanRow
from ..model.wording import listed
from ..planning.carry_over import brought_up_to_date
from ..planning.floor import Floor, Timing, floor_of
from ..planning.retiming import in_planners_words, retimed
from ..planning.titles import OVERVIEWS
from ..writing.plan_sheets import OwnColumns
from ..writing.workbooks import Sheet
from .edited_cells import own_columns_of, typed_over
from .edited_rows import (
    Entry,
    as_on_the_lists,
    entries_of,
    fits_its_end,
    sequences_of,
    ticks_of,
    with_ids_restored,
)
from .plan_rows import durations_in, line_lists, plan_grid, plan_rows, plan_table
from .sheets import grids_of

_OUR_SHEETS = ("Summary", "Warnings")


class EditedPlan(NamedTuple):
    """A plan's schedule, what was done about its times, and what the planner has added to it."""

    schedule: Schedule
    notes: list[str]
    own_columns: OwnColumns
    own_sheets: dict[str, Sheet]
    instance: Instance
    """The form of the instance that the schedule is one of."""
    misfits: Sequence[str] = ()
    """The jobs whose ends are not those that their starts give."""
    wrong: str = ""
    """Why a stored plan that nobody has touched does not fit the tables as they are read today."""

    def require_right(self) -> None:
        if self.wrong:
            raise ScheduleFault(f"{self.wrong}. Plan again, or save it with new times by giving --out")


def read_claim(instance: Instance, source: Source) -> tuple[Result, EditedPlan]:
    """Return a plan's table as a result with its cost, and as it was read."""
    plan = read_plan(instance, source)
    with suppress(ScheduleFault, InputError):
        if plan.misfits and (earlier := steward_of(instance).earlier_form()):
            plan = other if not (other := read_plan(earlier, source)).misfits else plan
    instance = plan.instance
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
    others = [grid for grid in grids if grid is not plan and not _is_ours(grid)]
    if (floor := floor_of(instance)) is None:
        tables = {grid.name: grid for grid in others}
        for path in (
            ()
            if source.is_workbook
            else source.path.parent.glob(f"{glob.escape(source.path.stem)}-*{source.path.suffix}")
        ):
            tables[path.stem.removeprefix(f"{source.path.stem}-")] = text_grid(Source.open(path))
        return EditedPlan(
            Schedule(_rows(plan), {name: _rows(g) for name, g in tables.items() if g.rows}),
            [],
            {},
            {},
            instance,
        )
    rows, lists = _rows_of(floor, grids), line_lists(others)
    columns, entries = own_columns_of(rows, lists), list(entries_of(floor, rows))
    sheets = {grid.name: _as_sheet(grid) for grid in others if grid not in lists}
    listed_rows = [
        with_ids_restored(floor, plan_rows(plan_table(g), floor.clock, durations_in([g])))
        for g in lists
        if g.rows[1:]
    ]
    sequences, notes = as_on_the_lists(floor, sequences_of(floor, entries), listed_rows, lists)
    notes += typed_over(floor, entries, columns)
    misfits = [
        e.row.job
        for e in entries
        if e.start is not None and e.row.end is not None and not fits_its_end(floor, e.job, e.start, e.row)
    ]
    as_listed = {row.job: row[2:4] for own in listed_rows for row in own}
    is_untouched = all(as_listed.get(row.job) == row[2:4] for row in rows) and not notes
    wrong = (
        _why_wrong(floor, next(e for e in entries if e.row.job == misfits[0]), misfits)
        if misfits and is_untouched
        else ""
    )
    schedule, more = _schedule(floor, entries, sequences, may_be_typed=not is_untouched)
    return EditedPlan(schedule, notes + more, columns, sheets, instance, misfits, wrong)


def _is_ours(grid: Grid) -> bool:
    return grid.name in _OUR_SHEETS or OVERVIEWS.get(grid.name) == grid.rows[0][1][0]


def _rows_of(floor: Floor, grids: list[Grid]) -> list[PlanRow]:
    shortest = np.where(floor.runs, floor.length, floor.length.max()).min(axis=0).tolist()
    durations = {
        job: floor.clock.seconds(ticks) for job, ticks in zip(floor.instance.position, shortest, strict=True)
    }
    return with_ids_restored(floor, plan_rows(plan_table(plan_grid(grids)), floor.clock, durations))


def _why_wrong(floor: Floor, first: Entry, misfits: list[str]) -> str:
    text, end = floor.clock.text, floor.end_from(first.line, first.job, first.start or 0)
    return (
        "this plan was made with other durations or working hours than the tables give today, for "
        f"{listed(misfits, 5)}: "
        f"{first.row.job} would end at {text(end)}, not at {text(ticks_of(floor, first.row.end or 0))}"
    )


def start_from_plan(instance: Instance, source: Source, budget: Budget) -> Schedule:
    """Return a plan as a warm start. Orders that have gone are dropped, and new ones are fitted in."""
    if (floor := floor_of(instance)) is None:
        return read_plan(instance, source).schedule
    rows = _rows_of(floor, grids_of(source))
    position = floor.instance.position
    placed = {
        position[row.job]: _placement(floor, row, k) for k, row in enumerate(rows) if row.job in position
    }
    if not placed:
        raise ScheduleFault("none of its orders is in the instance")
    if (schedule := brought_up_to_date(floor, placed, budget)) is None:
        raise ScheduleFault("in its sequence, the orders cannot keep every hard rule")
    return schedule


def _placement(floor: Floor, row: PlanRow, place: int) -> Placement:
    """The order of the rows counts. Only where lines depend on each other do the times."""
    if floor.is_coupled and row.start is not None:
        return Placement(
            row.line, ticks_of(floor, row.start), ticks_of(floor, row.end or row.start), cleaned=row.cleaned
        )
    return Placement(row.line, place, place)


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


def _schedule(
    floor: Floor, entries: list[Entry], sequences: list[list[Entry]], may_be_typed: bool
) -> tuple[Schedule, list[str]]:
    text = floor.clock.text
    typed = [
        entry
        for own in sequences
        for before, entry in pairwise([None, *own])
        if entry and may_be_typed and _is_typed(floor, entry, before, entries)
    ]
    notes = []
    for job, line, start, row in entries:
        if (
            start is not None
            and row.end is not None
            and not fits_its_end(floor, job, start, row)
            and all(job != t.job for t in typed)
        ):
            cause = (
                "it follows from the duration in the orders, "
                f"which from {text(start)} gives {text(floor.end_from(line, job, start))}"
            )
            notes.append(f"The end of {row.job}, {text(ticks_of(floor, row.end))}, is not used: {cause}.")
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


def _is_typed(floor: Floor, entry: Entry, before: Entry | None, entries: list[Entry]) -> bool:
    """A start was typed over if the rest of its row no longer agrees with it."""
    row, start, worked = entry.row, entry.start, floor.working_time[entry.line].before
    if start is None:
        return False
    if floor.is_coupled and row.end is not None:
        return not fits_its_end(floor, entry.job, start, row)
    if row.changeover_start is not None and row.changeover:
        begins, takes = ticks_of(floor, row.changeover_start), ticks_of(floor, row.changeover)
        return all(time.before(start) - time.before(begins) != takes for time in floor.working_time)
    if row.end is None:
        return any(each.start is None for each in entries) or "end" in row.cells
    follows_on = worked(start) == worked(ticks_of(floor, before.row.end or 0) if before else 0)
    return (
        not fits_its_end(floor, entry.job, start, row)
        and not follows_on
        and start != floor.jobs[entry.job].release
    )


def _as_it_stands(floor: Floor, sequences: list[list[Entry]]) -> Schedule:
    timings = []
    for line, own in enumerate(sequences):
        if any(entry.start is None for entry in own):
            raise ScheduleFault("the plan has no start for each job")
        jobs, starts = np.array([(entry.job, entry.start) for entry in own], np.int64).reshape(-1, 2).T
        if (np.diff(starts) < 0).any() and not floor.is_outside(line):
            raise ScheduleFault("the plan's own times do not fit its order")
        timings.append(Timing(jobs, floor.working_time[line].before(starts) + floor.length[line, jobs], 0))
    schedule = floor.schedule(timings)
    for row, entry in zip(schedule.rows, (entry for own in sequences for entry in own), strict=True):
        row["start"] = entry.start
        if floor.is_coupled:
            setup = entry.row.changeover_start
            row |= {"cleaned": entry.row.cleaned} | (
                {} if setup is None else {"setup_start": ticks_of(floor, setup)}
            )
    problem_of(floor.instance).check(floor.instance, schedule)
    return schedule
