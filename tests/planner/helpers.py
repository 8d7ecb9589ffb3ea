"""Looks at instances and plans in a planner's terms."""

from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import mipsched
from mipsched.files.grids import text_grid
from mipsched.files.source import Source
from mipsched.files.written_numbers import UNITS
from mipsched.planner.planning.floor import floor_of
from mipsched.planner.reading.table_format import read_grids
from mipsched.planner.reading.tables.meanings import is_title
from mipsched.planner.writing.plan_sheets import plan_sheet
from mipsched.single_machine.instance import START

MONDAY = datetime(2028, 5, 8, 6)


def at(day, hour, minute=0):
    """Return a time of the week that begins on MONDAY, which is day 0."""
    return MONDAY.replace(hour=0) + timedelta(days=day, hours=hour, minutes=minute)


def in_minutes(instance, ticks):
    return int(ticks) * UNITS[instance.book.clock.tick] / 60


def minutes(instance, line=0):
    """Return each order's duration on a line that can run it."""
    floor = floor_of(instance)
    lengths = zip(instance.jobs, floor.length[line], floor.runs[line], strict=True)
    return {job.id: in_minutes(instance, length) for job, length, runs in lengths if runs}


def moments(instance, field):
    values = (getattr(job, field) for job in instance.jobs)
    return [value if value is None else instance.book.clock.moment(value) for value in values]


def changeover(instance, before, after, line=0):
    """Return the minutes between two orders, or None if the one may not follow the other."""
    first = START if before is None else instance.position[before]
    ticks = floor_of(instance).changeovers(line, first, instance.position[after])[0]
    return in_minutes(instance, ticks) if ticks >= 0 else None


def solved(instance, method="auto"):
    return mipsched.solve(instance, method, time_limit=20, threads=2)


def rows_of(instance, result=None):
    """Return a plan's rows by their ids."""
    sheet = plan_sheet(instance, result or solved(instance))
    return {row[0]: dict(zip(sheet.header, row, strict=True)) for row in sheet.rows}


def warning(instance):
    """Return the only warning."""
    (text,) = instance.warnings
    return text


def end_of_the_only_order(instance):
    floor = floor_of(instance)
    return floor.clock.moment(floor.schedule([floor.timed(0, [0])]).rows[0]["end"])


def grids(**sheets):
    """Return a workbook's sheets from CSV texts. An underscore in a name is a space."""
    sources = {name.replace("_", " "): Source(Path("book"), text.encode()) for name, text in sheets.items()}
    return [
        replace(text_grid(source, is_title), origin=f"sheet {name!r}", name=name)
        for name, source in sources.items()
    ]


def book(given=None, **sheets):
    """Return the instance of such a workbook, with time 0 on MONDAY."""
    return read_grids("book", grids(**sheets), {"start": MONDAY, **(given or {})})


def lines_of(instance, job):
    floor = floor_of(instance)
    return [
        name for name, runs in zip(floor.lines, floor.runs[:, instance.position[job]], strict=True) if runs
    ]
