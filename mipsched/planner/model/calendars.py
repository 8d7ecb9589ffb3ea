"""When people and lines work, on the plant's clock, and how that becomes a calendar in ticks."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from itertools import pairwise, takewhile
from typing import NamedTuple

from ...files.written_numbers import UNITS
from ...lines import Calendar
from .clock import Clock

_WEEK = UNITS["week"]

_SHIFT_HOURS = 5, 13
"""A row of the shifts that is shorter is half a shift, and one that is longer stands for several."""

Stretch = tuple[int, int | None]
"""Seconds from time 0. With no end, it lasts until further notice."""


class Shift(NamedTuple):
    """It belongs to the day on which it begins: a date, or a weekday from 0 for Monday."""

    day: int | date
    begins: int
    """Seconds after midnight."""
    length: int
    valid_from: date | None = None
    valid_to: date | None = None

    def holds_on(self, day: date) -> bool:
        return (self.valid_from or day) <= day <= (self.valid_to or day)


@dataclass(frozen=True)
class WorkingHours:
    """With no shifts, work goes on round the clock. Downtime is in seconds from time 0."""

    shifts: Sequence[Shift] = ()
    downtime: Sequence[Stretch] = ()
    breaks: Sequence[Shift] = ()
    """Weekly downtime is among them."""

    @property
    def stopped_from(self) -> int | None:
        """When downtime begins that has no end."""
        return min((begin for begin, end in self.downtime if end is None), default=None)

    def reopened_at(self, last: int) -> "WorkingHours":
        """Return the same with an end to all downtime. A calendar needs one."""
        return replace(self, downtime=[(begin, last if end is None else end) for begin, end in self.downtime])

    def worked(self, clock: Clock, begin: int, end: int) -> int:
        """Return the seconds of work between two times, which may lie before time 0."""
        return sum(b - a for a, b in self.windows(clock, begin, end))

    def windows(self, clock: Clock, begin: int, end: int) -> list[tuple[int, int]]:
        """Return the stretches of work between two such times."""
        lead = max(-begin, 0)
        clock = replace(
            clock, tick="s", start=clock.earlier_start(lead) if lead and clock.start else clock.start
        )
        calendar = (
            self.reopened_at(end)
            .moved_by(lead)
            .calendar(clock, self.weeks_to_last_date(clock) + max(end + lead, 0) // _WEEK + 1)
        )
        windows = takewhile(lambda window: window[0] < end + lead, calendar.windows(begin + lead))
        return [(a - lead, min(b - lead, end)) for a, b in windows]

    def worth(self, unit: str) -> int | None:
        """Return the seconds of work in a `d`, a `week` or a `shift`, if the usual shifts settle that."""
        if not self.shifts:
            return UNITS.get(unit)
        weekly = [shift for shift in self.shifts if not isinstance(shift.day, date)]
        is_shift = unit not in UNITS
        groups = (
            [[shift] for shift in weekly]
            if is_shift
            else [[s for s in weekly if s.day == day] for day in range(7)]
        )
        lengths = [self._net(group) for group in groups if group]
        if unit == "week":
            return sum(lengths) or None
        is_one_shift = all(_SHIFT_HOURS[0] <= shift.length / 3600 <= _SHIFT_HOURS[1] for shift in weekly)
        return (
            lengths[0] if len(set(lengths)) == 1 and lengths[0] and (is_one_shift or not is_shift) else None
        )

    def _net(self, shifts: Sequence[Shift]) -> int:
        work, rest = (
            [(s.begins, s.begins + s.length) for s in each if s.day == shifts[0].day]
            for each in (shifts, self.breaks)
        )
        return sum(end - begin for begin, end in _without(work, rest))

    def moved_by(self, seconds: int) -> "WorkingHours":
        return replace(
            self,
            downtime=[
                (begin + seconds, end if end is None else end + seconds) for begin, end in self.downtime
            ],
        )

    def closed(self, begin: int, end: int | None) -> "WorkingHours":
        return replace(self, downtime=[*self.downtime, (begin, end)])

    def calendar(self, clock: Clock, weeks: int = 1) -> Calendar:
        """Return a calendar whose period is the first `weeks`.

        One week will do if `repeats_weekly`. Otherwise the weeks must cover the whole plan.
        """
        tick = UNITS[clock.tick]
        closed = [
            (max(begin, 0) // tick, -(-end // tick))
            for begin, end in self.downtime
            if end and end > max(begin, 0)
        ]
        if not self.shifts and not self.breaks:
            return Calendar(closed=closed)
        work = _stretches(self.shifts, clock, weeks, repeats=True) if self.shifts else [(0, weeks * _WEEK)]
        windows = [
            (-(-a // tick), b // tick) for a, b in _without(work, _stretches(self.breaks, clock, weeks))
        ]
        return Calendar(weeks * _WEEK // tick, [(a, b) for a, b in windows if a < b], closed)

    def weeks_to_last_date(self, clock: Clock) -> int:
        """Return the weeks that reach past every shift with a date, and one more of usual ones."""
        dates = (day for shift in (*self.shifts, *self.breaks) for day in (shift.day, shift.valid_from))
        days = [(day - clock.wall_time(0).date()).days for day in dates if isinstance(day, date)]
        days = [day for day in days if day >= 0 or not any(isinstance(s.day, int) for s in self.shifts)]
        return max(max(days) // 7, 0) + 3 if days else 1

    def repeats_weekly(self, clock: Clock, until: int) -> bool:
        """Say whether all weeks up to the tick `until` are alike: no shift has a date, no clock changes."""
        if not self.shifts and not self.breaks:
            return True
        ends = (
            clock.wall_time(0).date() - timedelta(days=1),
            clock.wall_time(until * UNITS[clock.tick]).date(),
        )
        for shift in (*self.shifts, *self.breaks):
            changes = (
                ends[0] <= limit <= ends[1] + timedelta(weeks=1)
                for limit in (shift.valid_from, shift.valid_to)
                if limit
            )
            if isinstance(shift.day, date) or any(changes):
                return False
        if clock.zone is None:
            return True
        days = range(-1, until * UNITS[clock.tick] // UNITS["d"] + 9)
        return len({clock.wall_time(day * UNITS["d"]) - timedelta(days=day) for day in days}) == 1


def _stretches(
    shifts: Sequence[Shift], clock: Clock, weeks: int, repeats: bool = False
) -> Iterator[tuple[int, int]]:
    """Yield the shifts of the first weeks. Where all have dates, the last week's may repeat."""
    first = clock.wall_time(0).date()
    by_day: dict[int | date, list[Shift]] = {}
    for shift in shifts:
        by_day.setdefault(shift.day, []).append(shift)
    dates = [day for day in by_day if isinstance(day, date)]
    for day in (first + timedelta(days=k) for k in range(-1, 7 * weeks + 1)):
        like = day
        if repeats and len(dates) == len(by_day) and day > max(dates):
            like -= timedelta(weeks=-(-(day - max(dates)).days // 7))
        for shift in (*by_day.get(day.weekday(), ()), *by_day.get(like, ())):
            begins = datetime.combine(day, time()) + timedelta(seconds=shift.begins)
            begin, end = (clock.seconds_at(begins + timedelta(seconds=after)) for after in (0, shift.length))
            if shift.holds_on(day):
                yield max(begin, 0), min(end, weeks * _WEEK)


def _without(work: Iterable[tuple[int, int]], rest: Iterable[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """Yield the stretches of work, merged, with the breaks cut out."""
    kinds = enumerate((work, rest))
    edges = sorted(
        (at, kind, step) for kind, each in kinds for a, b in each if a < b for at, step in ((a, 1), (b, -1))
    )
    depth = [0, 0]
    for (at, kind, step), (later, *_) in pairwise(edges):
        depth[kind] += step
        if at < later and depth[0] and not depth[1]:
            yield at, later
