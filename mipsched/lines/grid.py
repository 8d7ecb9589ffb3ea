"""A line's working time in steps, such that some best schedule has all its ends on them."""

import numpy as np

from .arrays import arrays_of
from .instance import Plant


def time_unit(plant: Plant, line: int) -> int:
    """The largest step on whose multiples some best schedule has all its ends."""
    runs, time = plant.length[line] > 0, plant.working_time[line]
    tasks = arrays_of(plant).tasks[line, runs]
    if plant.is_coupled:
        return 1  # any other line's times may bear on this one's
    if len(time.opens) > 1 and tasks["not_early"].any():
        return 1  # an early job may end just after a stop
    # A job may have to end at its first end, or wait for its window, even where that is the horizon.
    # A limit that lies there or beyond holds no job back.
    limits = np.concatenate([tasks["last"], tasks["not_late"]])
    ends = tasks["first"], tasks["not_early"], limits[limits < time.horizon], time.worked[:-1]
    setups = np.maximum(plant.setup_time[line], 0).ravel()
    return max(int(np.gcd.reduce(np.concatenate([tasks["length"], setups, *ends]))), 1)


def end_cost_table(
    plant: Plant, line: int, jobs: np.ndarray, horizon: int, unit: int, pausing: bool = False
) -> np.ndarray:
    """By job and step of `unit`, what it costs to end there; infinite where that breaks a rule.

    With `pausing`, every job may pause.
    """
    ends = np.arange(0, horizon + 1, unit)
    table = np.full((len(jobs), len(ends)), np.inf)
    for row, job in zip(table, jobs.tolist(), strict=True):
        spans = plant.allowed_ends(line, job)
        if pausing and len(spans):
            spans = np.array([[spans[0, 0], spans[-1, 1]]])
        for first, last in spans[spans[:, 0] <= horizon].tolist():
            steps = slice(-(-first // unit), last // unit + 1)
            row[steps] = plant.end_costs(line, job, ends[steps])
    return table
