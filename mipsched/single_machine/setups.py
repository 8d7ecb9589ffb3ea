"""The setups that a job pays whichever its neighbours are."""

import numpy as np

from .instance import START, SingleMachine


def without_diagonal(matrix: np.ndarray) -> np.ndarray:
    """Return a copy in which no job is its own cheapest neighbour."""
    masked = matrix.copy()
    np.fill_diagonal(masked[: matrix.shape[1]], np.iinfo(np.int64).max // 4)
    return masked


def least_setups_before(instance: SingleMachine) -> np.ndarray:
    """Return each job's least incoming setup time, the initial one included."""
    return without_diagonal(instance.setup_time).min(axis=0)


def least_setups_after(instance: SingleMachine) -> np.ndarray:
    """Return each job's least outgoing setup time, were it not the last."""
    if instance.size == 1:
        return np.zeros(1, np.int64)
    return without_diagonal(instance.setup_time[:START]).min(axis=1)
