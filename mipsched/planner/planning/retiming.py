"""A planner's changes to a plan: the sequence is kept, pinned orders stay put, and the rest makes room."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from ...core.errors import InputError, ScheduleFault
from ...core.registry import problem_of
from ...core.schedule import Schedule
from ...lines import Plant
from ...single_machine.instance import START
from .floor import Floor, Pins, Timing


def in_planners_words(fault: ScheduleFault, floor: Floor) -> ScheduleFault:
    """Return a checker's fault with its times as the planner knows them."""
    if fault.violation is None:
        return fault
    worded = ScheduleFault(fault.violation.in_words(floor.clock.text, floor.length_text))
    worded.violation = fault.violation
    return worded


def retimed(floor: Floor, sequences: Sequence[Sequence[int]], pins: Pins | None = None) -> Schedule:
    """Return the best times for each line's sequence, with `pins` and the fixed starts held.

    An order that no longer fits before a held one goes after it. If a hard rule is broken all the
    same, this raises a ScheduleFault that says which, in clock times.
    """
    pins = pins or {}
    for line, jobs in enumerate(sequences):
        for job in jobs:
            if not floor.runs[line, job]:
                raise ScheduleFault(f"job {floor.jobs[job].id} cannot run on {floor.lines[line]}")
    for job, (line, start) in pins.items():
        require_possible(floor, job, line, start)
    try:
        held = floor.pinned(pins) if pins else floor
    except InputError as failure:
        raise ScheduleFault(str(failure)) from None
    schedule = _timed(held, sequences)
    try:
        _require_held(held, schedule, pins)
        problem_of(floor.instance).check(floor.instance, schedule)
    except ScheduleFault as fault:
        raise in_planners_words(fault, floor) from None
    return schedule


def _timed(floor: Floor, sequences: Sequence[Sequence[int]]) -> Schedule:
    orders = [
        np.array(jobs if floor.is_outside(m) else _making_room(floor, m, jobs), np.int64)
        for m, jobs in enumerate(sequences)
    ]
    if isinstance(floor.instance, Plant) and floor.is_coupled:
        from ...lines.timing import best_schedule

        return best_schedule(floor.instance, [order.tolist() for order in orders])
    return floor.schedule([Timing(order, floor.best_ends(m, order), 0) for m, order in enumerate(orders)])


def require_possible(floor: Floor, job: int, line: int, start: int) -> None:
    """Raise a ScheduleFault if an order's own dates or its line's calendar forbid a start."""
    said, text = f"job {floor.jobs[job].id} cannot start at {floor.clock.text(start)}", floor.clock.text
    if (fixed := floor.fixed_start(job)) not in (None, start):
        raise ScheduleFault(f"{said}: its start is fixed at {text(fixed or 0)}")
    if start < (release := floor.jobs[job].release):
        raise ScheduleFault(f"{said}: it may not start before {text(release)}")
    if any(begin <= start < end for begin, end in floor.closed(line, start + 1)):
        raise ScheduleFault(f"{said}: {floor.lines[line]} does not work then")


def _require_held(held: Floor, schedule: Schedule, pins: Pins) -> None:
    for slots in held.slots(schedule) if pins else ():
        for before, slot in zip([None, *slots], slots, strict=False):
            if slot.job in pins and (start := pins[slot.job][1]) != slot.start:
                cause = f"job {held.jobs[before.job].id} and the changeover" if before else "its changeover"
                if not getattr(held.jobs[slot.job], "pausable", True) and slot.changeover_start > start:
                    cause = "that it may not pause"
                raise ScheduleFault(
                    f"job {held.jobs[slot.job].id} cannot start at {held.clock.text(start)}: given {cause}, "
                    f"it can start no sooner than {held.clock.text(slot.start)}"
                )


def _making_room(floor: Floor, line: int, jobs: Sequence[int]) -> list[int]:
    starts = {job: start for job in jobs if (start := floor.fixed_start(job)) is not None}
    if not starts:
        return list(jobs)
    rank, waiting = {job: k for k, job in enumerate(jobs)}, deque(job for job in jobs if job not in starts)
    order, free = [START], 0

    def end_after(job: int) -> int:
        return floor.soonest_end(line, job, free + max(int(floor.changeovers(line, order[-1], job)[0]), 0))

    for held in sorted(starts, key=starts.__getitem__):
        begins = int(floor.working_time[line].before(starts[held]))
        while waiting and rank[waiting[0]] < rank[held]:
            end = end_after(waiting[0])
            if end + max(int(floor.changeovers(line, waiting[0], held)[0]), 0) > begins:
                break
            order.append(waiting.popleft())
            free = end
        free = end_after(held)
        order.append(held)
    return [*order[1:], *waiting]
