"""A line's setups as a relaxation sees them: what each job needs anyway, and the rest between families."""

from typing import NamedTuple

import numpy as np

from ..numerics.doubles import rounded_down
from .instance import FORBIDDEN, MAX_COST, Plant

_NEVER = MAX_COST + 1
"""A forbidden setup, among whole numbers. Doubles would merge families whose large costs differ by little."""


class Split(NamedTuple):
    """Times or costs. No setup is less than the `own` of the job after it plus the entry in `between`."""

    own: np.ndarray
    """By job."""
    between: np.ndarray
    """By group, infinite if forbidden. The last row is the line's start; it alone may be negative."""


class Grouping(NamedTuple):
    group: np.ndarray
    """For each job, its family's place among those of the line."""
    times: Split
    costs: Split


def matrices_among(plant: Plant, line: int, kept: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the group of each `kept` job, and the least times and costs between groups on a line.

    Families with the same setups form one group. The last row is the line's start, and infinity forbids. Each
    entry is lowered to the cheapest way round by the line's other jobs, so that leaving those out of a
    schedule makes no setup longer or dearer.
    """
    runs = np.flatnonzero(plant.length[line])
    used, families = np.unique(plant.family[runs]), np.unique(plant.family[kept])
    among = np.ix_([*used, plant.first_family[line]], used)
    forbidden = plant.setup_time[line][among] == FORBIDDEN
    times, costs = (
        np.where(forbidden, _NEVER, each[line][among]) for each in (plant.setup_time, plant.setup_cost)
    )
    shortest = np.full(len(used), _NEVER)
    left_out = np.setdiff1d(runs, kept)
    np.minimum.at(shortest, np.searchsorted(used, plant.family[left_out]), plant.length[line, left_out])
    for via in np.flatnonzero(shortest < _NEVER):
        np.minimum(times, times[:, via, None] + shortest[via] + times[via], out=times)
        np.minimum(costs, costs[:, via, None] + costs[via], out=costs)
    places = np.searchsorted(used, families)
    rows, columns = np.ix_(places, places), np.ix_(np.append(places, len(used)), places)
    setups = np.hstack([times[rows], costs[rows], times[columns].T, costs[columns].T])
    known: dict[bytes, int] = {}
    same = [known.setdefault(row.tobytes(), place) for row, place in zip(setups, places, strict=True)]
    places, group = np.unique(same, return_inverse=True)
    wanted = np.ix_(np.append(places, len(used)), places)
    times, costs = (
        np.where(each[wanted] < _NEVER, rounded_down(each[wanted]), np.inf) for each in (times, costs)
    )
    return group[np.searchsorted(families, plant.family[kept])], times, costs


def grouped(plant: Plant, line: int, kept: np.ndarray, most_groups: int) -> Grouping:
    """Split the setups among the `kept` jobs. With more families than `most_groups`, all form one group."""
    group, times, costs = matrices_among(plant, line, kept)
    alone = np.flatnonzero(np.bincount(group) == 1)
    splits = []
    for matrix in (times, costs):
        matrix[alone, alone] = np.inf
        own = matrix[:-1].min(axis=0)
        own[np.isinf(own)] = 0
        between = matrix - own
        if times.shape[1] > most_groups:
            between = np.array([[0.0], [between[-1].min()]])
        np.fill_diagonal(between, np.inf)
        splits.append(Split(own[group], between))
    return Grouping(group * (times.shape[1] <= most_groups), *splits)


def between_families(
    family: np.ndarray, count: int, group: np.ndarray, times: np.ndarray, costs: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return what `matrices_among` gave as matrices over these jobs' families, and a last to start from."""
    own, first = np.unique(family, return_index=True)
    ours, theirs = np.ix_(np.append(own, -1), own), np.ix_(np.append(group[first], -1), group[first])
    matrices = np.zeros((2, count, count), np.int64)
    matrices[0][ours] = np.where(np.isinf(times), FORBIDDEN, times)[theirs]
    matrices[1][ours] = np.where(np.isinf(costs), 0, costs)[theirs]
    return matrices[0], matrices[1]
