"""Heads and tails: how soon each job can end given its links, and how late in a plan of some cost."""

import math
from typing import NamedTuple

import numpy as np

from ..calendars import FOREVER
from ..instance import Plant


class Heads(NamedTuple):
    start: np.ndarray
    """By job, on the clock."""
    end: np.ndarray
    """By line and job, in working time. It is past the horizon where the job cannot run."""


def _first_fit(plant: Plant, line: int, job: int, end: int) -> int:
    spans = plant.allowed_ends(line, job) if not plant.pausable[job] else [(0, FOREVER)]
    return next((max(end, int(first)) for first, last in spans if last >= end), end)


def heads_of(plant: Plant) -> Heads:
    """Return each job's earliest start and ends if every line were free for it."""
    starts = np.array([max(job.release, job.start or 0) for job in plant.jobs], np.int64)
    ends = np.where(plant.length > 0, plant.end_windows[0], FOREVER)
    lines = [np.flatnonzero(column).tolist() for column in plant.length.T]

    def soonest(job: int, unfinished: np.ndarray) -> int:
        return min(int(plant.working_time[m].end_at(ends[m, job] - unfinished[m])) for m in lines[job])

    for j in plant.link_order:
        end = 0
        for i, link in plant.links_into[j]:
            unfinished = plant.length[:, i] - link.part_of(plant.length[:, i])
            starts[j] = max(starts[j], soonest(i, unfinished) + link.min_lag)
            end = max(end, soonest(i, 0 * unfinished) + link.min_lag) if link.percent < 100 else end
        for m in lines[j]:
            time = plant.working_time[m]
            first = max(time.before(starts[j]) + plant.length[m, j], time.before(end - 1) + 1, ends[m, j])
            ends[m, j] = _first_fit(plant, m, j, int(first))
    return Heads(starts, ends)


def least_costs_after(plant: Plant, heads: Heads) -> list[int]:
    """Return each job's least tardiness and line cost, given its head."""
    least = np.full(plant.size, FOREVER)
    for m, time in enumerate(plant.working_time):
        runs = np.flatnonzero(plant.length[m])
        late = np.maximum(
            time.end_at(np.minimum(heads.end[m, runs], time.horizon)) - plant.dates.due[runs], 0
        )
        least[runs] = np.minimum(least[runs], plant.dates.late_weight[runs] * late + plant.line_cost[m, runs])
    return least.tolist()


def latest_ends(plant: Plant, heads: Heads, ceiling: int | None) -> list[int]:
    """Return each job's last end on the clock in any plan that costs at most `ceiling`, or `FOREVER`."""
    least, latest = least_costs_after(plant, heads), []
    others = sum(least)
    for job, own in zip(plant.jobs, least, strict=True):
        limits = [FOREVER if job.deadline is None else job.deadline]
        if ceiling is not None and job.tardiness_weight:
            limits.append(job.due + (ceiling - others + own) // job.tardiness_weight)
        latest.append(min(limits))
    for j in reversed(plant.link_order):
        shortest = int(plant.length[:, j][plant.length[:, j] > 0].min())
        for i, link in plant.links_into[j] if latest[j] < FOREVER else ():
            latest[i] = min(latest[i], latest[j] - link.min_lag - shortest * (link.percent == 100))
    return latest


def least_cost_past(plant: Plant, heads: Heads, until: int) -> float:
    """Return what a plan costs at least if one of its jobs ends after `until`."""
    least, extra = least_costs_after(plant, heads), list[float]()
    for job, own in zip(plant.jobs, least, strict=True):
        is_barred = job.deadline is not None and job.deadline <= until
        extra.append(math.inf if is_barred else max(job.tardiness_weight * (until + 1 - job.due) - own, 0))
    for j in reversed(plant.link_order):
        for i, _ in plant.links_into[j]:
            extra[i] = max(extra[i], extra[j])
    return sum(least) + min(extra)
