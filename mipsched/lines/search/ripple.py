"""Evaluates an edit of a line by letting it ripple through the times, until idle time takes it up.

Forwards, what comes before the edit keeps its times; backwards, what comes after does. Either gives times
that fit together, so the cost is never below that of the best timing. A `tight` ripple also closes up the
room that an edit frees, for as many jobs as pays. The method is ours.
"""

import math
from typing import Any

import numpy as np

from ...numerics.compiled import inlined, int64
from ..arrays import Arrays, fit_earlier, fit_later
from ..calendars import FOREVER
from ..walks import Weights
from .state import State, penalised_end, penalised_setup


@inlined
def _entry(jobs: np.ndarray, edit: Any, entries: np.ndarray, position: int) -> int:
    """The line's entry at a position, once it is edited."""
    if position < edit.first:
        return jobs[position]
    if position < edit.first + edit.count:
        return entries[position - edit.first]
    return jobs[position - edit.first - edit.count + edit.stop]


@inlined
def _room(data: Arrays, state: State, edit: Any, entries: np.ndarray, position: int, step: int) -> int:
    """The end of the moved job at `position` that just leaves the next unmoved one, by `step`, as it is."""
    line, jobs = edit.line, state.sequences[edit.line]
    setups, size = (
        data.setups[data.lines[line].matrix],
        state.sizes[line] + edit.first + edit.count - edit.stop,
    )
    task, needed = data.tasks[line, ~_entry(jobs, edit, entries, position)], 0
    for k in range(position + step, size if step > 0 else -1, step):
        entry = _entry(jobs, edit, entries, k)
        other = data.tasks[line, max(entry, ~entry)]
        before, after = (task, other) if step > 0 else (other, task)
        needed += max(setups[before.family, after.family].time, 0) + after.length
        if entry >= 0:
            return state.places[entry].end - step * needed
        task = other
    return (
        FOREVER
        if step > 0
        else needed + max(setups[data.lines[line].family, task.family].time, 0) + task.length
    )


@inlined
def forwards(
    data: Arrays, state: State, weights: Weights, edit: Any, entries: np.ndarray, tight: bool, limit: float
) -> float:
    """Return the change in cost, and leave each `new_end`. It gives up once pushing costs over `limit`."""
    line, jobs, places = edit.line, state.sequences[edit.line], state.places
    setups, past = data.setups[data.lines[line].matrix], edit.first + edit.count
    size = state.sizes[line] + past - edit.stop
    family = data.tasks[line, jobs[edit.first - 1]].family if edit.first else data.lines[line].family
    free = places[jobs[edit.first - 1]].end if edit.first else 0
    change, best, edit.timed_first = 0.0, math.inf, edit.first
    for k in range(edit.first, size):
        entry = entries[k - edit.first] if k < past else jobs[k - past + edit.stop]
        job = max(entry, ~entry)
        place, task = places[job], data.tasks[line, job]
        setup, family = setups[family, task.family], task.family
        change += penalised_setup(setup.time, setup.cost, weights) - place.setup_cost
        end = max(free + max(setup.time, 0) + task.length, task.first)
        if k >= past and end <= place.end and change <= best:
            best, edit.timed_stop = change, k
        wanted = min(task.not_early, task.last)
        if end < wanted:
            if entry < 0:
                end = max(end, min(wanted, _room(data, state, edit, entries, k, int64(1))))
            elif place.waits or not tight:
                end = max(end, min(wanted, place.end))
        place.new_end = free = fit_later(data, line, job, end)
        if k >= past and (free == place.end or change > (limit if free > place.end else max(limit, best))):
            return best
        change += penalised_end(data, line, job, free, weights) - place.end_cost
    if change <= best:
        best, edit.timed_stop = change, size
    return best


@inlined
def backwards(
    data: Arrays, state: State, weights: Weights, edit: Any, entries: np.ndarray, tight: bool, limit: float
) -> float:
    """As `forwards`, in the other direction. The change is infinite if a release or time 0 is in the way."""
    line, jobs, places = edit.line, state.sequences[edit.line], state.places
    setups, size = data.setups[data.lines[line].matrix], state.sizes[line]
    follower = jobs[edit.stop] if edit.stop < size else -1
    start = places[follower].end - data.tasks[line, follower].length if follower >= 0 else FOREVER
    change, best, edit.timed_stop = 0.0, math.inf, edit.first + edit.count
    for k in range(edit.first + edit.count - 1, -2, -1):
        entry = entries[k - edit.first] if k >= edit.first else jobs[max(k, 0)]
        job = max(entry, ~entry)
        place, task, end = places[job], data.tasks[line, job], start
        if follower >= 0:
            setup = setups[
                task.family if k >= 0 else data.lines[line].family, data.tasks[line, follower].family
            ]
            change += penalised_setup(setup.time, setup.cost, weights) - places[follower].setup_cost
            end -= max(setup.time, 0)
        if k < edit.first and end >= (place.end if k >= 0 else 0) and change < best:
            best, edit.timed_first = change, k + 1
        if k < 0:
            break
        wanted = max(min(task.not_early, task.last), task.first)
        if entry < 0:
            end = min(end, max(wanted, _room(data, state, edit, entries, k, int64(-1))))
        elif tight and place.position + 1 < size and not places[jobs[place.position + 1]].waits:
            end = min(end, max(task.last, place.end))
        else:
            end = min(end, max(wanted, place.end))
        place.new_end = end = fit_earlier(data, line, job, end)
        if end < task.first:
            break
        if k < edit.first and (end == place.end or change > (limit if end < place.end else max(limit, best))):
            break
        change += penalised_end(data, line, job, end, weights) - place.end_cost
        start, follower = end - task.length, job
    return best
