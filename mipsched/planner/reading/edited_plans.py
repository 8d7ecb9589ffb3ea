"""Reads a plan back from a table, after a planner may have moved its rows or typed over its starts."""

import glob
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.errors import InputError, ScheduleFault
from ...core.problem import Instance
from ...core.registry import problem_of
from ...core.result import Result
from ...core.schedule import Row, Schedule, in_user_units
from ...files.grids import Cell, Grid, finder, key_of, text_grid, text_of
from ...files.source import Source
from ...files.written_numbers import UNITS, NumberReader
from ...stewards import steward_of
from ..model.book import Placement, book_of
from ..model.plant import PlanRow
from ..model.wording import listed
from ..planning.carry_over import brought_up_to_date
from ..planning.floor import Floor, Timing, floor_of
from ..planning.retiming import in_planners_words, retimed
from ..planning.titles import LIST_TITLES, OVERVIEWS, PLAN_TITLES, base_title
from ..writing.plan_sheets import OwnColumns, cell_text
from ..writing.workbooks import Sheet
from .plan_rows import durations_in, line_lists, plan_grid, plan_rows, plan_table
from .sheets import grids_of

_OUR_SHEETS = ("Summary", "Warnings")
_MOST_NOTES = 8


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


class _Entry(NamedTuple):
    job: int
    line: int
    start: int | None
    row: PlanRow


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
    columns, entries = _own_columns(rows, lists), list(_entries(floor, rows))
    sheets = {grid.name: _as_sheet(grid) for grid in others if grid not in lists}
    listed_rows = [
        _with_ids_restored(floor, plan_rows(plan_table(g), floor.clock, durations_in([g])))
        for g in lists
        if g.rows[1:]
    ]
    sequences, notes = _as_on_the_lists(floor, _sequences(floor, entries), listed_rows, lists)
    notes += _typed_over(floor, entries, columns)
    misfits = [
        e.row.job
        for e in entries
        if e.start is not None and e.row.end is not None and not _fits_its_end(floor, e.job, e.start, e.row)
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
    return _with_ids_restored(floor, plan_rows(plan_table(plan_grid(grids)), floor.clock, durations))


def _why_wrong(floor: Floor, first: _Entry, misfits: list[str]) -> str:
    text, end = floor.clock.text, floor.end_from(first.line, first.job, first.start or 0)
    return (
        "this plan was made with other durations or working hours than the tables give today, for "
        f"{listed(misfits, 5)}: "
        f"{first.row.job} would end at {text(end)}, not at {text(_ticks(floor, first.row.end or 0))}"
    )


def _typed_over(floor: Floor, entries: list[_Entry], columns: OwnColumns) -> list[str]:
    """Name the cells that repeat the orders' but differ from them, and drop those from `columns`."""
    meant = {use.title for use in floor.book.account.columns if use.fields and "status" not in use.fields}
    notes = []
    for title, cells in (each for each in floor.book.carried if each[0] in meant and each[0] in columns):
        typed = [(e.row.job, e.row.cells.get(title), cells[e.job]) for e in entries if title in e.row.cells]
        for name, cell, own in (each for each in typed if not _is_the_same(*each[1:])):
            notes.append(
                f"The {title} of {name}, {cell_text(cell) or 'empty'}, is not used: the orders have "
                f"{cell_text(own) or 'none'}. Change it there."
            )
            columns[title].pop(name, None)  # type: ignore[attr-defined]
    return notes[:_MOST_NOTES] + [f"So it is with {len(notes) - _MOST_NOTES:,} more cells."] * (
        len(notes) > _MOST_NOTES
    )


def _is_the_same(cell: Cell, own: Cell) -> bool:
    """A spreadsheet gives a number or a date another form, so only plain numbers and words are compared."""
    numbers = NumberReader((), mark=".")
    with suppress(ValueError):
        return abs(numbers.read(cell) - numbers.read(own)) < Fraction(1, 10**5)
    is_plain = all(
        each is None or (isinstance(each, str) and not re.search(r"[0-9]", each)) for each in (cell, own)
    )
    return not is_plain or key_of(text_of(cell)) == key_of(text_of(own))


def _as_on_the_lists(
    floor: Floor, sequences: list[list[_Entry]], lists: list[list[PlanRow]], grids: list[Grid]
) -> tuple[list[list[_Entry]], list[str]]:
    """Take rows that were moved on the lines' lists, unless the sheet Plan has been changed too."""
    entries = {entry.row.job: entry for own in sequences for entry in own}
    moved = [
        (grid, rows)
        for grid, rows in zip((grid for grid in grids if grid.rows[1:]), lists, strict=True)
        if [text_of(row.cells.get("no.")) for row in rows] != [str(k + 1) for k in range(len(rows))]
    ]
    notes, find = [], finder(floor.lines)
    for grid, rows in zip((grid for grid in grids if grid.rows[1:]), lists, strict=True):
        for row in (
            row for row in rows if row.job in entries and row.start is not None and row.end is not None
        ):
            entry = entries[row.job]
            if (
                row.start != entry.row.start
                and row.end == entry.row.end
                and _fits_its_end(floor, entry.job, entry.start or 0, entry.row)
            ):
                notes.append(
                    f"The start of {row.job} in the sheet {grid.name!r} is not used. Type it in the "
                    "sheet Plan."
                )
    if not moved:
        return sequences, notes
    changed = list(sequences)
    for grid, rows in moved:
        known = [entries[row.job] for row in rows if row.job in entries]
        name = find(grid.name) or find(grid.name.removeprefix("Line "))
        if (
            line := [floor.lines.index(name)]
            if name
            else [line for line, _ in Counter(e.line for e in known).most_common(1)]
        ):
            taken = {entry.job for entry in known}
            changed = [[entry for entry in own if entry.job not in taken] for own in changed]
            changed[line[0]] = [entry._replace(line=line[0]) for entry in known] + changed[line[0]]
    names = listed([repr(grid.name) for grid, _ in moved])
    is_in_order = all((a.start or 0) <= (b.start or 0) for own in sequences for a, b in pairwise(own))
    if changed == sequences:
        return sequences, notes
    if not is_in_order or sum(map(len, changed)) != len(entries):
        return sequences, [
            *notes,
            f"The rows that were moved in {names} are not used, as they do not agree with the sheet Plan.",
        ]
    return changed, [*notes, f"The rows follow their order in {names}."]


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
            row.line, _ticks(floor, row.start), _ticks(floor, row.end or row.start), cleaned=row.cleaned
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


def _schedule(
    floor: Floor, entries: list[_Entry], sequences: list[list[_Entry]], may_be_typed: bool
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
            and not _fits_its_end(floor, job, start, row)
            and all(job != t.job for t in typed)
        ):
            cause = (
                "it follows from the duration in the orders, "
                f"which from {text(start)} gives {text(floor.end_from(line, job, start))}"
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
    # A row whose line was changed where two lines meet has not left its place, but now stands at an edge.
    for upper, lower in pairwise(runs):
        if _follows(upper[-1], lower[0]) and len(lower) > 1 and _is_in_the_way(lower[0], lower[1:]):
            strays += [lower[0]] * ((lower[0].start or 0) > (lower[1].start or 0))
        if _follows(upper[-1], lower[0]) and len(upper) > 1 and _is_in_the_way(upper[-1], upper[:-1]):
            strays += [upper[-1]] * ((upper[-1].start or 0) < (upper[-2].start or 0))
    for entry in entries:
        if all(entry is not stray for stray in strays):
            sequences[entry.line].append(entry)
    for stray in strays:
        own = sequences[stray.line]
        own.insert(sum((entry.start or 0) < (stray.start or 0) for entry in own), stray)
    return sequences


def _follows(before: _Entry, entry: _Entry) -> bool:
    return None not in (before.row.end, entry.row.start) and (before.row.end or 0) <= (entry.row.start or 0)


def _is_in_the_way(entry: _Entry, others: list[_Entry]) -> bool:
    """Say whether a row's times cannot be those of a plan for its present line: they overlap, or
    leave a gap."""
    touching = (other.row.end in (entry.row.start, entry.row.changeover_start) for other in others)
    return any(not _follows(entry, other) and not _follows(other, entry) for other in others) or not any(
        touching
    )


def _fits_its_end(floor: Floor, job: int, start: int, row: PlanRow) -> bool:
    """Say whether a row's start and end are a duration apart, on any line: its own may have been changed."""
    lines = np.flatnonzero(floor.runs[:, job]).tolist()
    return any(floor.end_from(line, job, start) == _ticks(floor, row.end or 0) for line in lines)


def _is_typed(floor: Floor, entry: _Entry, before: _Entry | None, entries: list[_Entry]) -> bool:
    """A start was typed over if the rest of its row no longer agrees with it."""
    row, start, worked = entry.row, entry.start, floor.working_time[entry.line].before
    if start is None:
        return False
    if floor.is_coupled and row.end is not None:
        return not _fits_its_end(floor, entry.job, start, row)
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
        if (np.diff(starts) < 0).any() and not floor.is_outside(line):
            raise ScheduleFault("the plan's own times do not fit its order")
        timings.append(Timing(jobs, floor.working_time[line].before(starts) + floor.length[line, jobs], 0))
    schedule = floor.schedule(timings)
    for row, entry in zip(schedule.rows, (entry for own in sequences for entry in own), strict=True):
        row["start"] = entry.start
        if floor.is_coupled:
            setup = entry.row.changeover_start
            row |= {"cleaned": entry.row.cleaned} | (
                {} if setup is None else {"setup_start": _ticks(floor, setup)}
            )
    problem_of(floor.instance).check(floor.instance, schedule)
    return schedule
