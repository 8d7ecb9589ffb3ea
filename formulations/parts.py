"""The parts that the single-machine formulations share. Numbers in brackets are the thesis's.

Jobs are their positions from 0. `START` is the thesis's dummy job 0, and ends at time 0.
Bounds and big Ms come from `domains`, so they tighten under `reduce`.
"""

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
import pyomo.environ as pyo
from pydantic import Field

from mipsched import Options, Refusal
from mipsched.single_machine import START, SingleMachine, domains

Arc = tuple[int, int]
BigM = Literal["arc", "single"] | float


class ThesisOptions(Options):
    big_m: BigM = Field(
        "arc",
        description="arc: each its own. single: one for all, as in the thesis. Or that one's value",
    )


def jobs_and_arcs(instance: SingleMachine, more_arcs: Iterable[Arc] = ()) -> pyo.ConcreteModel:
    """Return a model with the binaries `follows[i, j]`: job `j` runs directly after `i`."""
    model, jobs = pyo.ConcreteModel(), range(instance.size)
    pairs = [(i, j) for i in jobs for j in jobs if i != j]
    model.jobs = pyo.Set(initialize=jobs)
    model.nodes = pyo.Set(initialize=[START, *jobs])
    model.job_pairs = pyo.Set(dimen=2, initialize=pairs)
    model.arcs = pyo.Set(dimen=2, initialize=[*((START, j) for j in jobs), *pairs])
    extra = list(more_arcs)
    model.follows = pyo.Var([*model.arcs, *extra] if extra else model.arcs, domain=pyo.Binary)
    return model


def one_predecessor_each(model: pyo.ConcreteModel) -> None:
    """(4.14) and (4.15)."""

    @model.Constraint(model.jobs)
    def one_predecessor(m: Any, j: int) -> Any:
        return pyo.quicksum(m.follows[i, j] for i in m.nodes if i != j) == 1

    @model.Constraint(model.nodes)
    def at_most_one_successor(m: Any, i: int) -> Any:
        successors = [m.follows[i, j] for j in m.jobs if j != i]
        return pyo.quicksum(successors) <= 1 if successors else pyo.Constraint.Skip


def earliest_end(instance: SingleMachine, j: int) -> int:
    """Return the earliest time at which a job can end."""
    return domains(instance).earliest_end[j]


def gap(instance: SingleMachine, i: int, j: int) -> int:
    """Return the least time from the end of `i` to the end of its direct successor `j`."""
    return int(instance.setup_time[i, j]) + instance.jobs[j].processing_time


def open_arcs(instance: SingleMachine) -> list[Arc]:
    """Return the arcs that a schedule may use: all, or those that `reduce` left."""
    allowed = domains(instance).arcs.tolist()
    return [(i, j) for i in range(START, instance.size) for j in range(instance.size) if allowed[i][j]]


def start_times(model: pyo.ConcreteModel, instance: SingleMachine) -> None:
    """The variables g and the releases (4.7). The horizon bounds them, which makes the big M safe."""
    length, left = instance.arrays.length.tolist(), domains(instance)
    model.start = pyo.Var(model.jobs, bounds=lambda _, j: (0, left.latest_end[j] - length[j]))
    model.released = pyo.Constraint(
        model.jobs, rule=lambda m, j: m.start[j] >= left.earliest_end[j] - length[j]
    )
    model.completion = pyo.Expression(model.jobs, rule=lambda m, j: m.start[j] + length[j])


def completion_times(model: pyo.ConcreteModel, instance: SingleMachine) -> None:
    """The variables c and the releases (4.21). The horizon bounds them, which makes the big M safe."""
    model.completion = pyo.Var(model.jobs, bounds=lambda _, j: (0, domains(instance).latest_end[j]))
    model.released = pyo.Constraint(
        model.jobs, rule=lambda m, j: m.completion[j] >= earliest_end(instance, j)
    )


