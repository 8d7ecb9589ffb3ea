"""A stored plan against its plant: what the checker finds in it, and the way back from a schedule."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from ...core.errors import Violation
from ...core.schedule import Row as ScheduleRow
from ...core.schedule import Schedule, in_user_units
from ...lines.check import Inspection
from ...single_machine.instance import START
from ..planning.floor import Pins, PlantFloor, Slot, Slots
from ..planning.reasons import Waits
from ..planning.report import runs_since_cleaning
from .scenario import Row

PIN = "pin"
"""The rule that a plan breaks where an operation is not where the planner has pinned it."""


class Ticks:
    """The map between a scenario's seconds and the ticks of its plant, whose time 0 may lie earlier."""

    def __init__(self, floor: PlantFloor, now: int) -> None:
        self.length = floor.clock.seconds(1)
        self._lead = floor.book.now * self.length - now

    def of(self, seconds: int) -> int:
        """Return the first tick at or after a time."""
        return -(-(seconds + self._lead) // self.length)

    def seconds(self, ticks: int) -> int:
        return ticks * self.length - self._lead


def schedule_of(floor: PlantFloor, ticks: Ticks, rows: Iterable[Row]) -> Schedule:
    """Return the rows that the plant still has. Of a changeover that has begun, only the rest is planned."""
    plant, now, found = floor.instance, floor.book.now, []
    for row in rows:
        if row.job in plant.position and row.line in plant.line_position:
            own: ScheduleRow = {"job": row.job, "machine": row.line}
            own["start"], own["end"] = ticks.of(row.start), ticks.of(row.end)
            if plant.is_coupled and (begun := ticks.of(row.changeover_start)) >= now:
                own["setup_start"], own["cleaned"] = begun if row.changeover else None, row.cleaned
            elif plant.is_coupled and own["start"] >= now:
                time = floor.working_time[plant.line_position[row.line]]
                own["setup_start"] = int(time.start_at(time.before(max(now, ticks.of(row.resumes or 0)))))
            found.append(own)
    return Schedule(found)


def rows_of(floor: PlantFloor, ticks: Ticks, schedule: Schedule, begun: Mapping[str, Row]) -> list[Row]:
    """Return a schedule as it is stored. `begun` has, by line, the row whose changeover began before now."""
    slots, rows = floor.slots(schedule), []
    since = {job: run * ticks.length for job, run in runs_since_cleaning(floor, slots).items()}
    for line, own in zip(floor.lines, slots, strict=True):
        for slot in own:
            start, end, setup = map(ticks.seconds, (slot.start, slot.end, slot.changeover_start))
            name, length = str(floor.jobs[slot.job].id), slot.changeover * ticks.length
            row = Row(name, line, start, end, setup, length, slot.cleaned, since.get(slot.job))
            rows.append(
                _going_on(floor, ticks, begun[line], row) if slot is own[0] and line in begun else row
            )
    return rows


def _going_on(floor: PlantFloor, ticks: Ticks, was: Row, row: Row) -> Row:
    """Return a line's first row with the part of its changeover that is past, if that has served it."""
    plant = floor.instance
    first, job = plant.position[was.job], plant.position[row.job]
    if row.cleaned or (job != first and (job in floor.book.running or first in floor.book.running)):
        return row
    if not was.cleaned and plant.family[first] != plant.family[job]:
        return row
    left = int(floor.changeovers(plant.line_position[row.line], START, first)[0]) * ticks.length
    return row._replace(
        changeover_start=was.changeover_start,
        changeover=max(was.changeover - left, 0) + row.changeover,
        cleaned=was.cleaned,
        resumes=row.changeover_start if row.changeover else None,
    )


class CheckedPlan:
    """A schedule with every hard rule that it breaks. One that lacks a job is a ScheduleFault."""

    def __init__(self, floor: PlantFloor, schedule: Schedule, pins: Pins) -> None:
        self.floor, self.schedule, self.pins = floor, schedule, pins
        self.inspection = Inspection(floor.instance, schedule)
        self.misses = list(self.inspection.violations())
        visits = self.inspection.visits
        for job, (line, start) in pins.items():
            if ((visit := visits[job]).line.id, visit.start) != (floor.lines[line], start):
                times = {"start": visit.start, "limit": start}
                self.misses.append(Violation(PIN, "", (str(visit.job.id),), floor.lines[line], times))
        self.exact_cost = sum(each.job.penalty(each.end) + each.setup_cost for each in visits.values())
        self.cost = in_user_units(self.exact_cost, floor.instance.cost_scale)

    @cached_property
    def slots(self) -> Slots:
        return self.floor.slots(self.schedule)

    @cached_property
    def slot_of(self) -> dict[int, Slot]:
        return {slot.job: slot for own in self.slots for slot in own}

    @cached_property
    def lateness(self) -> dict[str, int]:
        """The seconds by which each late order is."""
        floor, late = self.floor, dict[str, int]()
        for job, visit in self.inspection.visits.items():
            if visit.end > visit.job.due and floor.dated[job]:
                order = floor.order_of(job)
                late[order] = max(late.get(order, 0), floor.clock.seconds(visit.end - visit.job.due))
        return late

    @cached_property
    def waits(self) -> Waits:
        return Waits(self.floor, self.schedule, self.slots)

    def misses_beyond(self, known: Sequence[Violation]) -> list[Violation]:
        """Return the misses whose rule and operation are not among the `known`."""
        seen = {(each.rule, each.jobs[0]) for each in known}
        return [each for each in self.misses if (each.rule, each.jobs[0]) not in seen]
