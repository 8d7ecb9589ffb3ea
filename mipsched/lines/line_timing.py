"""The best times for a given sequence on a line, by dynamic programming over piecewise linear functions.

`F_k(t)` is the least cost of the first `k` jobs if they are over by working time `t`. It follows from
`F_(k-1)` by a shift, adding the job's cost, and taking the running minimum. Nothing is assumed convex:
costs jump where the line stops, and a job that may not pause has holes in its range. The recursion is the
usual one for general costs of completion; this form of it, on whole times, is ours.
"""

import numpy as np

from ..numerics.compiled import inlined, int64, leaf
from .arrays import Arrays, end_cost, fit_later, window_at
from .calendars import FOREVER

_NO_COST_YET = 2**62
_FIRST_ROOM = 4096
NONE_PINNED = False, False


def line_ends(data: Arrays, line: int, jobs: np.ndarray) -> np.ndarray:
    """Return the earliest of the best ends. A job that cannot keep its deadline ends as soon as it can."""
    ends, room = np.zeros(len(jobs), np.int64), _FIRST_ROOM + len(jobs)
    while not best_ends(data, line, jobs, ends, FOREVER, np.empty((3, room, 3), np.int64), NONE_PINNED):
        room *= 4
    return ends


@inlined
def _append(pieces: np.ndarray, count: int, start: int, value: int, slope: int) -> int:
    """Pieces are rows of start, value there, and slope. A falling piece is always capped by a flat one."""
    if count > 1 and pieces[count - 1, 0] + 1 == start:
        since, at_first, falling = pieces[count - 2, 0], pieces[count - 2, 1], pieces[count - 2, 2]
        if falling < 0 and at_first + falling * (start - 1 - since) == pieces[count - 1, 1]:
            count -= 1
            if slope == falling and at_first + falling * (start - since) == value:
                return count
    pieces[count, 0], pieces[count, 1], pieces[count, 2] = start, value, slope
    return count + 1


@inlined
def add_job(
    data: Arrays, line: int, job: int, gap: int, end: int, last: int, old: np.ndarray, new: np.ndarray
) -> int:
    """Write to `new` the function after a job that ends from `end` to `last`. Return its size, or -1."""
    task, dates = data.tasks[line, job], data.dates[job]
    count, k, best = int64(0), 0, _NO_COST_YET
    while end <= last:
        if count + 2 > len(new):
            return -1
        while k + 1 < len(old) and old[k + 1, 0] + gap <= end:
            k += 1
        stop = min(last, old[k + 1, 0] + gap - 1) if k + 1 < len(old) else last
        slope = old[k, 2]
        if end < task.not_early:
            stop, slope = min(stop, task.not_early - 1), slope - dates.early_weight
        elif end <= task.not_late:
            stop = min(stop, task.not_late)
        else:
            slope += dates.late_weight
        if task.rigid or not task.not_early <= end <= task.not_late:
            stop = min(stop, window_at(data, line, end).end)
        value = old[k, 1] + old[k, 2] * (end - gap - old[k, 0]) + end_cost(data, line, job, end)
        lowest = stop if slope < 0 else end
        if value + slope * (lowest - end) < best:
            better = end if value < best else end + (value - best) // -slope + 1
            best = value + slope * (lowest - end)
            if better < lowest:
                count = _append(new, count, better, value + slope * (better - end), slope)
            count = _append(new, count, lowest, best, 0)
        if k + 1 == len(old) and end >= task.not_early:
            break
        end = fit_later(data, line, job, stop + 1)
    return count


@leaf
def best_ends(
    data: Arrays,
    line: int,
    jobs: np.ndarray,
    ends: np.ndarray,
    band: int,
    room: np.ndarray,
    pinned: tuple[bool, bool],
) -> bool:
    """Put the best ends of a line's `jobs` in `ends`, or leave it and return False if `room` is short.

    With a `band` below `FOREVER`, `ends` must hold times that fit together, and each moves by at most that.
    The first job and the last keep their ends if they are `pinned`, so `jobs` may be a stretch of the line.
    `room` has the shape (3, any, 3): two functions, and the flat stretches of all, for the way back.
    """
    setups, flats = data.setups[data.lines[line].matrix], room[2]
    room[1, 0, 0], room[1, 0, 1], room[1, 0, 2] = 0, 0, 0
    count, flat_count, family = 1, 0, data.lines[line].family
    for k in range(len(jobs)):
        job, old, new = jobs[k], room[1 - k % 2, :count], room[k % 2]
        task = data.tasks[line, job]
        gap, family = max(setups[family, task.family].time, 0) + task.length, task.family
        soonest = fit_later(data, line, job, max(old[0, 0] + gap, task.first, ends[k] - band))
        last = max(task.last, soonest) if band == FOREVER else min(max(task.last, ends[k]), ends[k] + band)
        if pinned[0] and k == 0:
            gap, soonest, last = 0, ends[k], ends[k]
        elif pinned[1] and k == len(jobs) - 1:
            soonest = last = ends[k]
        count = add_job(data, line, job, gap, soonest, last, old, new)
        if count < 0 or flat_count + count > len(flats):
            return False
        for i in range(count):
            until = new[i + 1, 0] if i + 1 < count else 2 * FOREVER
            if new[i, 2] == 0 and until > new[i, 0] + 1:
                flats[flat_count, 0], flats[flat_count, 1], flats[flat_count, 2] = k, new[i, 0], until
                flat_count += 1
    end = FOREVER
    for k in range(len(jobs) - 1, -1, -1):
        while flat_count and flats[flat_count - 1, 0] == k:
            flat_count -= 1
            if flats[flat_count, 1] <= end < flats[flat_count, 2]:
                end = flats[flat_count, 1]
        ends[k], task = end, data.tasks[line, jobs[k]]
        if k:
            end -= task.length + max(setups[data.tasks[line, jobs[k - 1]].family, task.family].time, 0)
    return True
