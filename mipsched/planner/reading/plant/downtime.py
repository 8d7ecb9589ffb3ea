"""The table of downtime: by dates, by its length, until further notice, or every week."""

import re
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ....core.records import shown
from ....files.grids import folded, key_of, text_of
from ....files.written_numbers import UNITS
from ...model.account import Account
from ...model.calendars import Shift, Stretch
from ..cells.dates import joined_moment, looks_like_date
from ..settings import TableSettings
from ..tables.columns import Table
from ..tables.times import TimeReader
from .lines import LineNames
from .shift_hours import ShiftReader
from .shifts import CalendarRow, owners_in

_DAY = UNITS["d"]
_NO_END = re.compile(r"open|tbd|tba|unknown|\?+|-|until further notice|offen|bis auf weiteres")
_WORK = re.compile(
    r"(extra |additional )?(work(ing)?( ?day| time| hours)?|overtime|open|available)|"
    r"(extra|additional) shift|"
    r"arbeitstag|(sonder|zusatz)schicht|uberstunden"
)


class Stop(NamedTuple):
    """One with no lines, calendar or crew holds for all lines."""

    lines: list[str]
    calendar: str
    crew: str
    stretch: Stretch


def read_downtime(
    table: Table, names: LineNames, times: TimeReader, settings: TableSettings, account: Account
) -> tuple[list[CalendarRow], list[Stop]]:
    """Return the rows that come every week, as breaks, and those with dates."""
    _refuse_if_work(table)
    fields, breaks, stops = table.fields, list[CalendarRow](), list[Stop]()
    is_weekly = [
        isinstance(c, str) and not looks_like_date(c) for c in table.values("date", lambda cell: cell)
    ]
    lengths = (
        times.lengths(fields["duration"], table.numbers(settings))
        if "duration" in fields
        else [None] * len(is_weekly)
    )
    owners, crews = list(owners_in(table, names)), table.texts("crew")
    if weekly := [k for k, each in enumerate(is_weekly) if each]:
        part = table.selected(weekly)
        reader = ShiftReader(part, times, settings, account)
        hours = (part.values(name, reader.hour) for name in ("from", "to"))
        for k, days, begin, end in zip(weekly, reader.days(part.fields["date"]), *hours, strict=True):
            row, lines, calendar = owners[k]
            if crews[k] or (begin is not None and end is None and not lengths[k]):
                raise table.grid.error(
                    "weekly downtime is a line's, and needs an end or a duration", table.lines[k]
                )
            length = (
                _DAY if begin is None else lengths[k] or 0 if end is None else (end - begin) % _DAY or _DAY
            )
            breaks.append(
                CalendarRow(
                    row, lines, calendar, [Shift(each, begin or 0, length) for each in days or ()], True
                )
            )
    if not (dated := [k for k, each in enumerate(is_weekly) if not each]):
        return breaks, stops
    part = table.selected(dated)
    day, begins = (
        part.fields.get("date"),
        part.fields.get("from") or part.fields.get("date") or part.require("from"),
    )
    ends = part.fields.get("to") or replace(begins, cells=[None] * len(dated))
    said = ends.cells
    ends = replace(ends, cells=[None if _NO_END.fullmatch(folded(text_of(cell))) else cell for cell in said])
    if by_hours := day is not None and day is not begins and not begins.holds_dates:
        assert day is not None
        ends = replace(
            ends,
            cells=[
                c if c is None or looks_like_date(c) else joined_moment(d, c)
                for d, c in zip(day.cells, ends.cells, strict=True)
            ],
        )
        begins = replace(begins, cells=list(map(joined_moment, day.cells, begins.cells)))
    begins.require_filled()
    firsts, lasts = (c.converted(partial(times.moment, column=c, until=True)) for c in (begins, ends))
    for k, first, last, cell in zip(dated, firsts, lasts, said, strict=True):
        row, lines, calendar = owners[k]
        if first is None or (last is None and not (lengths[k] or first.day or "to" in fields)):
            raise begins.error("downtime needs a time at which it begins and one at which it ends", row)
        stop: int | None = None
        if last:
            stop = last.last + _DAY * (by_hours and last.last <= first.first)
        elif length := lengths[k]:
            stop = first.first + length
        elif first.day and cell is None:
            stop = first.last
        else:
            account.remarks.append(table.grid.doubt("with no end, it lasts until further notice", row))
        if stop is not None and stop < first.first:
            raise ends.error("it ends before it begins", row)
        stops.append(Stop(lines, calendar, key_of(crews[k]), (first.first, stop)))
    return breaks, stops


def _refuse_if_work(table: Table) -> None:
    """A list of exceptions to a calendar has days that are worked after all."""
    for column in (each for each in table.others if not each.ignored and "statu" not in each.parsed.name):
        for row, text in zip(column.lines, column.texts, strict=True):
            if _WORK.fullmatch(folded(text)):
                cause = (
                    f"{shown(text)} may be work, and not a stop. Put further work in the shifts, by its date"
                )
                raise column.error(cause, row, column.to_ignore("all rows are stops"))
