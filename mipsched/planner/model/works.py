"""From orders, lines and setups to an instance: one machine where that can express them, else a plant."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...lines import FORBIDDEN, Calendar, Line, Order, WorkingTime
from ...single_machine.instance import Job
from .book import Orders, PlantOrders
from .clock import UNITS, Clock
from .shifts import Shift, calendar_of, repeats_weekly, weeks_to_last_date

_MOST_WEEKS = 520
"""A calendar is spelt out for ten years at most. From there it repeats."""


class WorksLine(NamedTuple):
    """A line, with its setups between the families and for a first order. Downtime is in seconds."""

    name: str
    available: int
    family: str | None
    shifts: Sequence[Shift]
    downtime: Sequence[tuple[int, int]]
    times: np.ndarray
    costs: np.ndarray
    first_times: np.ndarray
    first_costs: np.ndarray


class WorksOrder(NamedTuple):
    """`job` has the dates and weights. Its own processing time plays no part."""

    job: Job
    durations: Mapping[str, int]
    family: int
    label: str | None = None
    """Its family in a plant that has no setups, for the colours of a chart."""
    deadline: int | None = None
    start: int | None = None
    pausable: bool = True


@dataclass
class Works:
    """A planner's tables in whole ticks and whole costs."""

    name: str
    clock: Clock
    cost_scale: int
    families: list[str]
    lines: list[WorksLine]
    orders: list[WorksOrder]

    def instance(self) -> Orders | PlantOrders:
        """Return the simplest instance that holds every rule."""
        line = self.lines[0]
        is_plain = len(self.lines) == 1 and not line.shifts and not self._calendar(line, 1).closed
        has_rules = any(order.deadline is not None or order.start is not None for order in self.orders)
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
        weeks = [weeks_to_last_date(line.shifts, self.clock) for line in self.lines]
        while True:
            plant, wanted = self._plant(weeks), list(weeks)
            for m, (line, time) in enumerate(zip(self.lines, plant.working_time, strict=True)):
                until = int(time.end_at(time.horizon))
                reached = until * UNITS[self.clock.tick] // UNITS["week"] + 1
                if reached > weeks[m] - (weeks[m] == 1) and not repeats_weekly(
                    line.shifts, self.clock, until
                ):
                    # The horizon allows a period for each order that may not pause, so it grows
                    # with the weeks.
                    wanted[m] = (
                        weeks[m] if weeks[m] >= _MOST_WEEKS else min(reached + reached // 4 + 1, _MOST_WEEKS)
                    )
            if wanted == weeks:
                return plant
            weeks = wanted

    def _calendar(self, line: WorksLine, weeks: int) -> Calendar:
        return calendar_of(line.shifts, line.downtime, self.clock, weeks)

    def _plant(self, weeks: list[int]) -> PlantOrders:
        families, count = _distinct(self.families), len(self.families)
        has_setups = any(each.any() for line in self.lines for each in line[-4:])
        starts = [self._first_family(line, families) if has_setups else None for line in self.lines]
        lines, padded = [], {}
        for line, start, its_weeks in zip(self.lines, starts, weeks, strict=True):
            matrices: list[np.ndarray | None] = [None, None]
            for k, (between, first) in enumerate(
                ((line.times, line.first_times), (line.costs, line.first_costs)) if has_setups else ()
            ):
                if id(between) not in padded:
                    padded[id(between)] = np.pad(between, (0, len(families) - count))
                matrices[k] = padded[id(between)]
                if start is not None and start >= count:
                    padded[id(between)][start, :count] = first
            family = None if start is None else families[start]
            lines.append(Line(line.name, line.available, family, self._calendar(line, its_weeks), *matrices))
        jobs = [
            _as_order(order, families[order.family] if has_setups else order.label) for order in self.orders
        ]
        return PlantOrders(
            lines, jobs, families if has_setups else None, name=self.name, cost_scale=self.cost_scale
        )

    def _first_family(self, line: WorksLine, families: list[str]) -> int | None:
        """Return the row that a line starts from. One that is no order's family is added to `families`."""
        if line.family in self.families:
            row = self.families.index(line.family)
            if (line.times[row] == line.first_times).all() and (line.costs[row] == line.first_costs).all():
                return row
        if not line.first_times.any() and not line.first_costs.any():
            return None
        families[:] = _distinct([*families, line.family or "(start)"])
        return len(families) - 1

    def keep_running(self, m: int, j: int, start: int) -> None:
        """Let an order go on that is set up and running on a line."""
        line, order = self.lines[m], self.orders[j]
        nothing = np.zeros_like(line.first_times)
        self.lines[m] = line._replace(available=start, family=None, first_times=nothing, first_costs=nothing)
        self.orders[j] = order._replace(job=replace(order.job, release=start), start=None)

    def credit_changeover(self, m: int, j: int, start: int) -> None:
        """If a changeover has begun for an order that was to start at `start`, leave only its rest."""
        line, family = self.lines[m], self.orders[j].family
        weeks = (
            start * UNITS[self.clock.tick] // UNITS["week"] + 1 + weeks_to_last_date(line.shifts, self.clock)
        )
        rest = int(WorkingTime(self._calendar(line, weeks), line.available, start, 1).before(start))
        if start >= line.available and rest < line.first_times[family]:
            first_times = line.first_times.copy()
            first_times[family] = rest
            self.lines[m] = line._replace(
                family=f"changing to {self.families[family]}", first_times=first_times
            )

    def freeze(self, sequences: Mapping[int, Sequence[tuple[int, int]]], now: int) -> list[int]:
        """Fix each line's (order, start) pairs. Return the orders that had to start later than that."""
        wanted = {j: (m, start) for m, sequence in sequences.items() for j, start in sequence}
        for j, (m, start) in wanted.items():
            order, name = self.orders[j], self.lines[m].name
            job = replace(order.job, release=max(order.job.release, start))
            self.orders[j] = order._replace(job=job, durations={name: order.durations[name]})
        plant, delayed = (
            replace(self, orders=[each._replace(deadline=None) for each in self.orders]).plant(),
            [],
        )
        for m, sequence in sequences.items():
            time, before, free = plant.working_time[m], plant.first_family[m], 0
            for j, start in sequence:
                length, spans = plant.length[m, j], plant.allowed_ends(m, j)
                soonest = free + max(plant.setup_time[m][before, plant.family[j]], 0) + length
                free = max(soonest, spans[min(np.searchsorted(spans[:, 1], soonest), len(spans) - 1), 0])
                self.orders[j], before = (
                    self.orders[j]._replace(start=int(time.start_at(free - length))),
                    plant.family[j],
                )
                delayed += [j] * (self.orders[j].start != start)
                if (end := int(time.end_at(free))) < now:  # the next changeover cannot lie in the past
                    tick, line = UNITS[self.clock.tick], self.lines[m]
                    self.lines[m] = line._replace(downtime=[*line.downtime, (end * tick, now * tick)])
        return delayed


def _distinct(names: list[str]) -> list[str]:
    taken: dict[str, None] = {}
    for name in names:
        while name in taken:
            name += "'"
        taken[name] = None
    return list(taken)


def _as_order(order: WorksOrder, family: str | None) -> Order:
    dates = {name: value for name, value in vars(order.job).items() if name != "processing_time"}
    durations = {line: max(length, 1) for line, length in order.durations.items()}
    return Order(
        **dates,
        durations=durations,
        family=family,
        deadline=order.deadline,
        start=order.start,
        pausable=order.pausable,
    )
