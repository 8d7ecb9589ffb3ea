"""The hours in a row of shifts, breaks or crews, in whichever way the row gives them."""

from collections.abc import Iterator
from datetime import date

from ....core.records import shown
from ....files.grids import Cell
from ....files.written_numbers import UNITS
from ...model.account import Account
from ...model.calendars import Shift
from ..cells.dates import SAY_START, looks_like_date
from ..cells.hours import HourReader, is_closed, ranges_in
from ..cells.weekdays import DayReader, weekday_named
from ..cells.yes_no import is_yes_or_no, yes_or_no
from ..settings import TableSettings
from ..tables.columns import Column, Table
from ..tables.times import TimeReader

_DAY = UNITS["d"]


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
