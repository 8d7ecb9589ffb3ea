"""An instance on a grid of time steps, such that every schedule is a path that costs no more."""

import math

import numpy as np

from ...paths.grid import Grid
from ..instance import START, SingleMachine
from ..setups import least_setups_before

MAX_STATES = 14_000_000
"""A state takes some 60 bytes over all tables, so this keeps a run near 1 GB."""
_MAX_STEPS = 200_000
"""With few jobs, more steps than this would make a pass slow for no better bound."""
_STEPS_A_JOB_WHEN_COARSE, _LEAST_COARSE_STEPS = 400, 20_000
"""A coarsened grid cannot close a gap, so it is only as fine as keeps rounding well under 1%."""
COARSEST = 0.25
"""A step may be at most this share of a typical job, or rounding would eat the bound."""


def common_unit(instance: SingleMachine) -> int:
    """Return the largest unit in which all the data, and so some best schedule, is whole."""
    data = instance.arrays
    dates = [data.release, np.maximum(data.due, 0), np.maximum(data.due_from, 0)]
    parts = [data.length, *dates, instance.time_table.between.ravel()]
    return math.gcd(*(int(np.gcd.reduce(part)) for part in parts)) or 1


def lay_out(instance: SingleMachine, horizon: int, max_states: int = MAX_STATES) -> Grid | None:
    """Return the finest grid up to `horizon` that fits, or None if that would be too coarse to help."""
    data, n = instance.arrays, instance.size
    horizon = min(horizon, instance.horizon)
    least_gap = data.length + least_setups_before(instance)
    natural, most_steps = common_unit(instance), min(max_states // (n + 1), _MAX_STEPS)
    # Paths must move forward in time. Each job that can take none gets a substep of its own,
    # and the substeps of all of them together still make less than one unit.
    instant = least_gap == 0
    if (horizon // natural + 1) * (int(instant.sum()) + 1) <= most_steps:
        return _grid(instance, np.arange(n), horizon, natural, natural, instant)
    most_steps = min(most_steps, max(_STEPS_A_JOB_WHEN_COARSE * n, _LEAST_COARSE_STEPS))
    unit = natural * math.ceil((horizon // natural + 1) / most_steps)
    jobs = np.flatnonzero(least_gap >= unit)
    if not jobs.size or unit > max(natural, COARSEST * least_gap.mean()):
        return None
    return _grid(instance, jobs, horizon, unit, natural, np.zeros(jobs.size, bool))


def lay_out_every_job(instance: SingleMachine, max_states: int) -> Grid:
    """Return a grid up to the horizon that leaves no job out, however coarse it has to be for that."""
    n, natural, horizon = instance.size, common_unit(instance), instance.horizon
    least_gap = instance.arrays.length + least_setups_before(instance)
    unit, most_steps = natural, min(max_states // (n + 1), _MAX_STEPS)
    while unit <= horizon and (horizon // unit + 1) * (int((least_gap < unit).sum()) + 1) > most_steps:
        unit, most_steps = 2 * unit, min(most_steps, _STEPS_A_JOB_WHEN_COARSE * n)
    return _grid(instance, np.arange(n), horizon, unit, natural, least_gap < unit)


def _grid(
    instance: SingleMachine, jobs: np.ndarray, horizon: int, unit: int, natural: int, instant: np.ndarray
) -> Grid:
    data, substeps = instance.arrays, int(instant.sum()) + 1
    left_out = np.setdiff1d(np.arange(instance.size), jobs)
    times, costs = (_bridged(matrix, jobs, left_out) for matrix in (data.setup_time, data.setup_cost))
    gap = (times + data.length[jobs]) // unit * substeps + instant
    first = np.arange((horizon // unit + 1) * substeps) // substeps * unit
    penalty = np.empty((len(first), len(jobs)))
    for column, job in enumerate(jobs):
        penalty[:, column] = _least_penalty(instance, job, first, first + unit - natural)
    last = int(first[-1]) + unit
    complete = horizon >= instance.horizon
    beyond = [math.inf if complete else _least_penalty(instance, job, last, 2**53) for job in jobs]
    return Grid(
        jobs,
        np.maximum(gap, 1),
        costs.astype(float),
        penalty,
        np.array(beyond, float),
        least_penalties(instance, left_out),
        unit,
        substeps,
        exact=unit == natural and not left_out.size,
    )


def least_penalties(instance: SingleMachine, jobs: np.ndarray) -> int:
    """Return what these jobs cost together if each has the machine to itself."""
    alone = (instance.jobs[job] for job in jobs)
    return sum(job.penalty(max(job.due, job.release + job.processing_time)) for job in alone)


def _bridged(matrix: np.ndarray, jobs: np.ndarray, left_out: np.ndarray) -> np.ndarray:
    """Return the setups among `jobs`, lowered where going by way of the others could be cheaper."""
    rows = np.append(jobs, START)
    direct = matrix[np.ix_(rows, jobs)]
    if not left_out.size:
        return direct
    leave, enter = matrix[np.ix_(rows, left_out)].min(axis=1), matrix[np.ix_(left_out, jobs)].min(axis=0)
    return np.minimum(direct, leave[:, None] + enter)


def _least_penalty(
    instance: SingleMachine, index: int, first: np.ndarray | int, last: np.ndarray | int
) -> np.ndarray:
    job = instance.jobs[index]
    first = np.maximum(first, job.release + job.processing_time)
    early, late = np.maximum(job.due_from - last, 0), np.maximum(first - job.due, 0)
    return np.where(first <= last, job.earliness_weight * early + job.tardiness_weight * late, np.inf)
