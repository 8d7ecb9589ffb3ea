"""The parts that the formulations for lines share. Numbers in brackets are the thesis's, for one machine.

Lines and jobs are their positions from 0. `START` stands for a line's start.
"""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.environ as pyo

from mipsched import Refusal
from mipsched.lines import FORBIDDEN, START, Plant


def jobs_on(plant: Plant, m: int) -> list[int]:
    """Return the jobs that can end somewhere on a line without breaking a rule."""
    return [j for j in np.flatnonzero(plant.length[m]).tolist() if len(plant.allowed_ends(m, j))]


def setup(plant: Plant, m: int, i: int, j: int) -> tuple[int, int]:
    """Return the time and the cost of the setup between `i`, which may be `START`, and `j`."""
    pair = plant.first_family[m] if i == START else plant.family[i], plant.family[j]
    return int(plant.setup_time[m][pair]), int(plant.setup_cost[m][pair])


def jobs_and_arcs(plant: Plant) -> pyo.ConcreteModel:
    """Return a model with the binaries `follows[m, i, j]`: on line `m`, job `j` runs directly after `i`.

    Forbidden changeovers have no arc. `on[m, j]` is the sum of the arcs into `j`.
    """
    model, runs = pyo.ConcreteModel(), [jobs_on(plant, m) for m in range(len(plant.lines))]
    arcs = [
        (m, i, j)
        for m, jobs in enumerate(runs)
        for i in (START, *jobs)
        for j in jobs
        if i != j and setup(plant, m, i, j)[0] != FORBIDDEN
    ]
    model.lines, model.jobs = pyo.Set(initialize=range(len(runs))), pyo.Set(initialize=range(plant.size))
    model.tasks = pyo.Set(dimen=2, initialize=[(m, j) for m, jobs in enumerate(runs) for j in jobs])
    model.arcs = pyo.Set(dimen=3, initialize=arcs)
    model.follows = pyo.Var(model.arcs, domain=pyo.Binary)
    model.into, model.out_of, model.between = defaultdict(list), defaultdict(list), defaultdict(list)
    for (m, i, j), chosen in model.follows.items():
        model.into[m, j].append(chosen)
        model.out_of[m, i].append(chosen)
        model.between[i, j].append((m, chosen))
    model.job_pairs = pyo.Set(dimen=2, initialize=[pair for pair in model.between if pair[0] != START])
    model.on = pyo.Expression(model.tasks, rule=lambda model, m, j: pyo.quicksum(model.into[m, j]))
    return model


def exactly_one(model: pyo.ConcreteModel, terms: list[Any]) -> Any:
    """Return the row that one of `terms` is chosen. With none, it is a row that no point meets."""
    if not terms and not hasattr(model, "nothing"):
        model.nothing = pyo.Var(bounds=(0, 0))
    return pyo.quicksum(terms or [model.nothing]) == 1


def one_predecessor_each(model: pyo.ConcreteModel) -> None:
    """(4.14) and (4.15): a job's successor is on its own line."""

    @model.Constraint(model.jobs)
    def one_predecessor(model: Any, j: int) -> Any:
        return exactly_one(model, [chosen for m in model.lines for chosen in model.into[m, j]])

    @model.Constraint([*((m, START) for m in model.lines), *model.tasks])
    def at_most_one_successor(model: Any, m: int, i: int) -> Any:
        successors = model.out_of[m, i]
        return (
            pyo.quicksum(successors) <= (1 if i == START else model.on[m, i])
            if successors
            else pyo.Constraint.Skip
        )


def by_line(model: pyo.ConcreteModel, j: int, values: Any) -> Any:
    """Return the entry of `values`, by line and job, for the line that runs `j`."""
    return pyo.quicksum(int(values[m][j]) * model.on[m, j] for m in model.lines if (m, j) in model.tasks)


