"""When a line works, and the map between the clock and its working time.

Methods plan in working time, which counts only the units in which the line works. There a job is one
interval again, and the calendar shows only in what each end costs.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, takewhile
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.records import natural_number, shown, whole_number

Window = tuple[int, int]

MAX_WINDOWS = 1_000_000
FOREVER = 2**60


@dataclass(frozen=True)
class Calendar:
    """Work in the `open` windows of each `period`, counted from time 0, except in `closed`.

    Windows are half-open and may overlap; they are kept sorted and merged. With no `open`, all time is open.
    """

    period: int | None = None
    open: Sequence[Window] | None = None
    closed: Sequence[Window] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "closed", _windows(self.closed, "closed"))
        if self.period is not None:
            try:
                object.__setattr__(self, "period", natural_number(self.period))
            except ValueError as failure:
                raise InputError(f"period: {failure}") from None
        if self.open is None:
            return
        if not self.period:
            raise InputError("period: windows in `open` need a period of at least 1")
        windows = _windows(self.open, "open")
        if not windows:
            raise InputError(
                "open: there is no time to work in. Leave `open` out for a line that never stops"
            )
        if windows[0][0] < 0 or windows[-1][1] > self.period:
            raise InputError(
                f"open: the windows must lie between 0 and the period, {self.period}. "
                "Give a shift that passes the end of the period as two windows"
            )
        object.__setattr__(self, "open", windows)

    @cached_property
    def has_shifts(self) -> bool:
        """Whether the line stops in every period."""
        return self.open is not None and self.open != ((0, self.period),)

    @property
    def open_per_period(self) -> int:
        """The working time of a period, or 0 without shifts."""
        return sum(end - start for start, end in self.open or ()) if self.has_shifts else 0

    @cached_property
    def longest_shift(self) -> float:
        """The longest time for which the line works without a stop."""
        if not self.has_shifts or not self.open:
            return math.inf
        lengths = [end - start for start, end in self.open]
        wraps = self.open[0][0] == 0 and self.open[-1][1] == self.period
        return max(*lengths, lengths[0] + lengths[-1] if wraps else 0)

    def least_shifts(self, since: int, until: int, work: int) -> int:
        """A lower limit on the stretches of work from `since` to `until`, and then through so much `work`."""
        if not (self.has_shifts and self.open and self.period):
            return 0
        closed = sum(max(0, min(end, until) - max(start, since)) for start, end in self.closed)
        periods = max(0, until - since - closed) // self.period + work // self.open_per_period
        return max(0, periods - 2 * len(self.closed) - 2) * max(len(self.open) - 1, 1)

    def windows(self, since: int) -> Iterator[Window]:
        """Yield each longest stretch of work from `since` on. Without shifts, the last has no end."""
        for stop, resume in (*self.closed, (FOREVER, FOREVER)):
            if since < stop:
                yield from self._shifts(since, stop)
            since = max(since, resume)

    def windows_within(self, since: int, until: int) -> list[Window]:
        """Return the stretches of work from `since` to `until`."""
        begun = takewhile(lambda window: window[0] < until, self.windows(since))
        return [(start, min(end, until)) for start, end in begun]

    def _shifts(self, since: int, until: int) -> Iterator[Window]:
        if not (self.has_shifts and self.open and self.period):
            yield since, until
            return
        begun = ended = since
        for base in count(since // self.period * self.period, self.period):
            for start, end in self.open:
                if base + start > ended:
                    if begun < ended:
                        yield begun, min(ended, until)
                    begun = base + start
                    if begun >= until:
                        return
                ended = max(ended, base + end)


def _windows(given: Any, name: str) -> tuple[Window, ...]:
    if not isinstance(given, list | tuple):
        raise InputError(f"{name}: expected a list of [from, to], found {shown(given)}")
    windows = []
    for index, pair in enumerate(given):
        try:
            if not isinstance(pair, list | tuple) or len(pair) != 2:
                raise ValueError(f"expected [from, to], found {shown(pair)}")
            start, end = map(whole_number, pair)
            if end < start:
                raise ValueError(f"it ends at {end}, before it begins at {start}")
        except ValueError as failure:
            raise InputError(f"{name}[{index}]: {failure}") from None
        windows.append((start, end))
    return _merged(windows)


def _merged(windows: Iterable[Window]) -> tuple[Window, ...]:
    merged: list[Window] = []
    for start, end in sorted(windows):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        elif start < end:
            merged.append((start, end))
    return tuple(merged)


class WorkingTime:
    """A line's working time, from 0 when it becomes available to `horizon`. Methods take numbers or arrays.

    Its window `k` opens at `opens[k]` on the clock, and lasts from `worked[k]` to `worked[k + 1]`.
    """

    def __init__(self, calendar: Calendar, available: int, after: int, more: int) -> None:
        """Reach `more` units of working time past the clock time `after`."""
        opens: list[int] = []
        worked = [0]
        for start, end in calendar.windows(available):
            if len(opens) == MAX_WINDOWS:
                raise InputError(
                    f"the plan could span more than {MAX_WINDOWS:,} shifts. Look for a date far in the future"
                )
            end = min(end, max(start, after) + more)
            more -= max(0, end - max(start, after))
            opens.append(start)
            worked.append(worked[-1] + end - start)
            if more <= 0:
                break
        self.opens = np.array(opens, np.int64)
        self.worked = np.array(worked, np.int64)
        self.horizon = worked[-1]

    def before(self, time: Any) -> Any:
        """The working time before a time on the clock, at most `horizon`."""
        k = np.maximum(np.searchsorted(self.opens, time, "right") - 1, 0)
        return np.clip(self.worked[k] + (time - self.opens[k]), self.worked[k], self.worked[k + 1])

    def window_of(self, worked: Any) -> Any:
        """The window in which work goes on after `worked` units."""
        return np.clip(np.searchsorted(self.worked, worked, "right") - 1, 0, len(self.opens) - 1)

    def start_at(self, worked: Any) -> Any:
        """When, on the clock, a job starts that has `worked` units before it."""
        k = self.window_of(worked)
        return self.opens[k] + (worked - self.worked[k])

    def end_at(self, worked: Any) -> Any:
        """When, on the clock, a job ends that is over after `worked` units."""
        return self.start_at(worked - 1) + 1

    def pieces(self, start: int, end: int) -> list[Window]:
        """The stretches on the clock that make up the working time from `start` to `end`."""
        pieces = []
        while start < end:
            k = int(self.window_of(start))
            stop = end if k + 1 == len(self.opens) else min(end, int(self.worked[k + 1]))
            pieces.append((int(self.start_at(start)), int(self.end_at(stop))))
            start = stop
        return pieces
