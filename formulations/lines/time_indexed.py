"""A binary for each job, line and end in working time, on a flow through (family, time) that pays the setups.

A line's one unit of flow is either set up for a family or has just finished one of its jobs. Calendars and
hard rules show only in which ends exist and what they cost. This form of the model is ours.
"""

from bisect import bisect_left
from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from mipsched import Refusal
from mipsched.lines import CLASSIC_RULES, FORBIDDEN, Plant, Rule, best_plan, sequences_of, time_unit, timed
from mipsched.lines.plan import plan_from_schedule

from . import parts
from . import time_indexed_couplings as couplings

PROBLEM = "lines"
KEEPS = CLASSIC_RULES | {Rule.LINKS, Rule.GREATEST_LAGS, Rule.TOOLS}


def nonzeros(plant: Plant) -> int:
    total = 0
    for m, time in enumerate(plant.working_time):
        families = plant.family[plant.length[m] > 0]
        total += time.horizon // time_unit(plant, m) * (3 * len(families) + 2 * len(set(families)) ** 2)
    return total


def _ends(plant: Plant, m: int, j: int, unit: int) -> np.ndarray:
    return np.concatenate(
        [np.arange(a + -a % unit, b + 1, unit) for a, b in plant.allowed_ends(m, j).tolist()]
    )


def build(plant: Plant) -> pyo.ConcreteModel:
    if plant.clock_horizon and not plant.clock_horizon.is_proven:
        raise Refusal("the calendars repeat too seldom for this model to reach far enough. Use auto or cp")
    model = pyo.ConcreteModel()
    costs: dict[tuple[int, int, int], int] = {}
    for m in range(len(plant.lines)):
        unit = time_unit(plant, m)
        for j in parts.jobs_on(plant, m):
            ends = _ends(plant, m, j, unit)
            costs.update(
                zip(((m, j, t) for t in ends.tolist()), plant.end_costs(m, j, ends).tolist(), strict=True)
            )
    model.ends_at = pyo.Var(list(costs), domain=pyo.Binary)
    by_job, starting, ending = defaultdict(list), defaultdict(list), defaultdict(list)
    for (m, j, t), run in model.ends_at.items():
        family = int(plant.family[j])
        by_job[j].append(run)
        starting[m, family, t - int(plant.length[m, j])].append(run)
        ending[m, family, t].append(run)

    # A setup begins at once, and the line waits after it. Only the line's start lies at time 0.
    sources = [*((m, int(first), 0) for m, first in enumerate(plant.first_family)), *ending]
    ready: dict[tuple[int, int], list[int]] = defaultdict(list)
    for m, family, t in sorted(starting):
        ready[m, family].append(t)
    arrival = {}
    for m, before, t in sources:
        for after in (family for line, family in ready if line == m):
            time, times = int(plant.setup_time[m][before, after]), ready[m, after]
            if time != FORBIDDEN and t + time <= times[-1]:
                arrival[m, before, after, t] = times[bisect_left(times, t + time)]
    model.changes = pyo.Var(list(arrival), bounds=(0, 1))
    model.waits = pyo.Var(list(starting), bounds=(0, 1))
    leaving, arriving = defaultdict(list), defaultdict(list)
    for (m, before, after, t), change in model.changes.items():
        leaving[m, before, t].append(change)
        arriving[m, after, arrival[m, before, after, t]].append(change)
    for (m, family), times in ready.items():
        for t, later in pairwise(times):
            arriving[m, family, later].append(model.waits[m, family, t])

    @model.Constraint(range(plant.size))
    def ends_once(model: Any, j: int) -> Any:
        return parts.exactly_one(model, by_job[j])

    @model.Constraint(list(leaving))
    def setup_follows_a_job(model: Any, m: int, family: int, t: int) -> Any:
        return pyo.quicksum(leaving[m, family, t]) <= (pyo.quicksum(ending[m, family, t]) if t else 1)

    @model.Constraint(list(starting))
    def job_follows_its_setup(model: Any, m: int, family: int, t: int) -> Any:
        return pyo.quicksum(starting[m, family, t]) + model.waits[m, family, t] == pyo.quicksum(
            arriving[m, family, t]
        )

    couplings.links(model, plant)
    couplings.tools(model, plant)
    setups = (
        int(plant.setup_cost[m][before, after]) * x for (m, before, after, _), x in model.changes.items()
    )
    model.cost = pyo.Objective(
        expr=pyo.quicksum(costs[key] * run for key, run in model.ends_at.items()) + pyo.quicksum(setups)
    )
    return model


def read_schedule(model: pyo.ConcreteModel, plant: Plant) -> Any:
    chosen = sorted((t, m, j) for (m, j, t), run in model.ends_at.items() if (run.value or 0) > 0.5)
    if plant.is_coupled:
        return couplings.as_timed(plant, chosen)
    return timed(plant, [[j for _, line, j in chosen if line == m] for m in range(len(plant.lines))])


def warm_start(model: pyo.ConcreteModel, plant: Plant, schedule: Any) -> None:
    # The best timing, unlike any timing, is sure to lie within the horizon.
    plan = (
        plan_from_schedule(plant, schedule)
        if plant.is_coupled
        else best_plan(plant, sequences_of(plant, schedule))
    )
    chosen = {(m, j, t) for m, line in enumerate(plan) for j, t in zip(*line, strict=True)}
    for key, run in model.ends_at.items():
        run.value = int(key in chosen)
