"""The tables of shifts, breaks and downtime."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from typing import NamedTuple

from ....core.errors import unknown_name
from ....core.records import shown
from ....files.grids import Cell, folded, key_of, text_of
from ....files.written_numbers import UNITS
from ...model.account import Account
from ...model.calendars import Shift, Stretch, WorkingHours
from ..cells.dates import SAY_START, joined_moment, looks_like_date
from ..cells.hours import HourReader, is_break, is_closed, ranges_in
from ..cells.weekdays import DayReader, weekday_named
from ..cells.yes_no import is_yes_or_no, yes_or_no
from ..settings import TableSettings
from ..tables.columns import Column, Table
from ..tables.times import TimeReader
from .lines import LineNames

_DAY = UNITS["d"]
_LONGEST_BREAK = 90 * 60
"""A row no longer than this, inside another shift, may well be a break."""
_ALWAYS = re.compile(r"24 ?[/x] ?7|24 ?h(ours)?|always|continuous|round the clock|none")
_NO_END = re.compile(r"open|tbd|tba|unknown|\?+|-|until further notice|offen|bis auf weiteres")


class _Row(NamedTuple):
    """A row with no lines and no calendar holds for all."""

    number: int
    lines: list[str]
    calendar: str
    shifts: list[Shift]
    is_break: bool = False


class ShiftReader:
    """Reads the hours in each row of a table, in whichever way it gives them."""

    def __init__(self, table: Table, times: TimeReader, settings: TableSettings, account: Account) -> None:
        self._table, self._times = table, times
        self.weekdays = _weekday_columns(table)
        cells = [
            cell
            for name in ("from", "to", "break_from", "break_to")
            for cell in table.values(name, lambda c: c)
        ]
        for column in filter(None, (table.fields.get("hours"), *self.weekdays)):
            cells += (end for cell in column.filled for pair in ranges_in(cell) for end in pair)
        self._hours = HourReader(
            (cell for cell in cells if not looks_like_date(cell, surely=True)), settings.clock_times
        )
        if self._hours.style:
            example = "12.5 is 12:30" if self._hours.style == "decimal" else "12.30 is 12:30"
            account.remarks.append(f"in {table.grid.origin}, {example}")
        if times.start is None:
            raise table.grid.error("shifts need a calendar. Say when the plan begins", None, SAY_START)

    def hour(self, cell: Cell) -> int:
        return self._times.counted(self._hours.read(cell))

    def _pairs(self, first: str, last: str) -> list[list[tuple[int, int]]]:
        table = self._table
        if first in table.fields and table.fields[first].holds_dates:
            cause = "expected a time of day. Put a shift's days or date in a column Days"
            raise table.fields[first].error(cause, table.lines[0])
        begins, ends = (
            table.values(
                name,
                lambda cell: (
                    None if isinstance(cell, str) and cell != "0" and is_closed(cell) else self.hour(cell)
                ),
            )
            for name in (first, last)
        )
        for row, begin, end in zip(table.lines, begins, ends, strict=True):
            if (begin is None) != (end is None):
                raise table.require(last if end is None else first).error("the cell is empty", row)
        return [[] if a is None or b is None else [(a, b)] for a, b in zip(begins, ends, strict=True)]

    def _ranges(self, cell: Cell) -> list[tuple[int, int]] | None:
        """Return a cell's own hours, or None if it only says that the row's hold."""
        if is_closed(cell) or is_yes_or_no(cell):
            return None if not is_closed(cell) and yes_or_no(cell) else []
        if not (pairs := ranges_in(cell)):
            raise ValueError(f"expected hours such as 06:00-14:00, found {shown(cell)}")
        return [(self.hour(begin), self.hour(end)) for begin, end in pairs]

    def days(self, column: Column | None) -> list[list[int | date] | None]:
        if column is None:
            return [None] * len(self._table.lines)
        reader = DayReader([cell for cell in column.filled if not looks_like_date(cell, surely=True)])
        return column.converted(
            lambda cell: [day] if (day := self._date(cell, column)) else [*reader.read(cell)]
        )

    def _date(self, cell: Cell, column: Column) -> date | None:
        span = self._times.moment(cell, column, until=True) if looks_like_date(cell, surely=True) else None
        return span and self._times.clock.wall_time(span.first).date()

    def _validity(self, name: str) -> list[date | None]:
        column = self._table.fields.get(name)

        def read(cell: Cell) -> date | None:
            assert column is not None
            span = self._times.moment(cell, column)
            return span and self._times.clock.wall_time(span.first).date()

        return self._table.values(name, read)

    def rows(self) -> Iterator[tuple[list[Shift], list[Shift]]]:
        """Yield each row's shifts, and the breaks in its own columns. 00:00 to 00:00 has no length yet."""
        table = self._table
        if "hours" not in table.fields and not self.weekdays:
            table.require("from")
        usual = [
            a + (b or [])
            for a, b in zip(self._pairs("from", "to"), table.values("hours", self._ranges), strict=True)
        ]
        by_day = {day: column.converted(self._ranges) for column, day in self.weekdays.items()}
        breaks, valid = (
            self._pairs("break_from", "break_to"),
            zip(*map(self._validity, ("valid_from", "valid_to")), strict=True),
        )
        for k, (days, dates) in enumerate(zip(self.days(table.fields.get("days")), valid, strict=True)):
            hours: dict[int | date, list[tuple[int, int]]] = dict.fromkeys(days or range(7), usual[k])
            if by_day:
                hours = {}
                for column, day in self.weekdays.items():
                    if (own := by_day[day][k]) is None and column.cells[k] is not None and not usual[k]:
                        raise column.error("say from when to when, as in 06:00-14:00", table.lines[k])
                    hours[day] = (usual[k] if own is None else own) if column.cells[k] is not None else []
            shifts = [
                Shift(day, a, 0 if a == b == 0 else (b - a) % _DAY or _DAY, *dates)
                for day, pairs in hours.items()
                for a, b in pairs
            ]
            # A night shift's break after midnight falls on the next day.
            yield (
                shifts,
                [
                    shift._replace(begins=shift.begins + (a - shift.begins) % _DAY, length=(b - a) % _DAY)
                    for shift in shifts
                    for a, b in breaks[k]
                ],
            )


