"""A plant with only some of the jobs, which has a schedule no dearer than any of the whole plant's."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from .detours import matrices_among
from .instance import FORBIDDEN, Order, Plant


def with_only(plant: Plant, kept: Mapping[int, Order], setups: bool = True) -> Plant:
    """Return the plant with the `kept` jobs, by index, as they are given: perhaps with fewer rules.

    A job that is left out could have shortened a changeover or bridged a forbidden one, so each setup is
    lowered to the best way round by such jobs. Without `setups` there are none at all.
    """
    indices = np.array(list(kept), np.int64)
    used, family = np.unique(plant.family[indices], return_inverse=True)
    lines = []
    for m, line in enumerate(plant.lines):
        times, costs = np.zeros((2, len(used) + 1, len(used) + 1), np.int64)
        if setups and (runs := plant.length[m, indices] > 0).any():
            group, least_times, least_costs = matrices_among(plant, m, indices[runs])
            own, first = np.unique(family[runs], return_index=True)
            ours, theirs = np.ix_(np.append(own, -1), own), np.ix_(np.append(group[first], -1), group[first])
            times[ours] = np.where(np.isinf(least_times), FORBIDDEN, least_times)[theirs]
            costs[ours] = np.where(np.isinf(least_costs), 0, least_costs)[theirs]
        lines.append(replace(line, family=str(len(used)), setup_times=times, setup_costs=costs))
    jobs = [
        replace(job, family=str(index)) for job, index in zip(kept.values(), family.tolist(), strict=True)
    ]
    return Plant(lines, jobs, [str(index) for index in range(len(used) + 1)], cost_scale=plant.cost_scale)
