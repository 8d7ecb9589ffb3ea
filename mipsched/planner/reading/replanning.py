"""Applies `--previous`, `--now` and `--freeze` to the orders that are being read."""

import os
from collections.abc import Mapping
from dataclasses import replace

from ...core.errors import InputError
from ...core.result import Result
from ...files.grids import Grid, frame_grid, text_of
from ...files.results import is_result, read_result_file
from ...files.source import Source
from ...files.written_numbers import NumberReader
from ..model.book import DONE, Placement, Previous
from ..model.clock import UNITS
from ..model.wording import listed
from ..model.works import Works
from ..writing.plan_files import beside
from ..writing.plan_sheets import PLAN_TITLES, base_title
from .orders.status import Status
from .plans.progress import Progress, progress_of
from .plans.rows import PlanRow, plan_grid, plan_rows, plan_table, result_rows
from .settings import TableSettings
from .sheets import grids_of
from .tables.columns import Column, Table
from .tables.times import TimeReader


def _flag(name: str, settings: TableSettings) -> Column:
    return Column(Grid(f"--{name}", []), 0, "", [], [getattr(settings, name)])


def now_and_freeze(times: TimeReader, settings: TableSettings) -> tuple[int, int]:
    """Return the two in seconds: the one from time 0, and the other from then."""
    if settings.freeze is not None and settings.previous is None:
        raise InputError("--freeze needs the plan whose orders are to stay. Give it with --previous FILE")
    found = [0, 0]
    for k, name in enumerate(("now", "freeze")):
        try:
            if (given := getattr(settings, name)) is not None and name == "now":
                found[k] = span.first if (span := times.moment(given, _flag(name, settings))) else 0
            elif given is not None:
                found[k] = times.length(_flag(name, settings), given, NumberReader([given], "."))
        except (ValueError, OverflowError) as failure:
            raise InputError(f"--{name}: {failure}") from None
    return max(found[0], 0), found[1]


def _previous_rows(given: object, times: TimeReader, tick: int) -> tuple[list[PlanRow], list[PlanRow], str]:
    """Return a plan's rows, those of the orders that were done before it, and its name."""
    origin = "the previous result"
    if isinstance(given, str | os.PathLike) and is_result(source := Source.open(given)):
        given, origin = read_result_file(source), str(source.path)
    if isinstance(given, Result):
        rows = [row for row in given.stats.get(DONE) or () if isinstance(row, dict)]
        done = [PlanRow(str(row.get("job")), text_of(row.get("line")), None, None, row) for row in rows]
        return result_rows(given, tick), done, origin
    if isinstance(given, str | os.PathLike):
        grids = grids_of(source)
        if not source.is_workbook and (path := beside(source.path, DONE)).is_file():
            grids.append(replace(grids_of(Source.open(path))[0], name=DONE))
    elif isinstance(given, list) and given and all(isinstance(each, Grid) for each in given):
        grids = given
    elif hasattr(given, "columns"):
        grids = [frame_grid(given, "the previous plan's frame")]
    else:
        raise InputError(
            f"the previous plan must be a file, a result or a DataFrame, not a {type(given).__name__}"
        )
    plan = plan_grid(grids)
    done = [row for grid in grids if grid.name == DONE for row in plan_rows(plan_table(grid), times.clock)]
    return plan_rows(plan_table(plan), times.clock), done, plan.origin


def read_progress(
    table: Table,
    statuses: Mapping[str, Status | None],
    lines: list[str],
    times: TimeReader,
    settings: TableSettings,
    tick: int,
) -> Progress:
    """Return how far the previous plan has got. A result's times count `tick` seconds."""
    now, freeze = now_and_freeze(times, settings)
    if settings.previous is None:
        return Progress(now)
    rows, done, origin = _previous_rows(settings.previous, times, tick)
    # An order's id gains or loses its position as other rows of the same order come and go.
    plain, positions = table.fields["id"].texts, table.fields.get("position")
    joined = [f"{a}/{b}" for a, b in zip(plain, positions.texts, strict=True)] if positions else plain
    aliases = dict(zip(joined, statuses, strict=True))
    aliases |= {name.lstrip("0"): name for name in statuses if name.isdigit()}  # a spreadsheet drops zeros
    rows, done = (
        [row if row.job in statuses else row._replace(job=aliases.get(row.job, row.job)) for row in each]
        for each in (rows, done)
    )
    progress = progress_of(rows, origin, statuses, lines, now, freeze, done)
    for row in progress.rows.values():
        times.counted(row.start or 0)
    return progress


def last_cells(row: PlanRow, everyone: Table, ids: list[str]) -> dict[int, str]:
    """Return a done order's cells by their columns' indices: from the file, or else from the plan."""
    if row.job in ids:
        return {column.index: column.texts[ids.index(row.job)] for column in everyone.columns}
    titles = {
        everyone.fields[name].index: title
        for name, title in (("id", "job"), ("family", "family"))
        if name in everyone.fields
    }
    cells = {"job": row.job, **row.cells}
    return {
        c.index: text_of(cells.get(titles.get(c.index, c.title), cells.get(f"order's {c.title}")))
        for c in everyone.columns
    }


def hold_in_place(works: Works, progress: Progress, ids: list[str]) -> tuple[frozenset[int], list[str]]:
    """Fix the running and the frozen orders. Return those, and warnings on any that could not stay put."""
    tick, position = UNITS[works.clock.tick], {name: j for j, name in enumerate(ids)}
    sequences: dict[int, list[tuple[int, int]]] = {}
    warnings = []
    for m, line in enumerate(works.lines):
        held = [progress.running[line.name]] if line.name in progress.running else []
        held += [(name, progress.rows[name].start or 0) for name in progress.frozen.get(line.name, ())]
        for k, (name, start) in enumerate(held):
            order, is_running = works.orders[j := position[name]], k == 0 and line.name in progress.running
            if line.name not in order.durations:
                warnings.append(f"order {name} can no longer run on {line.name}, so it is planned afresh")
            elif is_running or order.start is None:
                if is_running:
                    works.keep_running(m, j, start // tick)
                sequences.setdefault(m, []).append((j, start // tick))
        if (coming := progress.next_up.get(line.name)) and line.available * tick <= progress.now:
            works.credit_changeover(m, position[coming], (progress.rows[coming].start or 0) // tick)
    if sequences and (delayed := works.freeze(sequences, progress.now // tick)):
        names = listed([ids[j] for j in delayed])
        warnings.append(
            f"frozen order(s) {names} cannot start as planned. They keep their line and sequence, "
            "and start as soon as they can"
        )
    return frozenset(j for sequence in sequences.values() for j, _ in sequence), warnings


def previous_of(
    progress: Progress, ids: list[str], in_file: set[str], frozen: frozenset[int], tick: int
) -> Previous:
    """Return what the new plan is to be compared with."""
    placed = {
        j: Placement(
            row.line,
            (row.start or 0) // tick,
            (row.end or 0) // tick,
            None if row.lateness is None else row.lateness > 0,
        )
        for j, name in enumerate(ids)
        if (row := progress.rows.get(name))
    }
    finished = [
        {"job": row.job, "line": row.line}
        | {
            t: text_of(cell)
            for t, cell in row.cells.items()
            if t == "family" or base_title(t) not in PLAN_TITLES
        }
        for row in progress.finished
        if row.job in in_file or row is progress.last.get(row.line or "")
    ]
    return Previous(placed, progress.done, progress.now // tick, frozen, finished)
