"""A line as a row of slots that know their slack, so that most insertions are priced without a ripple.

Slot 0 stands for the line's start. The slack is Savelsbergh's (1992), with costs in place of time windows.
"""

import math
from typing import NamedTuple

import numpy as np

from ....numerics.compiled import inlined, int64, leaf
from ...arrays import Arrays, fit_earlier, fit_later
from ...calendars import FOREVER
from ...walks import Weights
from ..state import penalised_end, penalised_setup

SLOT = np.dtype(
    [
        *((name, np.int32) for name in ("job", "family")),
        *((name, np.int64) for name in ("end", "soonest", "latest")),
        *((name, np.float64) for name in ("end_cost", "setup_cost")),
    ],
    align=True,
)
"""A job could end at `soonest` if none before it waited, and at `latest` without making any job dearer."""


class Opening(NamedTuple):
    """What it costs to put a job in before a slot, setups apart, and how much slack is then left there."""

    cost: float
    end: int
    slack: int


@leaf
def settle(data: Arrays, weights: Weights, line: int, slots: np.ndarray, first: int, stop: int) -> float:
    """Bring a line up to date after a change from `first` to `stop`. Return the change in its cost.

    Jobs close up unless that makes them early.
    """
    setups, tasks, change, k = data.setups[data.lines[line].matrix], data.tasks[line], 0.0, first
    while k < len(slots):
        slot, before = slots[k], slots[k - 1]
        task, setup = tasks[slot.job], setups[before.family, slot.family]
        gap = max(setup.time, 0) + task.length
        soonest, end = max(before.soonest + gap, task.first), min(slot.end, task.not_early, task.last)
        end = max(before.end + gap, task.first, end)
        if task.rigid:
            soonest, end = fit_later(data, line, slot.job, soonest), fit_later(data, line, slot.job, end)
        if k < stop:
            change -= slot.setup_cost
            slot.setup_cost = penalised_setup(setup.time, setup.cost, weights)
            change += slot.setup_cost
        elif end == slot.end and soonest == slot.soonest:
            break
        cost = penalised_end(data, line, slot.job, end, weights)
        change += cost - slot.end_cost
        slot.end, slot.soonest, slot.end_cost = end, soonest, cost
        k += 1
    room = room_before(data, line, slots, k, slots[k - 1].family)
    for i in range(k - 1, 0, -1):
        slot = slots[i]
        task = tasks[slot.job]
        latest = min(room, max(slot.end, min(task.not_late, task.last)))
        if task.rigid:
            latest = fit_earlier(data, line, slot.job, latest)
        if i < first and latest == slot.latest:
            break
        slot.latest = latest
        room = latest - task.length - max(setups[slots[i - 1].family, slot.family].time, 0)
    return change


@inlined
def room_before(data: Arrays, line: int, slots: np.ndarray, k: int, family: int) -> int:
    """Return by when a job of this family must end before slot `k`, to make no later job dearer."""
    if k == len(slots):
        return int64(FOREVER)
    setup = data.setups[data.lines[line].matrix, family, slots[k].family]
    return slots[k].latest - data.tasks[line, slots[k].job].length - max(setup.time, 0)


@inlined
def _push_cost(
    data: Arrays,
    weights: Weights,
    line: int,
    slots: np.ndarray,
    first: int,
    family: int,
    end: int,
    limit: float,
) -> float:
    """What the jobs from `first` on lose if one of `family` ends before them at `end`, up to `limit`."""
    setups, cost = data.setups[data.lines[line].matrix], 0.0
    for k in range(first, len(slots)):
        slot = slots[k]
        task = data.tasks[line, slot.job]
        end += max(setups[family, slot.family].time, 0) + task.length
        if end <= slot.latest:
            break
        end, family = fit_later(data, line, slot.job, end), slot.family
        cost += penalised_end(data, line, slot.job, end, weights) - slot.end_cost
        if cost > limit:
            return math.inf
    return cost


@inlined
def pull(
    data: Arrays,
    weights: Weights,
    line: int,
    slots: np.ndarray,
    k: int,
    family: int,
    start: int,
    limit: float,
    applies: bool,
) -> tuple[float, int]:
    """Make the jobs before `k` end in time for one of `family` to `start`, which their `soonest` allows.

    Return what they lose, up to `limit`, and the first of them.
    """
    setups, cost = data.setups[data.lines[line].matrix], 0.0
    while cost <= limit:
        slot = slots[k - 1]
        end = start - max(setups[slot.family, family].time, 0)
        if end >= slot.end:
            break
        end = fit_earlier(data, line, slot.job, end)
        cost += penalised_end(data, line, slot.job, end, weights) - slot.end_cost
        start, family, k = end - data.tasks[line, slot.job].length, slot.family, k - 1
        if applies:
            slot.end = end
    return cost, k


@inlined
def opening(
    data: Arrays, weights: Weights, line: int, slots: np.ndarray, k: int, job: int, limit: float
) -> Opening:
    """Price a job before slot `k`. It takes any free slack, then pushes later jobs or pulls earlier ones."""
    task, before = data.tasks[line, job], slots[k - 1]
    gap = data.setups[data.lines[line].matrix, before.family, task.family].time + task.length
    end = fit_later(data, line, job, max(before.end + gap, task.first))
    room, on_time = room_before(data, line, slots, k, task.family), min(task.not_late, task.last)
    slack = min(room, on_time) - max(end, task.not_early)
    if end < min(task.not_early, room, task.last):
        end = fit_earlier(data, line, job, min(fit_later(data, line, job, task.not_early), room, task.last))
    cost = penalised_end(data, line, job, end, weights)
    if end > room and cost <= limit:
        cost += _push_cost(data, weights, line, slots, k, task.family, end, limit - cost)
    if end > min(room, on_time) and before.soonest < before.end:
        soonest = fit_later(data, line, job, max(before.soonest + gap, task.first))
        sooner = max(fit_earlier(data, line, job, min(room, on_time)), soonest)
        if sooner < end and sooner <= room:
            other = penalised_end(data, line, job, sooner, weights)
            start = sooner - task.length
            other += pull(data, weights, line, slots, k, task.family, start, min(limit, cost) - other, False)[
                0
            ]
            if other < cost:
                return Opening(other, sooner, int64(0))
    return Opening(cost, end, max(slack, 0))
