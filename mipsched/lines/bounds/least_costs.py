"""What each job costs at least, whatever the others do."""

import math

import numpy as np

from ...numerics.doubles import rounded_down
from ..arrays import arrays_of
from ..instance import Plant


def least_costs_from(plant: Plant, line: int, since: int) -> np.ndarray:
    """What each job costs at least if it ends on the line at `since` or later; infinite if it cannot."""
    tasks = arrays_of(plant).tasks[line]
    first, jobs = np.maximum(tasks["first"], since), np.arange(plant.size)
    last = np.maximum(tasks["last"], first)
    ends = (np.clip(tasks["not_early"] - back, first, last) for back in (0, 1))
    least = np.minimum(*(plant.end_costs(line, jobs, end) for end in ends))
    return np.where((tasks["length"] > 0) & (first <= tasks["last"]), rounded_down(least), np.inf)


def least_costs(plant: Plant) -> np.ndarray:
    """What each job costs at its cheapest end on any line. Infinite if it can end nowhere."""
    return np.min([least_costs_from(plant, lines[0], 0) for lines in plant.identical_lines], axis=0)


def whole_sum(costs: np.ndarray) -> int:
    """Add whole costs that are held as floats, rounding down what is too large for those."""
    total = math.fsum(costs)
    return int(total if total < 2**53 else total * (1 - 1e-12))
