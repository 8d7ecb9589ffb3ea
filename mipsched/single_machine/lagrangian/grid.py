"""An instance on a grid of time steps, such that every schedule is a path that costs no more."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..instance import START, SingleMachine
from ..setups import without_diagonal

MAX_STATES = 14_000_000
_MAX_STEPS = 200_000
_STEPS_A_JOB_WHEN_COARSE, _LEAST_COARSE_STEPS = 400, 20_000
# A step may be at most this share of a typical job, or rounding would eat the bound.
_COARSEST = 0.25


@dataclass(frozen=True)
class Grid:
    jobs: np.ndarray
    """The instance's index of each job on the grid. The others' least cost is in `offset`."""
    gap: np.ndarray
    """Steps from one job's end to the next one's, at least 1. The last row is `START`."""
    cost: np.ndarray
    penalty: np.ndarray
    """By step and job; infinite before a release."""
    beyond: np.ndarray
    """The least that each job costs if it ends after the grid does. No multiplier may exceed it."""
    offset: int
    unit: int
    substeps: int
    exact: bool
    """Whether the paths that hold each job once cost just what their schedules do."""

    @property
    def steps(self) -> int:
        return len(self.penalty)

    @property
    def last_wait(self) -> int:
        """The step after which no job gets cheaper, so that waiting is of no use."""
        falls = np.flatnonzero((self.penalty[1:] < self.penalty[:-1]).any(axis=1))
        return int(falls[-1]) + 1 if falls.size else 0

    def times(self) -> np.ndarray:
        return np.arange(self.steps) // self.substeps * self.unit


def _common_unit(instance: SingleMachine) -> int:
    """Return the largest unit in which all the data, and so some best schedule, is whole."""
    data = instance.arrays
    dates = [data.release, np.maximum(data.due, 0), np.maximum(data.due_from, 0)]
    parts = [data.length, *dates, data.setup_time.ravel()]
    return math.gcd(*(int(np.gcd.reduce(part)) for part in parts)) or 1


def lay_out(instance: SingleMachine, horizon: int, max_states: int = MAX_STATES) -> Grid | None:
    """Return the finest grid up to `horizon` that fits, or None if that would be too coarse to help."""
    data, n = instance.arrays, instance.size
    horizon = min(horizon, instance.horizon)
    least_gap = data.length + without_diagonal(data.setup_time).min(axis=0)
    natural, room = _common_unit(instance), min(max_states // (n + 1), _MAX_STEPS)
    # Paths must move forward in time. Each job that can take none gets a substep of its own,
    # and the substeps of all of them together still make less than one unit.
    instant = least_gap == 0
    if (horizon // natural + 1) * (int(instant.sum()) + 1) <= room:
        return _grid(instance, np.arange(n), horizon, natural, natural, instant)
    room = min(room, max(_STEPS_A_JOB_WHEN_COARSE * n, _LEAST_COARSE_STEPS))
    unit = natural * math.ceil((horizon // natural + 1) / room)
    jobs = np.flatnonzero(least_gap >= unit)
    if not jobs.size or unit > max(natural, _COARSEST * least_gap.mean()):
        return None
    return _grid(instance, jobs, horizon, unit, natural, np.zeros(jobs.size, bool))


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
        sum(int(_least_penalty(instance, job, 0, 2**53)) for job in left_out),
        unit,
        substeps,
        exact=unit == natural and not left_out.size,
    )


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


def sketch_of(grid: Grid, factor: int, time_prices: np.ndarray) -> Grid:
    """Return a grid with steps `factor` times as long, on which good prices are found cheaply.

    What rounding takes from a gap is charged at the job's price of time. That keeps costs close
    but not below the truth, so a sketch proves nothing.
    """
    gap = np.maximum(np.rint(grid.gap / factor), 1).astype(np.int64)
    charge = np.rint((grid.gap - factor * gap) * time_prices * grid.unit / grid.substeps)
    # Moving each job's largest refund into its penalty keeps the scan for cheap arcs short.
    refund = np.rint(0.5 * factor * time_prices * grid.unit / grid.substeps)
    cost, penalty = grid.cost + np.maximum(charge + refund, 0), grid.penalty[::factor] - refund
    return replace(grid, gap=gap, cost=cost, penalty=penalty, unit=grid.unit * factor, exact=False)
