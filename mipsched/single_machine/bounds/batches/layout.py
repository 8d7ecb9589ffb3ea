"""An instance as families and time steps, such that a schedule, rounded at a random offset, is a path."""

from typing import NamedTuple

import numpy as np

from ....numerics.recursions import with_detours
from ...instance import START, SingleMachine
from ...setup_tables import SetupTable
from ...setups import without_diagonal
from ..grid import least_penalties

_MOST_AT_ONE_STEP = 4
"""Batches that may begin and end at one step. Each is a further turn of the path at every step."""


class Jobs(NamedTuple):
    """The jobs that are not left out, family by family. Times are in steps, and weights per step."""

    in_instance: np.ndarray
    first_of: np.ndarray
    """Where each family's jobs begin, and where the last one's end."""
    steps: np.ndarray
    longer: np.ndarray
    """The chance that rounding makes the job one step longer."""
    earliest_end: np.ndarray
    due_from: np.ndarray
    due: np.ndarray
    early_weight: np.ndarray
    late_weight: np.ndarray


class Changes(NamedTuple):
    """The setups from each family to each other one. The last row is `START`."""

    steps: np.ndarray
    longer: np.ndarray
    cost: np.ndarray


class Layout(NamedTuple):
    jobs: Jobs
    changes: Changes
    unit: int
    origin: int
    steps: int
    longest: int
    """The most steps of a block. A longer batch is a row of blocks."""
    at_one_step: int
    """How many batches can begin and end at the same step."""
    beyond: np.ndarray
    """The least that each job costs if it ends after the last step."""
    offset: int


class Setups(NamedTuple):
    """Each job's least setup after another job, and the least remainder between families and from `START`."""

    own: np.ndarray
    between: np.ndarray


class Grouping(NamedTuple):
    family: np.ndarray
    times: Setups
    costs: Setups


def _split(table: SetupTable, members: list[np.ndarray]) -> Setups:
    of_job, among_jobs = table.family[:START], table.among_jobs()
    leaving = [among_jobs[np.unique(of_job[rows])].min(axis=0)[of_job] for rows in members]
    own = np.min(leaving, axis=0)
    rest = np.array([*leaving, table.initial()]) - own
    between = np.column_stack([rest[:, columns].min(axis=1) for columns in members])
    np.fill_diagonal(between, 0)
    return Setups(own, between)


def grouped(instance: SingleMachine, family: np.ndarray) -> Grouping:
    """Split the setups into what each job always pays and what a change of family adds."""
    members = [np.flatnonzero(family == each) for each in range(family.max() + 1)]
    return Grouping(family, _split(instance.time_table, members), _split(instance.cost_table, members))


def lay_out(instance: SingleMachine, groups: Grouping, unit: int, horizon: int, longest: int) -> Layout:
    """Any groups, step and horizon give a valid layout. `longest` must be at least 2."""
    data, (family, (own_time, times), (own_cost, costs)) = instance.arrays, groups
    times, costs = times.copy(), costs.copy()
    held = np.minimum(data.length + own_time, longest // 2 * unit)
    # Batches that take next to no time would let a path go round for ever, so their jobs are left out.
    entered = held + np.minimum(without_diagonal(times[:START]).min(axis=0), unit)[family]
    brief = entered * _MOST_AT_ONE_STEP < unit
    kept = np.flatnonzero(~brief)
    at_one_step = int((-(-unit // entered[kept]))[held[kept] < unit].max(initial=0))
    kept = kept[np.argsort(family[kept], kind="stable")]
    if brief.any():
        times, costs = (with_detours(each, each.shape[1]) for each in (times, costs))
    # The first job may need less than its least setup, so the steps begin that much before 0.
    origin = min(0, int(times[START].min())) // unit * unit
    times[START] -= origin
    first_cost = int(costs[START].min())
    costs[START] -= first_cost
    steps = (min(horizon, instance.horizon) - origin) // unit + 1
    jobs = Jobs(
        kept,
        np.searchsorted(family[kept], np.arange(family.max() + 2)),
        held[kept] // unit,
        held[kept] % unit / unit,
        np.maximum(data.release + data.length - origin, held)[kept] // unit,
        (data.due_from[kept] - origin) / unit,
        (data.due[kept] - origin) / unit,
        data.early_weight[kept] * float(unit),
        data.late_weight[kept] * float(unit),
    )
    beyond = jobs.late_weight * np.where(steps >= jobs.due, steps + 1 - jobs.due, 0)
    if horizon >= instance.horizon:
        beyond[:] = np.inf
    changes = Changes(times // unit, times % unit / unit, costs.astype(float))
    offset = int(own_cost.sum()) + first_cost + least_penalties(instance, np.flatnonzero(brief))
    return Layout(jobs, changes, unit, origin, steps, longest, at_one_step, beyond, offset)
