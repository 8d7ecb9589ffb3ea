"""How far the clock must reach in a plant whose lines depend on each other, and who is at work until then.

Once every date and all downtime are past, the calendars repeat with a common period. If nothing then happens
for a whole period, with no job, setup or least lag under way, all that follows can move a period earlier at
no cost. So some best schedule ends by then plus the sum of those spans, each with a period added.
"""

import math
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ..core.errors import InputError
from .calendars import MAX_WINDOWS, Calendar
from .records import Crew, Line, Order

_MOST_SHIFTS = 20_000
"""Over all calendars. More would take longer to list than the plant does to read."""
_SPARE_PERIODS = 8
"""Beyond the time for all jobs in a row, where the proven horizon is too far."""


class Horizon(NamedTuple):
    end: int
    is_proven: bool
    """Whether some best schedule is over by `end`. If not, there is still time to run all jobs in a row."""


def coupled_horizon(
    lines: Sequence[Line], jobs: Sequence[Order], crews: Sequence[Crew], length: np.ndarray, setup: np.ndarray
) -> Horizon:
    """`length` and the longest `setup` are by line and job."""
    calendars = [line.calendar for line in lines] + [
        each.calendar for crew in crews for each in crew.all_shifts
    ]
    periodic = [each for each in calendars if each.has_shifts]
    periods = [each.period or 1 for each in periodic]
    dates = [max(job.release, job.start or 0, job.due_from if job.earliness_weight else 0) for job in jobs]
    stops = [each.closed[-1][1] for each in calendars if each.closed]
    settled = max(*dates, *stops, *(line.available for line in lines))
    cleaning = np.array([[line.cleaning.time if line.cleaning else 0] for line in lines])
    work = np.where(length > 0, length + np.maximum(setup, cleaning), 0)
    lags = [max(link.min_lag for link in job.after) for job in jobs if job.after]
    spans = (work * np.array([[_slowness(line.calendar)] for line in lines])).max(axis=0)
    in_a_row = settled + math.ceil(spans.sum() * (1 + 1e-9)) + sum(lags)
    # A job and its setup may each also lose up to a period to the stops within it.
    proven = in_a_row + (4 * len(jobs) + len(lags) + 1) * math.lcm(*periods) * bool(periods)
    if sum(proven // (each.period or 1) * len(each.open or ()) for each in periodic) <= _MOST_SHIFTS:
        return Horizon(proven, True)
    staff = max((_slowness(each) for each in calendars[len(lines) :]), default=1.0)
    return Horizon(settled + math.ceil((in_a_row - settled) * staff) + _SPARE_PERIODS * max(periods), False)


def _slowness(calendar: Calendar) -> float:
    return (calendar.period or 1) / calendar.open_per_period if calendar.has_shifts else 1.0


def staffing_of(crew: Crew, until: int) -> tuple[np.ndarray, np.ndarray]:
    """Return time 0 and each later change in a crew's size up to `until`, and its size from each on."""
    changes = {0: 0}
    for shift in crew.all_shifts:
        for start, end in takewhile(lambda window: window[0] <= until, shift.calendar.windows(0)):
            changes[start], changes[end] = (
                changes.get(start, 0) + shift.size,
                changes.get(end, 0) - shift.size,
            )
            if len(changes) > 2 * MAX_WINDOWS:
                raise InputError(
                    f"crew {crew.id}: the plan could span more than {MAX_WINDOWS:,} of its shifts"
                )
    times = sorted(time for time, change in changes.items() if (change and time <= until) or not time)
    return np.array(times, np.int64), np.cumsum([changes[time] for time in times])
