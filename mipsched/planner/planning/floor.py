"""One machine and a plant behind one face: lines, their working time, and the best times for a sequence."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from ...core.schedule import Row, Schedule
from ...lines import FORBIDDEN, Calendar, Plant, WorkingTime
from ...lines.chart import closed_time
from ...single_machine.instance import MAX_HORIZON, START, SingleMachine
from ...single_machine.timing import best_timing
from ..model.book import book_of

Pins = Mapping[int, tuple[int, int]]
"""By job, the line and the start that it is held to."""


class Slot(NamedTuple):
    """An order in a plan, with the changeover before it. Times are on the clock."""

    job: int
    line: int
    start: int
    end: int
    changeover_start: int
    changeover: int
    """Its working time."""
    changeover_cost: int
    cleaned: bool = False
    """Whether a cleaning is part of that."""


Slots = list[list[Slot]]
"""By line, in running order."""


class Timing(NamedTuple):
    """One line's jobs in running order, their ends in its working time, and what that costs."""

    jobs: np.ndarray
    ends: np.ndarray
    cost: int


class Floor(ABC):
    """Lines and jobs are known by their positions.

    `length` is by line and job, and `runs` says where it holds.
    """

    lines: list[str]
    working_time: Sequence[WorkingTime]
    length: np.ndarray
    runs: np.ndarray
    is_coupled = False
    """If so, no line can be timed alone: `timed`, `best_ends` and `schedule` do not apply."""

    def __init__(self, instance: SingleMachine | Plant) -> None:
        self.instance, self.jobs, self.book = instance, instance.jobs, book_of(instance)
        self.clock = self.book.clock
        self.dated = np.array([j not in self.book.undated for j in range(instance.size)])
        self.due = np.array([job.due for job in self.jobs], np.int64)

    @abstractmethod
    def changeovers(self, line: int, before: Any, jobs: Any) -> tuple[Any, Any]:
        """Return the times and costs between arrays of jobs.

        `START` may come before, `FORBIDDEN` be a time.
        """

    @abstractmethod
    def best_ends(self, line: int, jobs: np.ndarray) -> np.ndarray:
        """Return the earliest of the cheapest ends in working time, whether or not they keep every rule."""

    @abstractmethod
    def end_costs(self, line: int, jobs: Any, ends: Any) -> Any:
        """Return what jobs cost at these ends in working time, changeovers apart."""

    @abstractmethod
    def allows(self, line: int, jobs: Any, ends: Any) -> bool:
        """Say whether jobs keep their own rules at these ends, which no release is later than."""

    @abstractmethod
    def soonest_end(self, line: int, job: int, ready: int) -> int:
        """Return a job's first end in working time if the line is set up for it at `ready`."""

    @abstractmethod
    def pinned(self, pins: Pins) -> "Floor":
        """Return the same floor with further fixed starts."""

    @abstractmethod
    def fixed_start(self, job: int) -> int | None:
        """Return the start that a job is held to, if any."""

    def closed(self, line: int, until: int) -> list[tuple[int, int]]:
        """Return the stretches before `until` in which a line does not work."""
        return [(0, self.book.available)] if self.book.available else []

    def length_text(self, ticks: int) -> str:
        """Return a length of time for a sentence, with its unit if the tables have one."""
        return self.clock.length_text(ticks) if self.book.named_unit else f"{ticks:,}"

    def family_of(self, job: int) -> str | None:
        """Return the name of a job's family, if it has one."""
        return (
            (self.book.families[job] or None)
            if self.book.families
            else getattr(self.jobs[job], "family", None)
        )

    def along(self, line: int, jobs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the time and cost of the changeover before each job of a sequence."""
        return self.changeovers(line, np.append(START, jobs[:-1])[: len(jobs)], jobs)

    def timed(self, line: int, sequence: Sequence[int] | np.ndarray) -> Timing | None:
        """Return the best timing of a sequence, or None if every timing breaks a rule."""
        jobs = np.asarray(sequence, np.int64)
        times, costs = self.along(line, jobs)
        if (times == FORBIDDEN).any() or not self.runs[line, jobs].all():
            return None
        ends = self.best_ends(line, jobs)
        if not self.allows(line, jobs, ends):
            return None
        return Timing(jobs, ends, int(costs.sum() + self.end_costs(line, jobs, ends).sum()))

    def starts(self, line: int, jobs: Any, ends: Any) -> Any:
        """Return the starts on the clock of jobs with these ends in working time."""
        return self.working_time[line].start_at(ends - self.length[line, jobs])

    def schedule(self, timings: Sequence[Timing]) -> Schedule:
        """Return the rows of a timing for each line."""
        rows = []
        for m, (jobs, ends, _) in enumerate(timings):
            where = {"machine": self.lines[m]} if isinstance(self.instance, Plant) else {}
            on_the_clock = self.starts(m, jobs, ends).tolist(), self.working_time[m].end_at(ends).tolist()
            for j, start, end in zip(jobs.tolist(), *on_the_clock, strict=True):
                rows.append({"job": self.jobs[j].id, **where, "start": start, "end": end})
        return Schedule(rows)

    def slots(self, schedule: Schedule) -> list[list[Slot]]:
        """Return each line's orders in running order. The rows must name jobs and lines of the instance."""
        by_line: dict[str, list[tuple[int, int, int]]] = {line: [] for line in self.lines}
        for row in schedule.rows:
            line = str(row["machine"]) if isinstance(self.instance, Plant) else self.lines[0]
            by_line[line].append((self.instance.position[str(row["job"])], row["start"], row["end"]))
        found = []
        for m, placed in enumerate(by_line.values()):
            jobs, starts, ends = np.array(sorted(placed, key=lambda each: each[1]), np.int64).reshape(-1, 3).T
            time, (times, costs) = self.working_time[m], self.along(m, jobs)
            times = np.maximum(times, 0)
            begins = np.where(times > 0, time.start_at(time.before(starts) - times), starts)
            columns = jobs, np.full(len(jobs), m), starts, ends, begins, times, costs
            found.append([Slot(*row) for row in np.column_stack(columns).tolist()])
        return found

    def order_of(self, job: int) -> str:
        """Return the id of the order that a job is an operation of."""
        return str(getattr(self.jobs[job], "order", None) or self.jobs[job].id)

    def tail(self, job: int) -> int:
        """Return the time after a job's end at which its order counts as done."""
        return self.book.operations[job].tail // self.clock.seconds(1) if self.book.operations else 0

    def end_from(self, line: int, job: int, start: int) -> int:
        """Return the end that belongs to a start."""
        time = self.working_time[line]
        return int(time.end_at(time.before(start) + self.length[line, job]))

    def is_outside(self, line: int) -> bool:
        """Say whether a line runs any number of jobs at once."""
        return isinstance(self.instance, Plant) and self.instance.lines[line].unlimited

    def lateness(self, slot: Slot) -> int:
        """Return by how much an order ends after its due date."""
        return max(0, slot.end - int(self.due[slot.job])) * bool(self.dated[slot.job])


class MachineFloor(Floor):
    """A single machine, whose working time begins when it is free."""

    instance: SingleMachine

    def __init__(self, instance: SingleMachine, fixed: Mapping[int, int] | None = None) -> None:
        super().__init__(instance)
        self.lines, self._origin, self._fixed = [self.book.line], self.book.available, dict(fixed or {})
        self.working_time = [WorkingTime(Calendar(), self._origin, 0, 4 * MAX_HORIZON)]
        self.length, self.runs = instance.arrays.length[None], np.ones((1, instance.size), bool)
        # A fixed start is a release that no weight can outbid, so the usual timing serves.
        jobs, heaviest = list(instance.jobs), sum(job.earliness_weight for job in instance.jobs) + 1
        for j, start in self._fixed.items():
            due, release = start + jobs[j].processing_time, max(start, jobs[j].release)
            jobs[j] = replace(jobs[j], release=release, due=due, due_from=due, tardiness_weight=heaviest)
        self._held: Any = SimpleNamespace(jobs=jobs, setup_time=instance.setup_time)

    def changeovers(self, line: int, before: Any, jobs: Any) -> tuple[Any, Any]:
        family = self.instance.time_table.family
        times, costs = (
            each.between[family[before], family[jobs]]
            for each in (self.instance.time_table, self.instance.cost_table)
        )
        return times - self._origin * (np.asarray(before) == START), costs

    def best_ends(self, line: int, jobs: np.ndarray) -> np.ndarray:
        return np.array(best_timing(self._held, jobs.tolist()), np.int64) - self._origin

    def end_costs(self, line: int, jobs: Any, ends: Any) -> Any:
        data, at = self.instance.arrays, ends + self._origin
        early, late = np.maximum(data.due_from[jobs] - at, 0), np.maximum(at - data.due[jobs], 0)
        return data.early_weight[jobs] * early + data.late_weight[jobs] * late

    def allows(self, line: int, jobs: Any, ends: Any) -> bool:
        starts = (
            zip(jobs.tolist(), self.starts(line, jobs, ends).tolist(), strict=True) if self._fixed else ()
        )
        return all(self._fixed.get(job, start) == start for job, start in starts)

    def soonest_end(self, line: int, job: int, ready: int) -> int:
        return max(ready, self._held.jobs[job].release - self._origin) + int(self.length[0, job])

    def pinned(self, pins: Pins) -> Floor:
        return MachineFloor(self.instance, self._fixed | {job: start for job, (_, start) in pins.items()})

    def fixed_start(self, job: int) -> int | None:
        return self._fixed.get(job)


class PlantFloor(Floor):
    """A plant."""

    instance: Plant

    def __init__(self, plant: Plant) -> None:
        super().__init__(plant)
        self.lines, self.working_time = [line.id for line in plant.lines], plant.working_time
        self.length, self.runs, self.is_coupled = plant.length, plant.length > 0, plant.is_coupled
        if not self.book.operations:
            self.dated = np.array([bool(job.tardiness_weight or not job.order) for job in plant.jobs])

    def slots(self, schedule: Schedule) -> list[list[Slot]]:
        found = super().slots(schedule)
        if self.is_coupled:
            rows = {self.instance.position[str(row["job"])]: row for row in schedule.rows}
            found = [[self._as_in_its_row(slot, rows[slot.job]) for slot in own] for own in found]
        return found

    def _as_in_its_row(self, slot: Slot, row: Row) -> Slot:
        line = self.instance.lines[slot.line]
        if line.unlimited:
            return slot._replace(changeover_start=slot.start, changeover=0, changeover_cost=0)
        if line.cleaning and row.get("cleaned"):
            time, working = max(slot.changeover, line.cleaning.time), self.working_time[slot.line]
            begins = int(working.start_at(working.before(slot.start) - time))
            slot = Slot(*slot[:4], begins, time, max(slot.changeover_cost, line.cleaning.cost), True)
        is_given = slot.changeover and row.get("setup_start") is not None
        return slot._replace(changeover_start=row["setup_start"]) if is_given else slot

    def changeovers(self, line: int, before: Any, jobs: Any) -> tuple[Any, Any]:
        plant = self.instance
        cells = (
            np.where(np.asarray(before) == START, plant.first_family[line], plant.family[before]),
            plant.family[jobs],
        )
        return plant.setup_time[line][cells], plant.setup_cost[line][cells]

    def best_ends(self, line: int, jobs: np.ndarray) -> np.ndarray:
        from ...lines.timing import best_plan

        return best_plan(self.instance, [*[[]] * line, jobs.tolist()])[line].ends

    def end_costs(self, line: int, jobs: Any, ends: Any) -> Any:
        return self.instance.end_costs(line, jobs, ends)

    def allows(self, line: int, jobs: Any, ends: Any) -> bool:
        time, last = self.working_time[line], self.instance.end_windows[1][line, jobs]
        in_one_piece = time.window_of(ends - 1) == time.window_of(ends - self.length[line, jobs])
        return bool(((ends <= last) & (in_one_piece | self.instance.pausable[jobs])).all())

    def soonest_end(self, line: int, job: int, ready: int) -> int:
        length, worked = int(self.length[line, job]), self.working_time[line].worked
        end = max(ready + length, int(self.instance.end_windows[0][line, job]))
        if self.instance.pausable[job]:
            return end
        ends = np.maximum(worked[:-1] + length, end)
        return int(next(iter(ends[ends <= worked[1:]]), end))

    def pinned(self, pins: Pins) -> Floor:
        plant, jobs = self.instance, list(self.instance.jobs)
        for j, (m, start) in pins.items():
            durations = {self.lines[m]: int(self.length[m, j])}
            jobs[j] = replace(jobs[j], processing_time=None, durations=durations, start=start)
        floor = PlantFloor(plant.changed(jobs=jobs))
        floor.book, floor.clock, floor.dated = self.book, self.clock, self.dated
        return floor

    def fixed_start(self, job: int) -> int | None:
        return self.instance.jobs[job].start

    def closed(self, line: int, until: int) -> list[tuple[int, int]]:
        return closed_time(self.instance.lines[line], until)


def floor_of(instance: object) -> Floor | None:
    """Return the floor of one machine or a plant. Other problems have none."""
    return planners_floor(instance) if isinstance(instance, SingleMachine | Plant) else None


def planners_floor(instance: SingleMachine | Plant) -> Floor:
    """As `floor_of`, for an instance that surely has one."""
    return MachineFloor(instance) if isinstance(instance, SingleMachine) else PlantFloor(instance)
