"""A machine as families of jobs on steps of time. A job's penalty first falls and then rises."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...numerics.compiled import inlined


class Jobs(NamedTuple):
    """Family by family, and in each by due date. A job that ends at step `t` costs `penalty(jobs, j, t)`."""

    length: np.ndarray
    first_end: np.ndarray
    last_end: np.ndarray
    best_end: np.ndarray
    """The first of the ends at which it costs least."""
    due_from: np.ndarray
    due: np.ndarray
    early_weight: np.ndarray
    late_weight: np.ndarray
    first_of: np.ndarray
    """Where each family's jobs begin, and where the last one's end."""
    setup_time: np.ndarray
    """By family before and after. The last row is the start."""
    setup_cost: np.ndarray
    """The same; infinity forbids."""
    clock: np.ndarray
    """By step, the first and the last time on the clock that it stands for. It goes an arc past the end."""


@dataclass(frozen=True)
class Network:
    """Stands for `count` identical machines. Its arrays go by its own jobs."""

    jobs: Jobs
    steps: int
    count: int
    multiplier: np.ndarray
    """Which of the shared multipliers a job earns."""
    own_cost: np.ndarray
    """What it costs to run a job here, whenever that is."""
    is_real: np.ndarray
    """The others are stand-ins, which may run many times."""
    is_required: np.ndarray
    """Whether a job runs on no other machine."""

    @property
    def families(self) -> int:
        return len(self.jobs.first_of) - 1

    @property
    def longest_arc(self) -> int:
        return int(self.jobs.length.max() + self.jobs.setup_time.max()) + 1

    def credits(self, multipliers: np.ndarray) -> np.ndarray:
        """Return what each job earns here, and then a 0 for the nodes that run none."""
        return np.append(multipliers[self.multiplier] - self.own_cost, 0.0)


@inlined
def penalty(jobs: Jobs, job: int, end: int) -> float:
    """Return what a job costs at an end, which is infinite where that breaks a rule."""
    if not jobs.first_end[job] <= end <= jobs.last_end[job]:
        return np.inf
    early = jobs.early_weight[job] * (jobs.due_from[job] - jobs.clock[np.uint64(end), 1])
    return max(early, jobs.late_weight[job] * (jobs.clock[np.uint64(end), 0] - jobs.due[job]), 0.0)


def penalties(jobs: Jobs, which: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Return `penalty` for arrays of jobs and ends, which broadcast."""
    cost = np.maximum(jobs.early_weight[which] * (jobs.due_from[which] - jobs.clock[ends, 1]), 0)
    np.maximum(cost, jobs.late_weight[which] * (jobs.clock[ends, 0] - jobs.due[which]), out=cost)
    cost[(ends < jobs.first_end[which]) | (ends > jobs.last_end[which])] = np.inf
    return cost


def with_best_ends(jobs: Jobs) -> Jobs:
    """Fill in `best_end`. It is the first end that is not early, or the one before a night."""
    every, last = np.arange(len(jobs.length)), np.minimum(jobs.last_end, len(jobs.clock) - 1)
    not_early = np.searchsorted(jobs.clock[:, 1], jobs.due_from) * (jobs.early_weight > 0)
    sooner, later = (np.minimum(np.maximum(not_early - back, jobs.first_end), last) for back in (1, 0))
    is_better = penalties(jobs, every, later) < penalties(jobs, every, sooner)
    return jobs._replace(best_end=np.maximum(np.where(is_better, later, sooner), jobs.first_end))
