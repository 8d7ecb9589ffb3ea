"""When people and lines work, on the plant's clock, and how that becomes a calendar in ticks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from ...files.written_numbers import UNITS
from ...lines import Calendar
from .clock import Clock

_WEEK = UNITS["week"]

Stretch = tuple[int, int]


class Shift(NamedTuple):
    """It belongs to the day on which it begins: a date, or a weekday from 0 for Monday."""

    day: int | date
    begins: int
    """Seconds after midnight."""
    length: int


@dataclass(frozen=True)
class WorkingHours:
    """With no shifts, work goes on round the clock. Downtime is in seconds from time 0."""

    shifts: Sequence[Shift] = ()
    downtime: Sequence[Stretch] = ()

    def moved_by(self, seconds: int) -> "WorkingHours":
        return replace(self, downtime=[(begin + seconds, end + seconds) for begin, end in self.downtime])

    def closed(self, begin: int, end: int) -> "WorkingHours":
        return replace(self, downtime=[*self.downtime, (begin, end)])

    def calendar(self, clock: Clock, weeks: int = 1) -> Calendar:
        """Return a calendar whose period is the first `weeks`.

        One week will do if `repeats_weekly`. Otherwise the weeks must cover the whole plan.
        """
        tick = UNITS[clock.tick]
        closed = [(max(begin, 0) // tick, -(-end // tick)) for begin, end in self.downtime if end > 0]
        if not self.shifts:
            return Calendar(closed=closed)
        windows = [(-(-a // tick), b // tick) for a, b in _stretches(self.shifts, clock, weeks)]
        return Calendar(weeks * _WEEK // tick, [(a, b) for a, b in windows if a < b], closed)

    def weeks_to_last_date(self, clock: Clock) -> int:
        """Return the weeks that reach past every shift with a date, and one more of usual ones."""
        days = [
            (each.day - clock.wall_time(0).date()).days for each in self.shifts if isinstance(each.day, date)
        ]
        return max(max(days) // 7, 0) + 3 if days else 1

    def repeats_weekly(self, clock: Clock, until: int) -> bool:
        """Say whether all weeks up to the tick `until` are alike: no shift has a date, no clock changes."""
        if any(isinstance(shift.day, date) for shift in self.shifts):
            return False
        if clock.zone is None or not self.shifts:
            return True
        days = range(-1, until * UNITS[clock.tick] // UNITS["d"] + 9)
        return len({clock.wall_time(day * UNITS["d"]) - timedelta(days=day) for day in days}) == 1


def _stretches(shifts: Sequence[Shift], clock: Clock, weeks: int) -> Iterator[Stretch]:
    """Yield the shifts of the first weeks. Where all have dates, the last week's repeat."""
    first = clock.wall_time(0).date()
    by_day: dict[int | date, list[Shift]] = {}
    for shift in shifts:
        by_day.setdefault(shift.day, []).append(shift)
    dates = [day for day in by_day if isinstance(day, date)]
    for day in (first + timedelta(days=k) for k in range(-1, 7 * weeks + 1)):
        like = day
        if len(dates) == len(by_day) and day > max(dates):
            like -= timedelta(weeks=-(-(day - max(dates)).days // 7))
        for shift in (*by_day.get(day.weekday(), ()), *by_day.get(like, ())):
            begins = datetime.combine(day, time()) + timedelta(seconds=shift.begins)
            begin, end = (clock.seconds_at(begins + timedelta(seconds=after)) for after in (0, shift.length))
            yield max(begin, 0), min(end, weeks * _WEEK)
