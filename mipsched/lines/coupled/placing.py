"""Gives one job the first times that its line, its links, its crews and its tools allow.

It is a step of the serial scheme of project scheduling. A job goes to the end of its line, but into any gap
that a crew or a tool has. A job that pauses is taken to keep its crew meanwhile.
"""

import numpy as np

from ...numerics.compiled import inlined, int64
from ..arrays import Arrays, fit_later, window_at
from ..calendars import FOREVER
from ..walks import Weights
from .state import State
from .tables import Couplings, end_on_clock, start_on_clock, window_from, worked_before

FITS = -1

_MOST_TRIES = 400
"""To find a time at which everything is free. A job that needs more counts as breaking a rule."""


@inlined
def ready_at(data: Arrays, state: State, earlier: int, percent: int) -> int:
    """Return the moment from which a link's lags count."""
    placed = state.placed[earlier]
    if percent == 100:
        return placed.end
    length = data.tasks[placed.line, earlier].length
    return end_on_clock(data, placed.line, placed.worked - length + (length * percent + 99) // 100)


@inlined
def _uses_between(tables: Couplings, state: State, resource: int, start: int, end: int) -> int:
    """Put the resource's uses that meet this time in `state.uses`, and return their number."""
    uses, count, own = state.uses, 0, tables.resources[resource]
    for line in tables.users[own.first_line : tables.resources[resource + 1].first_line]:
        job, for_setups = state.last[line], tables.setup_need[line, resource]
        while job >= 0 and state.placed[job].reach > start:
            placed, amount = state.placed[job], tables.job_need[job, resource]
            if amount and placed.end > start:
                since = placed.setup_start if own.is_tool else placed.start
                if own.is_tool and _keeps(tables, line, placed.before, resource):
                    since = state.placed[placed.before].end
                uses[count, 0], uses[count, 1], uses[count, 2] = since, placed.end, amount
                count += since < end
            if for_setups and max(start, placed.setup_start) < min(end, placed.setup_end):
                uses[count, 0], uses[count, 1], uses[count, 2] = (
                    placed.setup_start,
                    placed.setup_end,
                    for_setups,
                )
                count += 1
            job = placed.before
    return count


@inlined
def _keeps(tables: Couplings, line: int, before: int, tool: int) -> bool:
    return before >= 0 and tables.job_need[before, tool] > 0 and not tables.lines[line].unlimited


@inlined
def _next_chance(
    data: Arrays, tables: Couplings, state: State, line: int, resource: int, amount: int, start: int, end: int
) -> int:
    """Return `FITS` if so many are free from `start` to `end`, or a time before which no start will do."""
    count, uses, steps = _uses_between(tables, state, resource, start, end), state.uses, tables.steps
    step, high = tables.resources[resource].first_step, tables.resources[resource + 1].first_step - 1
    while high - step > 1:
        middle = (step + high) // 2
        step, high = (middle, high) if steps[middle].time <= start else (step, middle)
    time = start
    while True:
        if not tables.resources[resource].is_tool:
            window = window_from(data, tables, line, time)
            time = max(time, window.start + window.behind)
        if time >= end:
            return FITS
        while steps[step + 1].time <= time:
            step += 1
        needed, relief, rise = amount, steps[step + 1].time, steps[step + 1].time
        for k in range(count):
            if uses[k, 0] > time:
                rise = min(rise, uses[k, 0])
            elif uses[k, 1] > time:
                needed, relief = needed + uses[k, 2], min(relief, uses[k, 1])
        if needed > steps[step].size:
            return relief
        if rise >= end:
            return FITS
        time = rise


@inlined
def _crews_chance(
    data: Arrays, tables: Couplings, state: State, line: int, job: int, start: int, length: int
) -> int:
    """Return `start` if the crews of a job, or with -1 of a setup, are free then. Else a later start."""
    owners, owner = tables.jobs[max(job, 0) :], tables.lines[line:]
    first, stop = (
        (owners[0].first_need, owners[1].first_need)
        if job >= 0
        else (owner[0].first_need, owner[1].first_need)
    )
    for resource in tables.needs[first:stop]:
        if not tables.resources[resource].is_tool:
            amount = tables.job_need[job, resource] if job >= 0 else tables.setup_need[line, resource]
            begins, ends = start_on_clock(data, line, start), end_on_clock(data, line, start + length)
            chance = _next_chance(data, tables, state, line, resource, amount, begins, ends)
            if chance != FITS:
                return worked_before(data, tables, line, min(chance, FOREVER // 2))
    return start


@inlined
def _setup_start(
    data: Arrays, tables: Couplings, state: State, line: int, soonest: int, start: int, length: int
) -> int:
    """Return when to set up for a job at `start`: just in time, or else as soon after `soonest` as can be."""
    begin = start - length
    for attempt in range(_MOST_TRIES):
        later = begin
        if tables.lines[line].unbroken and begin + length > window_at(data, line, begin + 1).end:
            later = window_at(data, line, begin + 1).end
        elif tables.lines[line].shares:
            later = _crews_chance(data, tables, state, line, int64(-1), begin, length)
        if later == begin or later > data.lines[line].horizon:
            return later
        begin = soonest if attempt == 0 and soonest < begin else later
    return data.lines[line].horizon


@inlined
def _fitted(
    data: Arrays, tables: Couplings, state: State, job: int, free: int, start: int, setup: int
) -> tuple[int, int, int]:
    """Return the first start from `start` on, its setup's start, and the number of rules that it breaks."""
    placed, soonest, begin = state.placed[job], free, start - setup
    line = int64(placed.line)
    length = data.tasks[line, job].length
    for _ in range(_MOST_TRIES):
        start = fit_later(data, line, job, max(start, soonest + setup) + length) - length
        if start > data.lines[line].horizon:
            break
        later = _crews_chance(data, tables, state, line, job, start, length)
        if later == start:
            begin = _setup_start(data, tables, state, line, soonest, start, setup) if setup else start
            later = max(start, begin + setup)
        if later > start:
            start = later
            continue
        broken, end, wait = 0, end_on_clock(data, line, start + length), FITS
        for tool in tables.needs[tables.jobs[job].first_need : tables.jobs[job + 1].first_need]:
            if tables.resources[tool].is_tool:
                is_kept = _keeps(tables, line, placed.before, tool)
                since = state.placed[placed.before].end if is_kept else start_on_clock(data, line, begin)
                chance = _next_chance(data, tables, state, line, tool, int64(1), since, end)
                # The line has had a kept tool since its last job, so no waiting helps.
                broken, wait = broken + (is_kept and chance != FITS), wait if is_kept else max(wait, chance)
        if wait == FITS:
            return start, begin, broken
        soonest = worked_before(data, tables, line, min(wait, FOREVER // 2))
    start = max(min(start, data.lines[line].horizon), free + setup)
    return start, start - setup, 1


@inlined
def place(data: Arrays, tables: Couplings, state: State, weights: Weights, job: int) -> None:
    """Time a job after its line's last one, with no regard to greatest lags, and make it the last."""
    placed, note = state.placed[job], state.notes[job]
    line = int64(placed.line)
    task, rules, before = data.tasks[line, job], tables.lines[line], state.last[line]
    placed.before, free, run, family, placed.since = before, 0, rules.since, data.lines[line].family, 0
    if before >= 0 and not rules.unlimited:
        other = state.placed[before]
        free, run, family, placed.since = other.worked, other.run, data.tasks[line, before].family, other.end
    change = data.setups[data.lines[line].matrix, family, task.family]
    setup, cost, broken = max(change.time, 0), change.cost, int64(change.time < 0)
    is_free = setup >= rules.cleaning_time and cost >= rules.cleaning_cost
    placed.is_cleaned = rules.every < FOREVER and (
        is_free or placed.wants_cleaning or run + task.length > rules.every
    )
    if placed.is_cleaned:
        setup, cost, run = max(setup, rules.cleaning_time), max(cost, rules.cleaning_cost), 0
    placed.run = run + task.length if rules.every < FOREVER else 0
    ready, least_end = 0, 0
    for link in tables.links[tables.jobs[job].first_link : tables.jobs[job + 1].first_link]:
        ready = max(ready, ready_at(data, state, link.job, link.percent) + link.min_lag)
        if link.percent < 100:
            least_end = max(least_end, state.placed[link.job].end + link.min_lag)
    start = max(free + setup, task.first - task.length, note.least_start)
    if ready:
        start = max(start, worked_before(data, tables, line, ready))
    if least_end:
        start = max(start, worked_before(data, tables, line, least_end - 1) + 1 - task.length)
    wished = min(task.not_early, task.last) - task.length
    if wished > start:
        wished = min(wished, worked_before(data, tables, line, min(note.wish, FOREVER // 2)) - task.length)
    placed.waits, start = wished > start, max(start, wished)
    if rules.shares or rules.unbroken:
        start, begin, conflicts = _fitted(data, tables, state, job, free, start, setup)
        broken += conflicts
    else:
        start = fit_later(data, line, job, start + task.length) - task.length
        begin = start - setup
    placed.worked = start + task.length
    placed.start, placed.end = start_on_clock(data, line, start), end_on_clock(data, line, placed.worked)
    placed.setup_start = placed.setup_end = placed.start
    if setup:
        placed.setup_start = start_on_clock(data, line, begin)
        placed.setup_end = end_on_clock(data, line, begin + setup)
    placed.reach = max(placed.end, state.placed[before].reach if before >= 0 else 0)
    over, dates = placed.worked - task.last, data.dates[job]
    placed.excess = max(over, 0) + weights.breach * (broken + (over > 0))
    penalty = max(
        dates.early_weight * (dates.due_from - placed.end), dates.late_weight * (placed.end - dates.due), 0
    )
    placed.setup_cost = change.cost
    placed.cost = np.float64(cost - change.cost + task.cost + penalty) + weights.setup_time * setup
    state.last[line] = job
