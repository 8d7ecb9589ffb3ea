"""Reads every column of times as exact seconds from time 0, and chooses the instance's clock."""

import re
from collections.abc import Iterable, Mapping
from datetime import datetime, time, timedelta
from fractions import Fraction

from ...core.errors import InputError
from ...core.records import shown
from .book import Clock
from .columns import Column, parsed_title
from .dates import ORDERS, DateReader, Moment, looks_like_date, time_of_day
from .grids import Cell, text_of
from .settings import TableSettings
from .values import UNIT_WORDS, UNITS, NumberReader

MOMENTS = ("release", "due_from", "due")

_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_UNIX_EPOCH = datetime(1970, 1, 1)
_DAY = UNITS["d"]


class TimeReader:
    def __init__(self, fields: Mapping[str, Column], numbers: NumberReader, settings: TableSettings) -> None:
        self._numbers, self._settings = numbers, settings
        self._moments = [fields[name] for name in MOMENTS if name in fields]
        cells = [cell for column in self._moments for cell in column.cells]
        self.start = self._start(cells)
        self._dates = DateReader(map(self._as_date, cells), settings.date_order, self.start)
        self._zone = self.start and self.start.tzinfo
        lengths = fields["processing_time"]
        # With no calendar, the processing times' unit is the table's. With one, it is minutes.
        self.unit: str = settings.unit or (None if self.start else lengths.unit) or "min"
        self.named_unit = bool(settings.unit or self.start or lengths.unit)
        self._bare_is_clear = bool(settings.unit) or self.unit == "min"
        self._finest = self.unit
        self.how: dict[int, str] = {}
        """How a column was read, by its `id`."""

    def _start(self, others: list[Cell]) -> datetime | None:
        if (given := self._settings.start) is None:
            return None
        try:
            return DateReader([given, *others], self._settings.date_order).read(given).at
        except (ValueError, OverflowError) as failure:
            raise InputError(f"--start: {failure}") from None

    def lengths(self, column: Column, numbers: NumberReader | None = None) -> list[Fraction | None]:
        return column.converted(lambda cell: self.length(column, cell, numbers or self._numbers))

    def length(self, column: Column, cell: Cell, numbers: NumberReader, signed: bool = False) -> Fraction:
        if (seconds := numbers.seconds(cell)) is not None:
            self.named_unit = True
            self.how[id(column)] = "hours:minutes" if ":" in str(cell) else "the unit in each cell"
        else:
            seconds = numbers.read(cell) * UNITS[self._bare_unit(column, cell)]
        if seconds < 0 and not signed:
            raise ValueError(f"{text_of(cell)} is negative")
        return self._counted(seconds, cell)

    def _bare_unit(self, column: Column, cell: Cell) -> str:
        remark = parsed_title(column.title).remark
        if not column.unit and not self._settings.unit:
            if remark:
                raise ValueError(
                    f"{remark!r} is not a unit that we know. Give one with --unit s, min, h or d"
                )
            if cell not in (0, "0") and not self._bare_is_clear:
                raise ValueError(
                    f"{text_of(cell)} has no unit, and the processing times are in {UNIT_WORDS[self.unit]}s. "
                    f"Put its unit in the title, or give --unit {self.unit} or --unit min"
                )
        unit = column.unit or self.unit
        self.named_unit |= bool(column.unit)
        self.how.setdefault(id(column), f"{UNIT_WORDS[unit]}s")
        return unit

    def _counted(self, seconds: Fraction, cell: Cell) -> Fraction:
        if seconds.denominator != 1:
            raise ValueError(f"{shown(cell)} is fractional: times must be whole seconds, and none is rounded")
        if seconds % UNITS[self._finest]:
            self._finest = "s" if seconds % UNITS["min"] else "min"
        return seconds

    def moments(self, column: Column, field: str) -> list[tuple[Fraction, Fraction] | None]:
        """Return the first and last second that each cell stands for: they differ for a day with no hour."""
        if not self.is_calendar(column):
            self._refuse_disguised_dates(column)
            seconds = column.converted(lambda cell: self.length(column, cell, self._numbers, signed=True))
            return [None if each is None else (each, each) for each in seconds]
        spans = column.converted(lambda cell: self._span(cell, field))
        how = "dates" + (f", {ORDERS[self._dates.orders[0]]}" if self._dates.order_mattered else "")
        if field == "due" and any(span and span[0] != span[1] for span in spans):
            how += "; with no hour, any time that day is on time (--due-time sets one)"
        self.how[id(column)] = how
        return spans

    def is_calendar(self, column: Column) -> bool:
        return any(looks_like_date(self._as_date(cell)) for cell in column.cells)

    def _as_date(self, cell: Cell) -> Cell:
        """Turn numbers into dates: serial ones if asked, and 20270104 if that is near the start's year."""
        if self._settings.date_order == "serial" and re.fullmatch(r"[0-9]{5,10}([.,][0-9]+)?", text_of(cell)):
            number = float(text_of(cell).replace(",", "."))
            if number >= 10**6:
                return _UNIX_EPOCH + timedelta(seconds=number)
            day = _SPREADSHEET_EPOCH + timedelta(days=number)
            return day.date() if number.is_integer() else day
        compact = self.start and re.fullmatch(r"([0-9]{4})([01][0-9])([0-3][0-9])", text_of(cell))
        if self.start and compact and abs(int(compact[1]) - self.start.year) <= 10:
            return "-".join(compact.groups())
        return cell

    def _span(self, cell: Cell, field: str) -> tuple[Fraction, Fraction]:
        if self.start is None:
            raise ValueError(
                f'{shown(cell)} is a date. Say when the plan begins, as in --start "2027-01-04 06:00"'
                if looks_like_date(cell)
                else f"{shown(cell)} is not a date, as others in this column are"
            )
        moment = self._dates.read(self._as_date(cell))
        seconds = Fraction(
            (self._wall_time(moment) - self.start.replace(tzinfo=None)) // timedelta(seconds=1)
        )
        if moment.has_time or field != "due":
            return (self._counted(seconds, cell),) * 2
        if self._settings.due_time is None:
            return self._counted(seconds, cell), self._counted(seconds + _DAY, cell)
        try:
            hour = time_of_day(str(self._settings.due_time))
        except ValueError as failure:
            raise ValueError(f"--due-time: {failure}") from None
        return (self._counted(seconds + hour // timedelta(seconds=1), cell),) * 2

    def _wall_time(self, moment: Moment) -> datetime:
        at = moment.at
        if at.tzinfo is None:
            return at
        self._zone = self._zone or at.tzinfo
        if self.start and not self.start.tzinfo and at.astimezone(self._zone).utcoffset() != at.utcoffset():
            raise ValueError(
                'the dates are in different time zones. Give --start one, as in "2027-01-04 06:00+01:00"'
            )
        return at.astimezone(self._zone).replace(tzinfo=None)

    def _refuse_disguised_dates(self, column: Column) -> None:
        if self.start is None or column.unit or self._settings.unit:
            return
        start = self.start.replace(tzinfo=None)
        today, stamp = (start - _SPREADSHEET_EPOCH).days, (start - _UNIX_EPOCH).total_seconds()
        filled = [
            (line, cell) for line, cell in zip(column.lines, column.cells, strict=True) if cell is not None
        ]
        for line, cell in filled:
            if isinstance(cell, time) or ":" in str(cell):
                raise column.error(
                    f"{cell} has no date. Add one, or for a time since the start give --unit", line
                )
        numbers = [n for n in column.converted(self._bare_number) if n is not None]
        if numbers and (_all_near(numbers, today, 400) or _all_near(numbers, stamp, 400 * _DAY)):
            raise column.error(
                f"{filled[0][1]} could be a date that lost its format, or minutes from the start. "
                "Say which, with --date-order serial or --unit min",
                filled[0][0],
            )

    def _bare_number(self, cell: Cell) -> Fraction | None:
        return self._numbers.read(cell) if self._numbers.seconds(cell) is None else None

    @property
    def clock(self) -> Clock:
        """The clock in whose ticks all the times read so far are whole."""
        return Clock(self._finest, self.unit, self.start)


def _all_near(numbers: Iterable[Fraction], centre: float, reach: float) -> bool:
    return all(abs(number - centre) < reach for number in numbers)
