"""Carries an earlier plan over to today's orders: its sequences, with each new order where it costs least."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core.budget import Budget
from ...core.schedule import Schedule
from ...lines import Plant
from ..model.book import Placement
from .floor import Floor, Timing

_REPAIR_SECONDS = 2.0
_PLACES_TRIED = 40
"""On each line, for each new order. Every place if the line is short, else those around its due date."""


def brought_up_to_date(floor: Floor, placed: Mapping[int, Placement], budget: Budget) -> Schedule | None:
    """Return a schedule close to an earlier plan, or None if this finds none that keeps every rule."""
    if isinstance(floor.instance, Plant) and floor.is_coupled:
        from ...lines import repaired

        rows = [
            {
                "job": floor.jobs[j].id,
                "machine": was.line,
                "start": was.start,
                "end": was.end,
                "cleaned": was.cleaned,
            }
            for j, was in placed.items()
        ]
        return repaired(floor.instance, Schedule(rows), min(budget.remaining, _REPAIR_SECONDS))
    timings = carried_over(floor, placed, budget)
    return floor.schedule(timings) if timings else None


def carried_over(floor: Floor, placed: Mapping[int, Placement], budget: Budget) -> list[Timing] | None:
    """Return a timing for each line, or None if this finds none that keeps every rule."""
    sequences: list[list[int]] = [[] for _ in floor.lines]
    for job, was in sorted(placed.items(), key=lambda each: each[1].start):
        line = floor.lines.index(was.line) if was.line in floor.lines else 0
        if floor.runs[line, job] and (was.line in floor.lines or len(floor.lines) == 1):
            sequences[line].append(job)
    timings = [_what_still_fits(floor, line, jobs) for line, jobs in enumerate(sequences)]
    kept = {job for timing in timings for job in timing.jobs.tolist()}
    for job in sorted(set(range(len(floor.jobs))) - kept, key=lambda job: _urgency(floor, job)):
        if not _insert(floor, timings, job, 1 if budget.expired else _PLACES_TRIED):
            return None
    return timings


def _urgency(floor: Floor, job: int) -> tuple[bool, bool, int]:
    is_bound = floor.fixed_start(job) is not None or getattr(floor.jobs[job], "deadline", None) is not None
    return not is_bound, not floor.dated[job], int(floor.due[job])


def _what_still_fits(floor: Floor, line: int, jobs: list[int]) -> Timing:
    """Return the sequence's timing, without the orders that now break a rule where they stand."""
    while (timing := floor.timed(line, jobs)) is None:
        low, high = 0, len(jobs)  # the first `low` can be timed, and the first `high` cannot
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if floor.timed(line, jobs[:middle]) else (low, middle)
        movable = [k for k in range(high) if floor.fixed_start(jobs[k]) is None]
        del jobs[movable[-1] if movable else low]
    return timing


def _insert(floor: Floor, timings: list[Timing], job: int, tries: int) -> bool:
    options: list[tuple[int, Any, int, int, Timing]] = []
    for line in np.flatnonzero(floor.runs[:, job]).tolist():
        jobs, ends, cost = timings[line]
        wanted = floor.fixed_start(job)
        at_date = np.searchsorted(
            floor.working_time[line].end_at(ends), floor.due[job] if wanted is None else wanted
        )
        near = int(at_date) if floor.dated[job] or wanted is not None else len(jobs)
        for place in dict.fromkeys(
            [*sorted(range(len(jobs) + 1), key=lambda k: abs(k - near))[:tries], len(jobs)]
        ):
            if timing := floor.timed(line, np.insert(jobs, place, job)):
                moved = np.count_nonzero(np.delete(timing.ends, place) != ends)
                options.append((timing.cost - cost, moved, len(options), line, timing))
    if options:
        *_, line, timing = min(options)
        timings[line] = timing
    return bool(options)
