"""Dates as people write them. The order of day and month comes from all of them, and is never guessed."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone
from typing import NamedTuple

from ....core.records import shown
from ....files.doubts import Question, either, such_as
from ....files.grids import Cell, text_of

SAY_START = such_as("start", "2027-01-04 06:00")
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

_MONTHS = (
    "january januar janvier enero gennaio",
    "february februar février febrero febbraio",
    "march märz mrz mars marzo",
    "april avril abril aprile",
    "may mai mayo maggio",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août agosto",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre diciembre dicembre",
)
NEVER_FROM_YEAR = 9000
"""Systems write a date such as 31.12.9999 where they have none."""
_WEEK = re.compile(
    r"(?:([0-9]{4})[-/ ]?)?(?:w|kw|cw|wk|week|sem|semaine|semana)\.? ?([0-9]{1,2})(?:[-/. ]([0-9]{4}))?"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_CLOCK = re.compile(
    r"(?:^|,? at |,? |(?<=[0-9])t)(?P<hour>[0-9]{1,2})"
    r"(?:[:h](?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})(?:[.,]0+)?)?|(?= ?[ap]\.?m))"
    r" ?(?:(?P<half>[ap])\.?m\.?|uhr)? ?(?P<zone>z|utc|gmt|[+-][0-9]{2}(?::?[0-9]{2})?)?$"
)
_NUMERIC = re.compile(r"([0-9]{1,4})([./-]) ?([0-9]{1,2})(?:\2 ?([0-9]{1,4}))?\.?")


class Moment(NamedTuple):
    at: datetime
    has_time: bool


def looks_like_date(cell: Cell, surely: bool = False) -> bool:
    """Say whether a cell could be a date. To be one `surely`, it needs more than `3-4` or a name like May."""
    if not isinstance(cell, str):
        return isinstance(cell, date)
    day, clock = _split(cell) if len(cell) <= 60 else ("", None)
    if surely:
        numbers = re.findall(r"[0-9]+", day)
        has_year = len(numbers) == 3 and max(map(len, numbers[::2])) in (2, 4)
        is_complete = has_year or clock or day.endswith(".") or not _NUMERIC.fullmatch(day)
        return bool(
            is_complete and DateReader((), near=datetime(2000, 1, 1)).days(day) and looks_like_date(cell)
        )
    if numeric := _NUMERIC.fullmatch(day):
        thousands = re.fullmatch(r"[0-9]{1,3}(\.[0-9]{3})+", day)
        return not thousands and (numeric[2] != "." or numeric[4] is not None or day.endswith("."))
    return any(map(_month, re.findall(r"[^\W\d]+", day)))


class DateReader:
    """`near` supplies the year for dates that have none."""

    def __init__(self, cells: Iterable[Cell], order: str | None = None, near: datetime | None = None) -> None:
        self._near = near
        self.orders = [order] if order and order in ORDERS else list(ORDERS)
        self.order_mattered = False
        for text in sorted({cell for cell in cells if isinstance(cell, str) and looks_like_date(cell)}):
            days = self.days(_split(text)[0])
            self.orders = [each for each in self.orders if each in days] or self.orders

    def read(self, cell: Cell) -> Moment:
        """Return the moment in a cell, or raise ValueError with the cause."""
        if isinstance(cell, datetime) and cell.year < NEVER_FROM_YEAR:
            whole = datetime.combine(cell.date(), cell.timetz()) + timedelta(milliseconds=500)
            return Moment(
                whole.replace(microsecond=0, fold=cell.fold), True
            )  # spreadsheets keep days as floats
        if isinstance(cell, date):
            return Moment(datetime.combine(cell, time()), False)
        if not looks_like_date(cell):
            raise ValueError(f"expected a date such as 2027-01-04 06:00, found {shown(cell)}")
        text, clock = _split(cell)
        possible = self.days(text)
        days = {order: possible[order] for order in self.orders if order in possible}
        if not days:
            why = f" when read {ORDERS[self.orders[0]]}, as the others are" if possible else ""
            raise ValueError(f"{shown(cell)} is not a date{why}")
        if len(set(days.values())) > 1:
            readings = " or ".join(f"{day.day} {day:%B %Y}" for day in dict.fromkeys(days.values()))
            raise Question(f"{shown(cell)} could be {readings}", *either("date_order", *days))
        self.order_mattered |= len(possible) < len(ORDERS) or len(set(possible.values())) > 1
        midnight = datetime.combine(next(iter(days.values())), time())
        if clock is None or midnight.year >= NEVER_FROM_YEAR:
            return Moment(midnight, False)
        return Moment((midnight + _since_midnight(clock)).replace(tzinfo=_zone(clock["zone"])), True)

    def days(self, text: str) -> dict[str, date]:
        """Return the day that `text` means under each order that makes sense of it."""
        fields: dict[str, tuple[str | None, str, str]] = {}
        if numeric := _NUMERIC.fullmatch(text):
            first, mark, second, third = numeric.groups()
            if len(first) == 4:
                fields = dict.fromkeys(ORDERS, (first, second, third or "0"))
            else:
                fields["dmy"] = third, second, first
                # Nobody writes the month first with points, nor a short year first without dashes.
                if mark != "." or self.orders == ["mdy"]:
                    fields["mdy"] = third, first, second
                if third and len(third) <= 2 and (mark == "-" or self.orders == ["ymd"]):
                    fields["ymd"] = first, second, third
        else:
            words = re.findall(r"[^\W\d]+", re.sub(r"(?<=[0-9])(st|nd|rd|th)\b|\b(of|de)\b", "", text))
            numbers = re.findall(r"[0-9]+", text)
            if len(words) == 1 and (month := _month(words[0])) and 1 <= len(numbers) <= 2:
                day, year, *_ = [*(numbers[::-1] if len(numbers[0]) == 4 else numbers), None]
                fields = dict.fromkeys(ORDERS, (year, str(month), str(day)))
        days = {}
        for order, (year, month_text, day_text) in fields.items():
            with suppress(ValueError, OverflowError):
                days[order] = self._day(year, int(month_text), int(day_text))
        return days

    def _day(self, year: str | None, month: int, day: int) -> date:
        if year is None and self._near:
            near = self._near.date()
            years = min(range(near.year - 1, near.year + 2), key=lambda y: abs(date(y, month, 1) - near))
            return date(years, month, day)
        if year is None or len(year) not in (2, 4) or not 1900 <= int(year) + 2000 * (len(year) == 2) <= 9999:
            raise ValueError
        return date(int(year) + 2000 * (len(year) == 2), month, day)


def week_of(cell: Cell, near: datetime, bare: bool) -> date | None:
    """Return the Monday of a calendar week such as `2027-W10` or `KW 10`.

    With `bare`, 10 or 202710 will do.
    """
    text = text_of(cell).lower()
    if bare and (digits := re.fullmatch(r"([0-9]{4})?[-/]?([0-9]{1,2})(?:[/.]([0-9]{4}))?", text)):
        text = f"{digits[1] or digits[3] or ''}w{digits[2]}"
    if not (week := _WEEK.fullmatch(text)):
        return None
    mondays = []
    for year in [int(week[1] or week[3])] if week[1] or week[3] else range(near.year - 1, near.year + 2):
        with suppress(ValueError):
            mondays.append(date.fromisocalendar(year, int(week[2]), 1))
    if not mondays:
        raise ValueError(f"{shown(cell)} is not a calendar week")
    return min(mondays, key=lambda monday: abs(monday - near.date()))


def time_of_day(text: str) -> timedelta:
    """Return the time since midnight of a text such as `17:00` or `5 pm`."""
    day, clock = _split(text)
    if day or clock is None:
        raise ValueError(f"expected a time of day such as 17:00, found {shown(text)}")
    return _since_midnight(clock)


def _split(cell: str) -> tuple[str, re.Match[str] | None]:
    text = _WEEKDAY.sub("", " ".join(cell.lower().split()))
    text = re.sub(r"^((?:19|20)[0-9]{2})([01][0-9])([0-3][0-9])(?=[ t][0-9])", r"\1-\2-\3", text)
    clock = _CLOCK.search(text)
    return text[: clock.start()] if clock else text, clock


def _since_midnight(clock: re.Match[str]) -> timedelta:
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0) or (clock["half"] and hour > 12):
        raise ValueError(f"{clock[0].strip(' t,')!r} is not a time of day")
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _zone(text: str | None) -> timezone | None:
    if text is None or text.isalpha():
        return UTC if text else None
    digits = text[1:].replace(":", "")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:] or 0))
    return timezone(-offset if text[0] == "-" else offset)


def _month(word: str) -> int | None:
    months = [k for k, names in enumerate(_MONTHS, 1) if any(name.startswith(word) for name in names.split())]
    return months[0] if len(word) >= 3 and len(months) == 1 else None


def joined_moment(day: Cell, clock: Cell) -> Cell:
    """Return a date with the time of day from another cell."""
    if day is None or clock is None:
        return day
    if isinstance(clock, timedelta):
        clock = "{}:{:02}".format(*divmod(round(clock.total_seconds() / 60), 60))
    if isinstance(day, date) and isinstance(clock, time):
        return datetime.combine(day, clock)
    return f"{day:%Y-%m-%d} {clock}" if isinstance(day, date) else f"{day} {clock}"
