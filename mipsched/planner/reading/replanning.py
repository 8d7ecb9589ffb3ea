"""Reads the present: `--now`, `--freeze`, and the plan to go on from."""

import os
from collections.abc import Callable
from dataclasses import replace

from ...core.errors import InputError
from ...core.result import Result
from ...files.doubts import Question, doubt_of, such_as
from ...files.grids import Grid, frame_grid, text_of
from ...files.results import is_result, read_result_file
from ...files.source import Source
from ...files.written_numbers import NumberReader
from ..model.book import DONE
from ..model.clock import Clock
from ..model.plant import EarlierPlan, PlanRow, Present
from ..writing.plan_files import beside
from .plan_rows import durations_in, plan_grid, plan_rows, plan_table, result_rows
from .settings import TableSettings
from .sheets import grids_of
from .tables.columns import Column
from .tables.times import TimeReader


def _flag(name: str, settings: TableSettings) -> Column:
    return Column(Grid(f"--{name}", []), 0, "", [], [getattr(settings, name)])


def read_present(times: TimeReader, settings: TableSettings, result_tick: Callable[[], int]) -> Present:
    """`result_tick` gives the seconds in a unit of time of the earlier plan, should that be a result."""
    if settings.freeze is not None and settings.previous is None:
        raise Question(
            "it needs the plan whose orders are to stay", such_as("previous", "FILE"), setting="freeze"
        )
    found = [0, 0]
    for k, name in enumerate(("now", "freeze")):
        try:
            if (given := getattr(settings, name)) is not None and name == "now":
                found[k] = span.first if (span := times.moment(given, _flag(name, settings))) else 0
            elif given is not None:
                found[k] = times.length(_flag(name, settings), given, NumberReader([given], "."))
        except (ValueError, OverflowError) as failure:
            raise Question(doubt_of(failure, setting=name)) from None
    plan = None if settings.previous is None else earlier_plan(settings.previous, times.clock, result_tick)
    return Present(max(found[0], 0), found[1], plan, settings.progress_by == "plan")


def earlier_plan(given: object, clock: Clock, result_tick: Callable[[], int]) -> EarlierPlan:
    """Return the plan in a file, a result, a frame or some grids."""
    origin = "the previous result"
    if isinstance(given, str | os.PathLike) and is_result(source := Source.open(given)):
        given, origin = read_result_file(source), str(source.path)
    if isinstance(given, Result):
        stored = [row for row in given.stats.get(DONE) or () if isinstance(row, dict)]
        done = [PlanRow(str(row.get("job")), text_of(row.get("line")), None, None, row) for row in stored]
        return EarlierPlan(origin, result_rows(given, clock, result_tick), done)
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
    done = [row for grid in grids if grid.name == DONE for row in plan_rows(plan_table(grid), clock)]
    rows = plan_rows(plan_table(plan), clock, durations_in(grids)) if plan.rows[1:] else []
    return EarlierPlan(plan.origin, rows, done)
