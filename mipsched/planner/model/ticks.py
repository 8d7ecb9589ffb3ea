"""From orders, lines and setups to an instance: one machine where that can express them, else a plant."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, repeat
from typing import Any, NamedTuple

import numpy as np

from ...files.written_numbers import UNITS
from ...lines import FORBIDDEN, Calendar, Crew, CrewShift, Line, Order, Tool
from ...single_machine.instance import Job
from .book import Orders, PlantOrders
from .calendars import WorkingHours
from .clock import Clock

_MOST_WEEKS = 520
"""A calendar is spelt out for ten years at most. From there it repeats."""


class TickedLine(NamedTuple):
    """A line, with its setups between the families and for a first order."""

    name: str
    available: int
    family: str | None
    hours: WorkingHours
    times: np.ndarray
    costs: np.ndarray
    first_times: np.ndarray
    first_costs: np.ndarray
    rules: Mapping[str, Any] = {}
    """Further fields of its `Line`."""


class TickedOrder(NamedTuple):
    """`job` has the dates and weights. Its own processing time plays no part."""

    job: Job
    durations: Mapping[str, int]
    family: int
    label: str | None = None
    """Its family in a plant that has no setups, for the colours of a chart."""
    deadline: int | None = None
    start: int | None = None
    pausable: bool = True
    rules: Mapping[str, Any] = {}
    """Further fields of its `Order`."""


@dataclass
class TickedPlant:
    """The model in whole ticks and whole costs."""

    name: str
    clock: Clock
    cost_scale: int
    families: list[str]
    lines: list[TickedLine]
    orders: list[TickedOrder]
    crews: Sequence[tuple[str, Sequence[tuple[int, WorkingHours]]]] = ()
    tools: Mapping[str, int] = field(default_factory=dict)
    reach: int = 0
    """A time up to which a planner may move work, though no date of the tables lies so late."""

    def instance(self) -> Orders | PlantOrders:
        """Return the simplest instance that holds every rule."""
        line = self.lines[0]
        is_plain = len(self.lines) == 1 and line.hours.calendar(self.clock) == Calendar()
        has_rules = any(order.deadline is not None or order.start is not None for order in self.orders)
        has_rules |= bool(line.rules) or any(order.rules for order in self.orders)
        if is_plain and not has_rules and min(line.times.min(), line.first_times.min()) > FORBIDDEN:
            return Orders(
                [replace(order.job, processing_time=order.durations[line.name]) for order in self.orders],
                line.times,
                line.costs,
                line.first_times + line.available,
                line.first_costs,
                name=self.name,
                cost_scale=self.cost_scale,
                families=[order.family for order in self.orders],
            )
        return self.plant()

    def plant(self) -> PlantOrders:
        """Return the plant. Where weeks differ, its calendars spell out all that the plan can reach."""
        every = [
            *(line.hours for line in self.lines),
            *(hours for _, shifts in self.crews for _, hours in shifts),
        ]
        weeks = {id(hours): hours.weeks_to_last_date(self.clock) for hours in every}
        while True:
            plant, wanted = self._plant(weeks), dict(weeks)
            if self.reach:
                plant.extend_to(self.reach)
            ends = _last_needed(plant, [weeks[id(line.hours)] for line in self.lines], self.reach)
            for hours, until in zip(every, chain(ends, repeat(max(ends))), strict=False):
                had, reached = weeks[id(hours)], until * UNITS[self.clock.tick] // UNITS["week"] + 1
                if (
                    had - (had == 1) < reached
                    and had < _MOST_WEEKS
                    and not hours.repeats_weekly(self.clock, until)
                ):
                    wanted[id(hours)] = min(reached + reached // 4 + 1, _MOST_WEEKS)
            if wanted == weeks:
                return plant
            weeks = wanted

    def _plant(self, weeks: Mapping[int, int]) -> PlantOrders:
        families, count = _distinct(self.families), len(self.families)
        has_setups = any(
            each.any()
            for line in self.lines
            for each in (line.times, line.costs, line.first_times, line.first_costs)
        )
        starts = [
            self._first_family(line, families) if has_setups and not line.rules.get("unlimited") else None
            for line in self.lines
        ]
        lines, padded = [], {}
        for line, start in zip(self.lines, starts, strict=True):
            matrices: list[np.ndarray | None] = [None, None]
            for k, (between, first) in enumerate(
                ((line.times, line.first_times), (line.costs, line.first_costs))
                if has_setups and not line.rules.get("unlimited")
                else ()
            ):
                if id(between) not in padded:
                    padded[id(between)] = np.pad(between, (0, len(families) - count))
                matrices[k] = padded[id(between)]
                if start is not None and start >= count:
                    padded[id(between)][start, :count] = first
            family = None if start is None else families[start]
            lines.append(
                Line(
                    line.name,
                    line.available,
                    family,
                    line.hours.calendar(self.clock, weeks[id(line.hours)]),
                    *matrices,
                    **line.rules,
                )
            )
        jobs = [
            _as_order(order, families[order.family] if has_setups else order.label) for order in self.orders
        ]
        needed = {*chain(*(line.setup_crew for line in lines)), *chain(*(job.crew for job in jobs))}
        held = set(chain(*(job.tools for job in jobs)))
        return PlantOrders(
            lines,
            jobs,
            families if has_setups else None,
            name=self.name,
            cost_scale=self.cost_scale,
            crews=[self._crew(*each, weeks) for each in self.crews if each[0] in needed],
            tools=[Tool(name, copies) for name, copies in self.tools.items() if name in held],
        )

    def _crew(self, name: str, shifts: Sequence[tuple[int, WorkingHours]], weeks: Mapping[int, int]) -> Crew:
        calendars = [(size, hours.calendar(self.clock, weeks[id(hours)])) for size, hours in shifts]
        if all(calendar == Calendar() for _, calendar in calendars):
            return Crew(name, sum(size for size, _ in calendars))
        return Crew(name, shifts=tuple(CrewShift(*each) for each in calendars))

    def _first_family(self, line: TickedLine, families: list[str]) -> int | None:
        """Return the row that a line starts from. One that is no order's family is added to `families`."""
        if line.family in self.families:
            row = self.families.index(line.family)
            if (line.times[row] == line.first_times).all() and (line.costs[row] == line.first_costs).all():
                return row
        if not line.first_times.any() and not line.first_costs.any():
            return None
        families[:] = _distinct([*families, line.family or "(start)"])
        return len(families) - 1