def big_m(instance: SingleMachine) -> np.ndarray:
    """Return, for each arc, the most by which its row can be broken when the arc is not chosen."""
    left = domains(instance)
    latest_end, earliest_start = np.append(left.latest_end, 0), left.earliest_end - instance.arrays.length
    return np.maximum(latest_end[:, None] + instance.setup_time - earliest_start, 0)


def no_overlap(
    model: pyo.ConcreteModel, instance: SingleMachine, arcs: Iterable[Arc] | None = None, choice: BigM = "arc"
) -> None:
    """(4.6) and (4.20): c_j >= c_i + s_ij + p_j - M (1 - x_ij), on `arcs` or on all that are open."""
    m_of = big_m(instance)
    if choice != "arc":
        least = int(m_of[domains(instance).arcs].max())
        if not isinstance(choice, str) and not least <= choice <= 1e15:
            raise Refusal(f"big_m must be from {least}, below which it could cut off schedules, to 1e15")
        m_of = np.full(m_of.shape, least if isinstance(choice, str) else choice)
    least_gap = (instance.setup_time + instance.arrays.length - m_of).tolist()
    m_of, end = m_of.tolist(), [*model.completion.values(), 0]

    @model.Constraint(open_arcs(instance) if arcs is None else list(arcs))
    def no_overlap(m: Any, i: int, j: int) -> Any:
        return least_gap[i][j], end[j] - end[i] - m_of[i][j] * m.follows[i, j], None


def no_instant_cycles(model: pyo.ConcreteModel, instance: SingleMachine) -> None:
    """Times cannot rule out a cycle that takes no time, so ranks do. Most instances get no row here."""
    instant = [j for j in model.jobs if instance.jobs[j].processing_time == 0]
    arcs = [(i, j) for i in instant for j in instant if i != j and instance.setup_time[i, j] == 0]
    model.instant_rank = pyo.Var(instant, bounds=(0, len(instant) - 1))

    @model.Constraint(arcs)
    def instant_ranks_rise(m: Any, i: int, j: int) -> Any:
        return m.instant_rank[i] - m.instant_rank[j] + len(instant) * m.follows[i, j] <= len(instant) - 1


def setup_costs(model: pyo.ConcreteModel, instance: SingleMachine) -> Any:
    """Return the setups' part of the objective."""
    cost = instance.setup_cost.tolist()
    return pyo.quicksum(cost[i][j] * model.follows[i, j] for i, j in model.arcs if cost[i][j])


def earliness_and_tardiness(model: pyo.ConcreteModel, instance: SingleMachine) -> Any:
    """The variables e and t with (4.8) and (4.9). Returns their part of the objective (4.1)."""
    jobs = instance.jobs
    model.earliness = pyo.Var(model.jobs, domain=pyo.NonNegativeReals)
    model.tardiness = pyo.Var(model.jobs, domain=pyo.NonNegativeReals)
    model.early = pyo.Constraint(
        model.jobs, rule=lambda m, j: m.earliness[j] >= jobs[j].due_from - m.completion[j]
    )
    model.late = pyo.Constraint(model.jobs, rule=lambda m, j: m.tardiness[j] >= m.completion[j] - jobs[j].due)
    return pyo.quicksum(
        job.earliness_weight * model.earliness[j] + job.tardiness_weight * model.tardiness[j]
        for j, job in enumerate(jobs)
    )


def penalties(model: pyo.ConcreteModel, instance: SingleMachine) -> Any:
    """The variables f with (4.22) and (4.23). Returns their part of the objective (4.19)."""
    jobs = instance.jobs
    model.penalty = pyo.Var(model.jobs, domain=pyo.NonNegativeReals)

    @model.Constraint(model.jobs)
    def early(m: Any, j: int) -> Any:
        return m.penalty[j] >= jobs[j].earliness_weight * (jobs[j].due_from - m.completion[j])

    @model.Constraint(model.jobs)
    def late(m: Any, j: int) -> Any:
        return m.penalty[j] >= jobs[j].tardiness_weight * (m.completion[j] - jobs[j].due)

    return pyo.quicksum(model.penalty.values())
