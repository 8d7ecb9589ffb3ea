"""From shifts on the plant's clock to a line's calendar."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from ...lines import Calendar
from .clock import UNITS, Clock

_WEEK = UNITS["week"]


class Shift(NamedTuple):
    """It belongs to the day on which it begins: a date, or a weekday from 0 for Monday."""

    day: int | date
    begins: int
    """Seconds after midnight."""
    length: int


def calendar_of(
    shifts: Sequence[Shift], downtime: Sequence[tuple[int, int]], clock: Clock, weeks: int = 1
) -> Calendar:
    """Return a calendar whose period is the first `weeks`. Downtime is in seconds from time 0.

    One week will do if `repeats_weekly`. Otherwise the weeks must cover the whole plan.
    """
    tick = UNITS[clock.tick]
    closed = [(max(begin, 0) // tick, -(-end // tick)) for begin, end in downtime if end > 0]
    if not shifts:
        return Calendar(closed=closed)
    first, period, windows = clock.wall_time(0).date(), weeks * _WEEK, []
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
            if (window := (-(-max(begin, 0) // tick), min(end, period) // tick))[0] < window[1]:
                windows.append(window)
    return Calendar(period // tick, windows, closed)


def weeks_to_last_date(shifts: Sequence[Shift], clock: Clock) -> int:
    """Return the weeks that reach past every shift with a date, and one more of usual ones."""
    days = [(shift.day - clock.wall_time(0).date()).days for shift in shifts if isinstance(shift.day, date)]
    return max(max(days) // 7, 0) + 3 if days else 1


def repeats_weekly(shifts: Sequence[Shift], clock: Clock, until: int) -> bool:
    """Say whether every week is up to the tick `until` is alike: no shift has a date, no clock changes."""
    if any(isinstance(shift.day, date) for shift in shifts):
        return False
    if clock.zone is None or not shifts:
        return True
    days = range(-1, until * UNITS[clock.tick] // UNITS["d"] + 9)
    return len({clock.wall_time(day * UNITS["d"]) - timedelta(days=day) for day in days}) == 1
