"""The checker's own count of working time. It shares no code with the methods' `WorkingTime`."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

from .calendars import Calendar


class Timesheet:
    """Counts the working time of a calendar up to any moment, however late."""

    def __init__(self, calendar: Calendar, available: int = 0) -> None:
        self._available = available
        self._period, self._open = (calendar.period or 1, calendar.open) if calendar.open else (1, ((0, 1),))
        self._open_so_far = [0, *accumulate(end - start for start, end in self._open)]
        self._closed = calendar.closed
        self._closed_so_far = [0, *accumulate(self._shifts(b) - self._shifts(a) for a, b in self._closed)]

    def _shifts(self, time: int) -> int:
        periods, rest = divmod(time, self._period)
        begun = bisect_right(self._open, (rest,))
        to_come = max(0, self._open[begun - 1][1] - rest) if begun else 0
        return periods * self._open_so_far[-1] + self._open_so_far[begun] - to_come

    def worked(self, time: int) -> int:
        """The working time before `time`, plus a constant."""
        time = max(time, self._available)
        begun = bisect_right(self._closed, (time,))
        shifts = self._shifts(max(time, self._closed[begun - 1][1]) if begun else time)
        return shifts - self._closed_so_far[begun]

    def between(self, start: int, end: int) -> int:
        """The working time from `start` to `end`."""
        return self.worked(end) - self.worked(start)

    def done_at(self, start: int, work: int, latest: int) -> int:
        """The first moment by which so much work is done since `start`. It must be, by `latest`."""
        if self.between(start, start + work) == work:
            return start + work
        return start + bisect_right(range(start, latest), self.worked(start) + work - 1, key=self.worked)

    def last_start(self, end: int, work: int, soonest: int) -> int:
        """The last moment from which so much work is done by `end`. It must be, from `soonest`."""
        if self.between(end - work, end) == work:
            return end - work
        return soonest + bisect_right(range(soonest, end), self.worked(end) - work, key=self.worked) - 1

    def stretches(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """Yield the stretches of work from `start` to `end`."""
        while self.between(start, end) > 0:
            start = self.done_at(start, 1, end) - 1
            stop, behind = end, start - self.worked(start)
            if self.between(start, end) < end - start:
                stop = (
                    start + bisect_right(range(start, end + 1), behind, key=lambda t: t - self.worked(t)) - 1
                )
            yield start, stop
            start = stop