def refuse_calendars(plant: Plant) -> None:
    """Rows with a big M work on the clock, where a job that pauses has no fixed length."""
    for line in plant.lines:
        if line.calendar.has_shifts or line.calendar.closed:
            raise Refusal(
                f"this formulation has no calendars, and line {line.id} has one. "
                "Use time-indexed, dantzig-wolfe or benders"
            )


def start_times(model: pyo.ConcreteModel, plant: Plant) -> None:
    """Start times, with releases (4.7), deadlines and fixed starts. Each line's horizon bounds them."""
    available = np.array([[line.available] for line in plant.lines])
    first, last = (ends + available for ends in plant.end_windows)
    model.latest = np.where(plant.length > 0, np.maximum(first, last), 0).max(axis=0).tolist()
    model.start = pyo.Var(model.jobs, bounds=lambda model, j: (0, model.latest[j]))
    model.completion = pyo.Expression(
        model.jobs, rule=lambda model, j: model.start[j] + by_line(model, j, plant.length)
    )
    model.released = pyo.Constraint(
        model.jobs, rule=lambda model, j: model.completion[j] >= by_line(model, j, first)
    )
    model.in_time = pyo.Constraint(
        model.jobs, rule=lambda model, j: model.completion[j] <= by_line(model, j, last)
    )


def no_overlap(model: pyo.ConcreteModel, plant: Plant) -> None:
    """(4.6), with the arcs of all lines between two jobs in one row."""

    @model.Constraint(model.jobs)
    def first_setup(model: Any, j: int) -> Any:
        arcs = model.between[START, j]
        return model.start[j] >= sum(
            (plant.lines[m].available + setup(plant, m, START, j)[0]) * x for m, x in arcs
        )

    @model.Constraint(model.job_pairs)
    def no_overlap(model: Any, i: int, j: int) -> Any:
        big_m = model.latest[i]
        gaps = ((setup(plant, m, i, j)[0] + big_m) * chosen for m, chosen in model.between[i, j])
        return model.start[j] >= model.completion[i] + pyo.quicksum(gaps) - big_m


def links(model: pyo.ConcreteModel, plant: Plant) -> None:
    """Least and greatest lags, from the moment when the earlier job has had its share."""
    listed = [(i, j, link) for j, own in enumerate(plant.links_into) for i, link in own]
    if not listed:
        return
    model.least_lag, model.greatest_lag = pyo.ConstraintList(), pyo.ConstraintList()
    for i, j, link in listed:
        ready = model.start[i] + by_line(model, i, link.part_of(plant.length))
        model.least_lag.add(model.start[j] >= ready + link.min_lag)
        if link.percent < 100:
            model.least_lag.add(model.completion[j] >= model.completion[i] + link.min_lag)
        if link.max_lag is not None:
            model.greatest_lag.add(model.start[j] <= ready + link.max_lag)


def earliness_and_tardiness(model: pyo.ConcreteModel, plant: Plant) -> Any:
    """Add (4.8) to (4.13), and return what they cost."""
    jobs = plant.jobs
    model.earliness = pyo.Var(model.jobs, domain=pyo.NonNegativeReals)
    model.tardiness = pyo.Var(model.jobs, domain=pyo.NonNegativeReals)
    model.early = pyo.Constraint(
        model.jobs, rule=lambda model, j: model.earliness[j] >= jobs[j].due_from - model.completion[j]
    )
    model.late = pyo.Constraint(
        model.jobs, rule=lambda model, j: model.tardiness[j] >= model.completion[j] - jobs[j].due
    )
    return pyo.quicksum(
        job.earliness_weight * model.earliness[j] + job.tardiness_weight * model.tardiness[j]
        for j, job in enumerate(jobs)
    )


def setup_costs(model: pyo.ConcreteModel, plant: Plant) -> Any:
    """Return what the chosen arcs cost."""
    return pyo.quicksum(setup(plant, *arc)[1] * chosen for arc, chosen in model.follows.items())
