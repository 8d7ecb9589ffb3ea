"""Reads every column of times as exact seconds from time 0, and chooses the instance's clock."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

from ....core.records import shown
from ....files.doubts import Question, doubt_of, either, such_as
from ....files.grids import Cell, folded, text_of
from ....files.written_numbers import UNIT_WORDS, UNITS, NumberReader
from ...model.account import Account
from ...model.clock import Clock
from ...model.plant import Span
from ...model.rounding import FLOAT_NOISE, whole_seconds
from ..cells.dates import (
    NEVER_FROM_YEAR,
    ORDERS,
    SAY_START,
    DateReader,
    Moment,
    looks_like_date,
    time_of_day,
    week_of,
)
from ..settings import TableSettings
from .columns import Column, Measured
from .disguised_dates import SPREADSHEET_EPOCHS, UNIX_EPOCH, refuse_disguised_dates

MOMENTS = ("release", "due_from", "due", "deadline", "fixed_start")

OTHER_MOMENTS = ("material_date", "actual_start", "actual_end")

SAY_ZONE = such_as("timezone", "Europe/Berlin")

_MOST_SETUP_HOURS = 8
"""If the longest setup is a larger number than this, it is not in hours."""
_MOST_SNAPPED = Fraction(1, 20)
"""Of a length. 0.01 h is more likely 36 seconds than a minute."""
_NO_DATES = re.compile(r"0+([./-]0+){2}( 0+(:0+)+)?|0{8}")


class TimeReader:
    """`other_dates` are cells of other tables, which can show the order of day and month too."""

    def __init__(
        self,
        fields: Mapping[str, Column],
        numbers: NumberReader,
        settings: TableSettings,
        account: Account,
        other_dates: Iterable[Cell] = (),
        has_shifts: bool = False,
    ) -> None:
        self._numbers, self._settings, self._has_shifts = numbers, settings, has_shifts
        cells = [
            *(cell for name in (*MOMENTS, *OTHER_MOMENTS) if name in fields for cell in fields[name].cells),
            *other_dates,
        ]
        self.zone = ZoneInfo(settings.timezone) if settings.timezone else None
        self.start = self._start(cells)
        self._dates = DateReader((self._as_date(cell) for cell in cells), settings.date_order, self.start)
        self._offset = self.start and self.start.tzinfo
        lengths = fields.get("processing_time")
        own_unit = lengths.unit if lengths else None
        # With no calendar, the processing times' unit is the table's. With one, it is minutes.
        self.unit: str = settings.unit or (None if self.start else own_unit) or "min"
        self.named_unit = bool(settings.unit or self.start or own_unit)
        self._unclear_beside = own_unit if not settings.unit and own_unit not in (None, "min") else None
        self._finest = self.unit
        self.how: dict[tuple[str, int], str] = {}
        """How a column was read, by its `key`."""
        self._account = account
        self._rounded: set[tuple[str, int]] = set()

    @property
    def clock(self) -> Clock:
        """The clock in whose ticks all the times read so far are whole."""
        return Clock(self._finest, self.unit, self.start, self.zone)

    def _start(self, others: list[Cell]) -> datetime | None:
        flag, given = "start", self._settings.start
        if given is None and looks_like_date(self._settings.now):
            flag, given = "now", self._settings.now
        if given is None:
            return None
        try:
            start = DateReader([given, *others], self._settings.date_order).read(given).at
            return start.astimezone(self.zone).replace(tzinfo=None) if self.zone and start.tzinfo else start
        except (ValueError, OverflowError) as failure:
            raise Question(doubt_of(failure, setting=flag)) from None

    def counted(self, seconds: int) -> int:
        """Note a time, so that the clock's tick divides it."""
        if seconds % UNITS[self._finest]:
            self._finest = "s" if seconds % UNITS["min"] else "min"
        return seconds

    def lengths(self, column: Column, numbers: NumberReader | None = None) -> list[int | None]:
        """Return a column's lengths of time."""
        return column.converted(lambda cell: self.length(column, cell, numbers or self._numbers))

    def length(self, column: Column, cell: Cell, numbers: NumberReader) -> int:
        """Return a length of time. If it has to be rounded up, the column gets a warning."""
        exact = self.snapped_length(column, cell, numbers)
        whole = self.counted(whole_seconds(exact))
        if whole - exact >= FLOAT_NOISE and column.key not in self._rounded:
            self._rounded.add(column.key)
            text = f"{shown(cell)} is no whole number of seconds. Such times are rounded up to a minute"
            self._account.doubts.append(column.doubt(text))
        return whole

    def snapped_length(self, column: Column, cell: Cell, numbers: NumberReader) -> Fraction:
        """Return a length. One within its last written digit of a whole minute, as 0.67 h, is that minute."""
        exact = self.exact_length(column, cell, numbers)
        if exact < 0:
            raise ValueError(f"{text_of(cell)} is negative")
        if (exact.denominator == 1 and not exact % 60) or self._settings.rounding == "up":
            return exact
        written = text_of(cell.number if isinstance(cell, Measured) else cell)
        if found := re.fullmatch(r"([0-9]*)[.,]([0-9]{2,})(?: ?[a-z]+)?", written.lower()):
            digit, nearest = exact / int(found[1] + found[2]), Fraction(60 * round(exact / 60))
            if abs(nearest - exact) < min(digit, _MOST_SNAPPED * exact):
                return nearest
        return exact

    def exact_length(self, column: Column, cell: Cell, numbers: NumberReader) -> Fraction:
        """Return the seconds in a cell, by its own unit or else by the column's."""
        if isinstance(cell, Measured):
            self.named_unit, self.how[column.key] = True, "the unit beside each cell"
            return numbers.read(cell.number) * _seconds_in(cell.unit or self.unit)
        if (seconds := numbers.seconds(cell)) is None:
            return numbers.read(cell) * _seconds_in(self._bare_unit(column, cell))
        self.named_unit = True
        self.how[column.key] = (
            "hours:minutes" if isinstance(cell, str | time) and ":" in str(cell) else "the unit in each cell"
        )
        return seconds

    def _bare_unit(self, column: Column, cell: Cell) -> str:
        if not column.unit and not self._settings.unit:
            if remark := column.parsed.remark:
                raise Question(
                    f"{remark!r} is not a unit that we know", *either("unit", "s", "min", "h", "d")
                )
            if cell not in (0, "0") and (other := self._unclear_beside) and self.start is None:
                raise _which_unit(text_of(cell), other)
        unit = column.unit or self.unit
        self.named_unit |= bool(column.unit)
        self.how.setdefault(column.key, f"{UNIT_WORDS.get(unit, unit)}s")
        return unit

    def require_clear_unit(self, column: Column, seconds: Iterable[Fraction]) -> None:
        """Under a calendar a bare number is minutes. Beside hours, refuse setups too small to be minutes."""
        other, largest = self._unclear_beside, max(seconds, default=0)
        is_bare = not column.unit and self.how.get(column.key) == "minutes"
        if other and is_bare and 0 < largest <= _MOST_SETUP_HOURS * UNITS["min"]:
            doubt = _which_unit(f"the setup {float(largest) / 60:g}", other).doubt
            raise column.grid.error(doubt.cause, None, *doubt.choices)

    def moments(self, column: Column, until: bool = False) -> list[Span | None]:
        """Return a column's times. Where they say `until` when, a day with no hour lasts to its end."""
        if not self.is_calendar(column):
            self._account.doubts += refuse_disguised_dates(
                column, self.start, self._settings.unit, self._numbers
            )
            return column.converted(lambda cell: self._since_start(column, cell))
        weeks = self._counts_weeks(column)
        spans = column.converted(lambda cell: self._span(cell, until, column, weeks))
        how = "dates" + (f", {ORDERS[self._dates.orders[0]]}" if self._dates.order_mattered else "")
        if weeks:
            how = "calendar weeks"
        elif until and any(span and span.day for span in spans):
            how += "; with no hour, any time that day is on time"
        self.how[column.key] = how
        return spans

    @contextmanager
    def uncounted(self) -> Iterator[None]:
        """Times that are read meanwhile do not make the clock's tick finer."""
        finest = self._finest
        try:
            yield
        finally:
            self._finest = finest

    def peeked(self, cell: Cell, column: Column) -> Span | None:
        """Return a time that plays no part in the plan."""
        with self.uncounted():
            return self.moment(cell, column)

    def moment(self, cell: Cell, column: Column, until: bool = False) -> Span | None:
        """Return one time, whether a date or a length since the start. `column` gives its unit."""
        if looks_like_date(self._as_date(cell, column)):
            return self._span(cell, until, column, due_time=False)
        if self.start and not self._settings.unit and not column.unit:
            raise ValueError(f"expected a date such as 2027-01-04 06:00, found {shown(cell)}")
        return self._since_start(column, cell)

    def is_calendar(self, column: Column) -> bool:
        """Say whether a column holds dates, rather than times since the start."""
        if self._counts_weeks(column):
            return True
        return any(looks_like_date(self._as_date(cell, column)) for cell in dict.fromkeys(column.filled))

    def _counts_weeks(self, column: Column) -> bool:
        """`Due week` and `KW 10` are calendar weeks. `Due (weeks)` counts from the start."""
        if self.start is None or not column.filled or column.given_unit:
            return False
        titled = re.search(r"\b(week|woche|semaine|semana|settimana|kw|cw)\b", folded(column.title))
        try:
            return all(week_of(cell, self.start, bool(titled)) for cell in dict.fromkeys(column.filled))
        except ValueError as failure:
            raise column.error(str(failure)) from None

    def _since_start(self, column: Column, cell: Cell) -> Span:
        seconds = self.exact_length(column, cell, self._numbers)
        if abs(seconds - round(seconds)) >= FLOAT_NOISE:
            raise ValueError(f"{shown(cell)} is fractional: a time since the start must be whole seconds")
        return Span(self.counted(round(seconds)), round(seconds))

    def _as_date(self, cell: Cell, column: Column | None = None) -> Cell:
        """Turn numbers into dates: serial ones if asked, and 20270104 if that is near the start's year."""
        text = text_of(cell)
        if self._settings.date_order == "serial" and re.fullmatch(r"[0-9]{5,10}([.,][0-9]+)?", text):
            number = float(text.replace(",", "."))
            if number >= 10**7:
                return UNIX_EPOCH + timedelta(seconds=number)
            epoch = SPREADSHEET_EPOCHS[bool(column and column.grid.counts_from_1904)]
            day = epoch + timedelta(days=min(number, (date.max - epoch.date()).days))
            return day.date() if number.is_integer() else day
        compact = self.start and re.fullmatch(r"([0-9]{4})([01][0-9])([0-3][0-9])", text)
        if self.start and compact and (abs(int(compact[1]) - self.start.year) <= 10 or compact[1] == "9999"):
            return "-".join(compact.groups())
        return cell

    def _span(
        self, cell: Cell, until: bool, column: Column, weeks: bool = False, due_time: bool = True
    ) -> Span | None:
        if self.start is None:
            if looks_like_date(self._as_date(cell, column)):
                raise Question(f"{shown(cell)} is a date. Say when the plan begins", SAY_START)
            raise ValueError(f"{shown(cell)} is not a date, as others in this column are")
        if _NO_DATES.fullmatch(text_of(cell)):
            return None
        if weeks and (monday := week_of(cell, self.start, bare=True)):
            moment, days = Moment(datetime.combine(monday, time()), False), 7
        else:
            moment, days = self._dates.read(self._as_date(cell, column)), 1
        if moment.at.year >= NEVER_FROM_YEAR:
            return None
        at = self._wall_time(moment)
        if moment.has_time or not until:
            return Span(self._seconds(at), self._seconds(at))
        last_day = at + timedelta(days=days - 1)
        if self._settings.due_time is None or not due_time:
            return Span(self._seconds(at), self._seconds(last_day + timedelta(days=1)), last_day.date())
        try:
            hour = self._seconds(last_day + time_of_day(str(self._settings.due_time)))
        except ValueError as failure:
            raise Question(str(failure), setting="due_time") from None
        return Span(hour, hour)

    def _seconds(self, wall_time: datetime) -> int:
        return self.counted(self.clock.seconds_at(wall_time))

    def _wall_time(self, moment: Moment) -> datetime:
        at = moment.at
        if at.tzinfo is None:
            return at
        if self.zone:
            return at.astimezone(self.zone).replace(tzinfo=None)
        if self._has_shifts and not at.utcoffset() and self.start and not self.start.tzinfo:
            raise Question(
                "the date is in UTC, and the shifts are on the plant's clock. Name its zone", SAY_ZONE
            )
        self._offset = self._offset or at.tzinfo
        if self.start and not self.start.tzinfo and at.astimezone(self._offset).utcoffset() != at.utcoffset():
            raise Question("the dates are in different time zones. Name the plant's", SAY_ZONE)
        return at.astimezone(self._offset).replace(tzinfo=None)


def _which_unit(number: str, other: str) -> Question:
    cause = f"{number} has no unit, and the durations are in {UNIT_WORDS[other]}s. Put its unit in the title"
    return Question(cause, *either("unit", other, "min"))


def _seconds_in(unit: str) -> int:
    if unit not in UNITS:
        raise ValueError(f"{shown(unit)} is no fixed length of time. Use s, min, h or d")
    return UNITS[unit]
