"""Random plants that look like real ones. Times are minutes from a Monday at 06:00."""

import math
import random
from dataclasses import replace
from itertools import pairwise
from typing import Literal

from pydantic import Field

from ..core.errors import InputError
from ..core.problem import Generator
from ..core.records import Options
from .calendars import Calendar
from .dispatch import by_urgency, dispatch
from .generate_coupled import DAY, KINDS, MIDNIGHT, WEEK, Wanted
from .instance import MAX_LINES, Line, Order, Plant

_TWO_SHIFTS = [(day * DAY + a, day * DAY + b) for day in range(5) for a, b in ((0, 465), (480, 960))]
_ROUND_THE_CLOCK = [(0, 5 * DAY)]


class PlantOptions(Options):
    kind: Literal["parallel", "dairy", "moulder", "jobbing"] = Field(
        "parallel", description="the last three have routings, crews or tools, and --jobs counts their orders"
    )
    lines: int | None = Field(None, ge=1, le=MAX_LINES, description="by default 2 at 30 jobs, and 4 at 400")
    families: int | None = Field(None, ge=1, le=1000, description="by default 4 at 30 jobs, and 15 at 400")
    load: float = Field(0.75, gt=0, le=5, description="work over the lines' time up to the last due date")
    shifts: bool = Field(True, description="false: the lines never stop")
    deadlines: float = Field(0.05, ge=0, le=1, description="the share of jobs with a hard deadline")
    forbidden: float = Field(0.0, ge=0, le=0.5, description="the share of changeovers that are forbidden")


def _line(rng: random.Random, m: int, families: list[str], shifts: bool) -> Line:
    stop = rng.randrange(1, 4) * DAY + 120
    week = _ROUND_THE_CLOCK if m % 3 == 2 else _TWO_SHIFTS
    calendar = Calendar(WEEK, week, [(stop, stop + 360)] if m == 0 else []) if shifts else Calendar()
    return Line(f"L{m + 1}", rng.randrange(90), families[m % len(families)], calendar)


def _setup_times(rng: random.Random, count: int) -> list[list[int]]:
    """As with paint, going from a dark family to a light one takes longer than the way back."""
    shade = [rng.random() for _ in range(count)]
    return [
        [
            0 if i == j else round(10 + 60 * max(a - b, 0) + 12 * max(b - a, 0) + rng.uniform(0, 5))
            for j, b in enumerate(shade)
        ]
        for i, a in enumerate(shade)
    ]


def _plant(jobs: int, seed: int, options: PlantOptions) -> Plant:
    rng = random.Random(f"plant {jobs} {seed}")
    if options.kind in KINDS:
        return _coupled(rng, jobs, seed, options)
    line_count = options.lines or max(2, round(math.sqrt(jobs) / 5))
    families = [f"F{f + 1}" for f in range(options.families or max(2, round(0.75 * math.sqrt(jobs))))]
    lines = [_line(rng, m, families, options.shifts) for m in range(line_count)]
    paces = [
        {
            line.id: rng.uniform(0.8, 1.4)
            for m, line in enumerate(lines)
            if m == f % line_count or rng.random() < 0.45
        }
        for f in range(len(families))
    ]
    drawn = [(rng.randrange(len(families)), rng.randint(20, 180)) for _ in range(jobs)]
    work = sum(size * min(paces[f].values()) for f, size in drawn)
    daily = sum(line.calendar.open_per_period / 5 or DAY for line in lines)
    days = max(1, round(work / daily / options.load))
    orders = []
    for number, (f, size) in enumerate(drawn, 1):
        week, day = divmod(rng.randrange(days), 5 if options.shifts else 7)
        due = week * WEEK + day * DAY + MIDNIGHT
        orders.append(
            Order(
                f"O{number}",
                durations={line: round(size * pace) for line, pace in paces[f].items()},
                family=families[f],
                release=max(0, due - rng.randint(2, 5) * DAY) if rng.random() < 0.2 else 0,
                due=due,
                due_from=due - DAY,
                earliness_weight=rng.randrange(2),
                tardiness_weight=rng.choice((2, 5, 10)),
                pausable=rng.random() >= 0.1,
            )
        )
    times = _setup_times(rng, len(families))
    costs = [[time and 300 + 30 * time for time in row] for row in times]
    name = f"plant-{jobs}-{line_count}-{len(families)}-{seed}"
    return _with_hard_rules(rng, Plant(lines, orders, families, times, costs, name=name), options)


def _coupled(rng: random.Random, orders: int, seed: int, options: PlantOptions) -> Plant:
    if options.forbidden or options.deadlines not in (0, PlantOptions.model_fields["deadlines"].default):
        raise InputError(f"deadlines and forbidden are for the kind parallel, not for {options.kind}")
    plant = KINDS[options.kind](
        rng, Wanted(orders, options.lines, options.families, options.load, options.shifts)
    )
    plant.name = f"{options.kind}-{orders}-{seed}"
    return plant


def _with_hard_rules(rng: random.Random, plant: Plant, options: PlantOptions) -> Plant:
    """Add only rules that one dispatched plan keeps, so that the plant has a schedule."""
    orders = list(plant.jobs)
    used: set[tuple[int, int]] = set()
    for m, (jobs, ends) in enumerate(dispatch(plant, by_urgency(plant))):
        families = [int(plant.first_family[m]), *plant.family[jobs].tolist()]
        used.update(pairwise(families))
        for j, end in zip(jobs.tolist(), plant.working_time[m].end_at(ends).tolist(), strict=True):
            if rng.random() < options.deadlines:
                days_late = max(1, math.ceil((end - orders[j].due) / DAY))
                orders[j] = replace(orders[j], deadline=orders[j].due + days_late * DAY)
    times = [
        [
            None if i != j and (i, j) not in used and rng.random() < options.forbidden else time
            for j, time in enumerate(row)
        ]
        for i, row in enumerate(plant.setup_time[0][:-1].tolist())
    ]
    return Plant(plant.lines, orders, plant.families, times, plant.setup_cost[0][:-1], name=plant.name)


PLANT = Generator("Several lines with shifts, families, due days and some hard rules", _plant, PlantOptions)