def _last_needed(plant: PlantOrders, weeks: Sequence[int], reach: int) -> list[int]:
    """Return, by line, how far a plan can reach. The horizon would not do, as it grows with the `weeks`.

    An order that may not pause is allowed a week to wait for a shift, and so is each stop. Where lines depend
    on each other, all work may run in a row, and wait as long again.
    """
    jobs, ends = plant.jobs, []
    setups = max(int(times.max()) for times in plant.setup_time)
    setups += max((line.cleaning.time for line in plant.lines if line.cleaning), default=0)
    lags = sum(link.min_lag for job in jobs for link in job.after)
    in_a_row = 2 * (int(plant.length.max(axis=0).sum()) + plant.size * setups) + lags
    dates = (max(job.release, job.start or 0, job.due_from * bool(job.earliness_weight)) for job in jobs)
    stops = (max([line.available, *chain(*line.calendar.closed[-1:])]) for line in plant.lines)
    settled = max(reach, *dates, *stops)
    for m, (line, time) in enumerate(zip(plant.lines, plant.working_time, strict=True)):
        rigid, period = int(np.count_nonzero(plant.length[m, ~plant.pausable])), line.calendar.open_per_period
        waits = rigid and rigid + 2 * len(line.calendar.closed)
        needed = time.horizon - waits * (period - period // weeks[m])
        if plant.is_coupled:
            needed = min(needed, time.before(settled) + in_a_row + waits * (period // weeks[m]))
        ends.append(int(time.end_at(needed)))
    return ends


def _distinct(names: list[str]) -> list[str]:
    taken: dict[str, None] = {}
    for name in names:
        while name in taken:
            name += "'"
        taken[name] = None
    return list(taken)


def _as_order(order: TickedOrder, family: str | None) -> Order:
    dates = {name: value for name, value in vars(order.job).items() if name != "processing_time"}
    durations = {line: max(length, 1) for line, length in order.durations.items()}
    return Order(
        **dates,
        durations=durations,
        family=family,
        deadline=order.deadline,
        start=order.start,
        pausable=order.pausable,
        **order.rules,
    )
