"""Moves one order of a plan by hand, and says what one plan costs whom against another."""

from dataclasses import replace
from typing import NamedTuple

from ...core.errors import InputError, ScheduleFault
from ...core.schedule import Schedule
from ...lines import Plant
from ...single_machine.instance import START
from ..model.book import Placement, Previous
from .floor import Floor, Pins, Slot
from .retiming import require_possible, retimed

_REPAIR_SECONDS = 0.25
"""A planner who drags an order waits for the answer."""


def sequences_in(floor: Floor, schedule: Schedule) -> list[list[int]]:
    """Return each line's jobs in running order, from any schedule of the same orders."""
    sequences: list[list[int]] = [[] for _ in floor.lines]
    for row in sorted(schedule.rows, key=lambda row: row["start"]):
        line = floor.lines.index(row["machine"]) if len(floor.lines) > 1 else 0
        sequences[line].append(floor.instance.position[str(row["job"])])
    return sequences


def first_start(floor: Floor, job: int, line: int, wanted: int) -> int:
    """Return the first start from `wanted` at which the line works, can be set up, and fits the order.

    Raise a ScheduleFault if the order's own rules forbid that line or time.
    """
    if not floor.runs[line, job]:
        raise ScheduleFault(f"job {floor.jobs[job].id} cannot run on {floor.lines[line]}")
    if floor.fixed_start(job) is not None or wanted < floor.jobs[job].release > 0:
        require_possible(floor, job, line, wanted)
    ready = max(
        int(floor.working_time[line].before(max(wanted, 0))), int(floor.changeovers(line, START, job)[0])
    )
    return int(floor.starts(line, job, floor.soonest_end(line, job, ready)))


def moved(floor: Floor, schedule: Schedule, job: int, pins: Pins) -> Schedule:
    """Return the plan with `job` where `pins` has it, and the rest making room.

    Orders keep their lines and sequence if they can. A ScheduleFault names the rule that forbids the move.
    """
    slots, (line, start) = floor.slots(schedule), pins[job]
    sequences = [[slot.job for slot in own if slot.job != job] for own in slots]
    was_before = any(slot.job == job and slot.start < start for slot in slots[line])
    # Dragged later, it passes the orders that it covers: they can move into the room that it leaves.
    sequences[line].insert(
        sum(
            slot.job != job and (slot.start <= start if was_before else slot.end <= start)
            for slot in slots[line]
        ),
        job,
    )
    try:
        return retimed(floor, sequences, pins)
    except ScheduleFault:
        if repair := _repaired(floor, schedule, pins):
            return retimed(floor, sequences_in(floor, repair), pins)
        raise


def _repaired(floor: Floor, schedule: Schedule, pins: Pins) -> Schedule | None:
    from ...lines.search.repair import repaired

    try:
        plant = floor.pinned(pins).instance
    except InputError:
        return None
    return repaired(plant, schedule, _REPAIR_SECONDS) if isinstance(plant, Plant) else None


def follow_on(floor: Floor, before: Floor, schedule: Schedule) -> None:
    """Have a solve of `floor` start from a plan of slightly different tables, and on a tie stay near it."""
    position, placed = floor.instance.position, {}
    for slot in (slot for own in before.slots(schedule) for slot in own):
        if (job := position.get(str(before.jobs[slot.job].id))) is not None:
            start, end = (floor.clock.ticks_of(before.clock.face(each)) for each in (slot.start, slot.end))
            placed[job] = Placement(before.lines[slot.line], start, end)
    previous = floor.book.previous or Previous({}, [], 0, frozenset())
    floor.book = floor.instance.book = replace(floor.book, previous=previous._replace(placed=placed))  # type: ignore[union-attr]


class Outcome(NamedTuple):
    """What a plan comes to. `lateness` is in seconds, by the ids of the late orders."""

    cost: float
    lateness: dict[str, int]


def outcome_of(floor: Floor, slots: list[list[Slot]], cost: float) -> Outcome:
    """Return what a plan of this cost comes to."""
    late = (slot for own in slots for slot in own if floor.lateness(slot))
    return Outcome(
        cost, {str(floor.jobs[slot.job].id): floor.clock.seconds(floor.lateness(slot)) for slot in late}
    )


def delayed(before: Outcome, after: Outcome) -> dict[str, int]:
    """Return the orders that are later than they were, the worst first, with the seconds that they lose."""
    losses = {order: late - before.lateness.get(order, 0) for order, late in after.lateness.items()}
    return {
        order: losses[order]
        for order in sorted(losses, key=losses.__getitem__, reverse=True)
        if losses[order] > 0
    }
