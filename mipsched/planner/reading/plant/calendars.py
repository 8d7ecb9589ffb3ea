"""Gives each line and crew its working hours, from the rows of shifts, breaks and downtime."""

import re
from collections.abc import Collection, Mapping, Sequence
from datetime import date, timedelta

from ....core.errors import unknown_name
from ....core.records import shown
from ....files.grids import folded, key_of
from ...model.account import Account
from ...model.calendars import Shift, Stretch, WorkingHours
from ..settings import TableSettings
from ..tables.columns import Table
from ..tables.times import TimeReader
from .downtime import Stop, read_downtime
from .lines import LineNames
from .shifts import CalendarRow, shift_rows

_ALWAYS = re.compile(r"24 ?[/x] ?7|24 ?h(ours)?|always|continuous|round the clock|none")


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
        self._tables, self._names, self._times, self._account = tables, names, times, account
        self._rows, self._downtime, self._asked = list[CalendarRow](), list[Stop](), set[str]()
        for role in filter(tables.get, ("shifts", "breaks")):
            self._rows += shift_rows(tables[role], names, times, settings, account)
        if "downtime" in tables:
            weekly, self._downtime = read_downtime(tables["downtime"], names, times, settings, account)
            self._rows += weekly
        self._calendars = {row.calendar: None for row in self._rows if row.calendar}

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
        return self._hours(f"crew {crew}", [*rows, CalendarRow(0, [], "", list(shifts))], away)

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

    def _hours(self, owner: str, rows: list[CalendarRow], downtime: list[Stretch]) -> WorkingHours:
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