def _weekday_columns(table: Table) -> dict[Column, int]:
    titled = [
        column for column in table.others if weekday_named(column.title) is not None and not column.ignored
    ]
    reader = DayReader([column.title for column in titled])
    return {column: reader.read(column.title)[0] for column in titled} if len(titled) > 1 else {}


class Calendars:
    """The working hours of each line, and of each named calendar."""

    def __init__(
        self,
        tables: Mapping[str, Table],
        names: LineNames,
        times: TimeReader,
        settings: TableSettings,
        account: Account,
    ) -> None:
        self._tables, self._names, self._times, self._settings, self._account = (
            tables,
            names,
            times,
            settings,
            account,
        )
        self._rows: list[_Row] = []
        self._downtime: list[tuple[list[str], str, str, Stretch]] = []
        """With its lines, calendar and crew."""
        self._asked: set[str] = set()
        for role in filter(tables.get, ("shifts", "breaks")):
            self._rows += self._shift_rows(tables[role], role == "breaks")
        if "downtime" in tables:
            self._read_downtime(tables["downtime"])
        self._calendars = {row.calendar: None for row in self._rows if row.calendar}

    def _owners(self, table: Table) -> Iterator[tuple[int, list[str], str]]:
        lines = self._names.lines_in(table.fields.get("line"), len(table.lines))
        return zip(table.lines, lines, map(key_of, table.texts("calendar")), strict=True)

    def _shift_rows(self, table: Table, are_breaks: bool) -> list[_Row]:
        reader = ShiftReader(table, self._times, self._settings, self._account)
        rows: list[_Row] = []
        unmarked: list[_Row] = []
        table.used.update(dict.fromkeys(reader.weekdays, "the hours on that day"))
        names = [c for c in table.others if not c.ignored and any(map(is_break, set(c.filled)))]
        table.used.update(dict.fromkeys(names, "tells breaks from shifts"))
        for k, ((shifts, breaks), owner, said) in enumerate(
            zip(reader.rows(), self._owners(table), _kinds(table), strict=True)
        ):
            is_a_break = are_breaks or (
                any(is_break(column.cells[k]) for column in names) if said is None else said == "break"
            )
            if said != "off":
                rows += _Row(*owner, shifts, is_a_break), _Row(*owner, breaks, True)
                unmarked += [rows[-2]] * (said is None and not is_a_break)
        working = [row for row in rows if not row.is_break]
        for row in unmarked:
            _refuse_if_a_break(table, row, working)
        return [self._with_whole_days(table, row, working) for row in rows]

    def _with_whole_days(self, table: Table, row: _Row, working: list[_Row]) -> _Row:
        """00:00 to 00:00 is the whole day, but beside ordinary shifts it is how systems write a
        closed one."""
        if all(shift.length for shift in row.shifts):
            return row
        beside = [shift for other in working if other[1:3] == row[1:3] for shift in other.shifts]
        days, empty = (
            {s.day for s in beside if bool(s.length) is has_length} for has_length in (True, False)
        )
        if not days or row.is_break:
            return row._replace(shifts=[shift._replace(length=shift.length or _DAY) for shift in row.shifts])
        if len(empty - {5, 6}) >= len(days):
            cause = (
                "00:00 to 00:00 could be a whole day or a closed one. Write 24:00 as its end, or delete "
                "the row"
            )
            raise table.grid.error(cause, row.number)
        self._account.remarks.append(table.grid.doubt("00:00 to 00:00 is a day with no work", row.number))
        return row._replace(shifts=[shift for shift in row.shifts if shift.length])

    def _read_downtime(self, table: Table) -> None:
        times, day, fields = self._times, table.fields.get("date"), table.fields
        is_weekly = [
            isinstance(c, str) and not looks_like_date(c) for c in table.values("date", lambda cell: cell)
        ]
        lengths = (
            times.lengths(fields["duration"], table.numbers(self._settings))
            if "duration" in fields
            else [None] * len(is_weekly)
        )
        owners, crews = list(self._owners(table)), table.texts("crew")
        if weekly := [k for k, each in enumerate(is_weekly) if each]:
            part = table.selected(weekly)
            reader = ShiftReader(part, times, self._settings, self._account)
            hours = (part.values(name, reader.hour) for name in ("from", "to"))
            for k, days, begin, end in zip(weekly, reader.days(part.fields["date"]), *hours, strict=True):
                row, lines, calendar = owners[k]
                if crews[k] or (begin is not None and end is None and not lengths[k]):
                    raise table.grid.error(
                        "weekly downtime is a line's, and needs an end or a duration", table.lines[k]
                    )
                length = (
                    _DAY
                    if begin is None
                    else lengths[k] or 0
                    if end is None
                    else (end - begin) % _DAY or _DAY
                )
                self._rows.append(
                    _Row(row, lines, calendar, [Shift(each, begin or 0, length) for each in days or ()], True)
                )
        if not (dated := [k for k, each in enumerate(is_weekly) if not each]):
            return
        part = table.selected(dated)
        day, begins = (
            part.fields.get("date"),
            part.fields.get("from") or part.fields.get("date") or part.require("from"),
        )
        ends = part.fields.get("to") or replace(begins, cells=[None] * len(dated))
        said = ends.cells
        ends = replace(
            ends, cells=[None if _NO_END.fullmatch(folded(text_of(cell))) else cell for cell in said]
        )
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
                self._account.remarks.append(
                    table.grid.doubt("with no end, it lasts until further notice", row)
                )
            if stop is not None and stop < first.first:
                raise ends.error("it ends before it begins", row)
            self._downtime.append((lines, calendar, key_of(crews[k]), (first.first, stop)))

    def _require_known(self, calendar: str, owner: str, table: Table) -> None:
        self._asked.add(key_of(calendar))
        if calendar and key_of(calendar) not in self._calendars and not _ALWAYS.fullmatch(folded(calendar)):
            cause = unknown_name("calendar", calendar, self._calendars)
            raise table.fields["calendar"].error(f"the shifts give no hours for {owner}: {cause}")

    def of_crew(self, crew: str, calendar: str, shifts: Sequence[Shift]) -> WorkingHours:
        """A crew with no calendar and no hours of its own is there whenever a line works."""
        self._require_known(calendar, f"crew {crew}", self._tables["crews"])
        rows = [row for row in self._rows if row.calendar and row.calendar == key_of(calendar)]
        away = [
            stretch
            for _, its, who, stretch in self._downtime
            if who == key_of(crew) or (its and its == key_of(calendar))
        ]
        return self._hours(f"crew {crew}", [*rows, _Row(0, [], "", list(shifts))], away)

    def of_lines(
        self, calendars: Mapping[str, str], outside: Collection[str] = ()
    ) -> dict[str, WorkingHours]:
        """Return each line's hours, given its calendar's name. Ask for the crews' first.

        Those that are `outside`, at another firm, keep only the hours that name them.
        """
        spare = [name for name in self._calendars if name not in self._asked and not self._names.knows(name)]
        spare = [name for name in spare if any(row.calendar == name and not row.lines for row in self._rows)]
        found = {}
        for line, calendar in calendars.items():
            calendar = calendar or "24/7" * (line in outside and key_of(line) not in self._calendars)
            if calendar and not _ALWAYS.fullmatch(folded(calendar)):
                self._require_known(calendar, f"line {line}", self._tables["lines"])
            own = key_of(calendar) or (key_of(line) if key_of(line) in self._calendars else "")
            if (
                not own
                and spare
                and not any(
                    not r.is_break and (line in r.lines or not (r.lines or r.calendar)) for r in self._rows
                )
            ):
                if len(spare) > 1:
                    cause = (
                        f"nothing says which calendar {shown(line)} keeps. Add a column Calendar to the "
                        "table of lines"
                    )
                    raise (
                        (self._tables.get("shifts") or self._tables["breaks"]).fields["calendar"].error(cause)
                    )
                own = spare[0]
            is_apart = own not in self._calendars and bool(_ALWAYS.fullmatch(own))
            rows = [
                row
                for row in self._rows
                if (
                    line in row.lines
                    if row.lines
                    else row.calendar == own or (row.is_break and not (row.calendar or is_apart))
                )
            ]
            stops = [
                s
                for lines, its, crew, s in self._downtime
                if not crew and (line in lines if lines else its in ("", own))
            ]
            found[line] = hours = self._hours(f"line {shown(line)}", rows, stops)
            if not hours.shifts and "shifts" in self._tables and not _ALWAYS.fullmatch(folded(calendar)):
                self._doubt(f"line {shown(line)} has no shift, so it works round the clock")
        return found

    def _doubt(self, cause: str) -> None:
        self._account.doubts.append(
            self._tables.get("shifts", next(iter(self._tables.values()))).grid.doubt(cause)
        )

    def _hours(self, owner: str, rows: list[_Row], downtime: list[Stretch]) -> WorkingHours:
        shifts, breaks = (
            [s for row in rows if row.is_break is kind for s in row.shifts] for kind in (False, True)
        )
        weekly = [shift for shift in shifts if not isinstance(shift.day, date)]
        if shifts and not weekly:
            self._doubt(
                f"the shifts of {owner} are all by date. Past the last one they are taken to repeat "
                "week by week"
            )
        elif weekly and all(shift.valid_to for shift in weekly):
            last = max(shift.valid_to or date.max for shift in weekly)
            shifts, breaks = (
                [s._replace(valid_to=None) if s.valid_to == last else s for s in each]
                for each in (shifts, breaks)
            )
            if last < self._times.clock.wall_time(0).date() + timedelta(weeks=8):
                self._doubt(f"{owner} has no shifts after {last}. Its last ones are taken to go on")
        return WorkingHours(shifts, downtime, breaks)


def _kinds(table: Table) -> list[str | None]:
    """Return what each row says that it is: `work`, `break`, or `off` for one that does not hold."""
    column = table.fields.get("type")
    asks_if_break = column is not None and is_break(column.title)

    def kind(cell: Cell) -> str:
        if is_yes_or_no(cell):
            return (
                ("break" if yes_or_no(cell) else "work")
                if asks_if_break
                else "work"
                if yes_or_no(cell)
                else "off"
            )
        return "break" if is_break(cell) else "off" if is_closed(cell) else "work"

    return table.values("type", kind)


def _refuse_if_a_break(table: Table, row: _Row, working: list[_Row]) -> None:
    for own in (shift for shift in row.shifts if 0 < shift.length <= _LONGEST_BREAK):
        for other in (other for other in working if other[1:3] in (row[1:3], ([], ""))):
            for shift in other.shifts:
                is_inside = (
                    shift.begins < own.begins and own.begins + own.length < shift.begins + shift.length
                )
                if shift.day == own.day and is_inside:
                    cause = (
                        f"it lies inside the shift of {table.grid.noun} {other.number}, so it may be a break"
                    )
                    raise table.grid.error(f"{cause}. Add a column Type that says Work or Break", row.number)
