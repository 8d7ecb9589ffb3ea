"""Puts the removed jobs back one by one, each where it costs least."""

import math
from typing import NamedTuple

import numpy as np

from ....numerics.compiled import inlined, int64
from ....numerics.random_numbers import below, uniform
from ...arrays import Arrays
from ...walks import Weights
from ..state import penalised_setup
from .bench import Bench, changed, save
from .slots import opening, pull

_AT_RANDOM, _HEAVIEST_FIRST, _EARLINESS_FIRST, _LATEST_FIRST, _BY_DUE_DATE, _EARLINESS_FIRST_BY_DUE_DATE = (
    range(6)
)
"""The orders in which jobs go back. Those that pay for earliness have the fewest places."""
_BEFORE_ANY_DATE = 1e13


class Choice(NamedTuple):
    """The best place so far. Its `merit` is its cost as this step sees that."""

    merit: float
    line: int
    position: int
    end: int


class View(NamedTuple):
    """How a step sees a job's places: what a unit of time is worth, and the job's share of a new setup."""

    time_value: float
    setup_share: float
    limit: float
    """The most that it may truly cost."""


@inlined
def _sort_removed(data: Arrays, bench: Bench, count: int, random: np.ndarray) -> None:
    way, keys, removed = below(random, int64(6)), bench.keys, bench.removed
    for k in range(count):
        job, place = removed[k], k
        dates, key = data.dates[job], uniform(random)
        if way == _HEAVIEST_FIRST:
            key = -dates.late_weight * (1 + key)
        elif way >= _LATEST_FIRST:
            key += -dates.due if way == _LATEST_FIRST else dates.due
        if way in (_EARLINESS_FIRST, _EARLINESS_FIRST_BY_DUE_DATE):
            key -= _BEFORE_ANY_DATE * (dates.early_weight > 0)
        while place and keys[place - 1] > key:
            keys[place], removed[place], place = keys[place - 1], removed[place - 1], place - 1
        keys[place], removed[place] = key, job


@inlined
def _first_after(slots: np.ndarray, time: int) -> int:
    low, high = 1, len(slots)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if slots[middle].end <= time else (low, middle)
    return low


@inlined
def _better_on(
    data: Arrays,
    weights: Weights,
    bench: Bench,
    line: int,
    job: int,
    opens: bool,
    view: View,
    best: Choice,
    random: np.ndarray,
) -> Choice:
    """Go outwards from the job's due date, through the places where it `opens` a batch or else joins one."""
    mix, task, dates = bench.mix, data.tasks[line, job], data.dates[job]
    slots, setups = bench.slots[line, : bench.rows[line].size], data.setups[data.lines[line].matrix]
    ample, noise = mix.ample_slack * bench.typical_length, mix.setup_noise * opens
    due = _first_after(slots, max(min(task.not_late, task.last), task.first) - task.length)
    k, step = due, -1
    while True:
        if step < 0 and k < max(1, due - mix.places):
            k, step = due + 1, 1
        if k > len(slots):
            return best
        at, before, k = k, slots[k - 1], k + step
        family = slots[at].family if at < len(slots) else -1
        if (task.family != before.family and task.family != family) != opens:
            continue
        most = min(best.merit, view.limit)
        if step > 0 and dates.late_weight * max(before.soonest + task.length - task.not_late, 0) > most:
            return best
        if step < 0 and at < len(slots):
            latest = slots[at].latest
            if latest < task.first or dates.early_weight * max(task.not_early - latest, 0) > most:
                k = 0
                continue
        into = setups[before.family, task.family]
        paid, time = penalised_setup(into.time, into.cost, weights), into.time + task.length
        if at < len(slots):
            onward = setups[task.family, family]
            if onward.time < 0:
                continue
            paid += penalised_setup(onward.time, onward.cost, weights) - slots[at].setup_cost
            time += onward.time - max(setups[before.family, family].time, 0)
        merit = paid * (view.setup_share if opens else 1) + view.time_value * time
        if into.time < 0 or paid > view.limit or merit * (1 - noise) >= best.merit:
            continue
        if opens:
            merit *= 1 + noise * (2 * uniform(random) - 1)
        found = opening(data, weights, line, slots, at, job, min(best.merit - merit, view.limit - paid))
        merit += found.cost + mix.slack_value * bench.scale * max(1 - found.slack / ample, 0)
        if merit < best.merit and found.cost + paid <= view.limit and uniform(random) > mix.blink_chance:
            best = Choice(merit, line, at, found.end)


@inlined
def _insert(data: Arrays, weights: Weights, bench: Bench, job: int, choice: Choice) -> float:
    _, line, at, end = choice
    save(bench, line)
    slots, row, task = bench.slots[line], bench.rows[line], data.tasks[line, job]
    first = pull(data, weights, line, slots, at, task.family, end - task.length, math.inf, True)[1]
    for k in range(row.size, at, -1):
        slots[k] = slots[k - 1]
    slot, row.size, bench.line[job] = slots[at], row.size + 1, line
    slot.job, slot.family, slot.end, slot.end_cost, slot.setup_cost = job, task.family, end, 0.0, 0.0
    return changed(data, weights, bench, line, first, at + 2)


@inlined
def recreate(
    data: Arrays, weights: Weights, bench: Bench, count: int, limit: float, random: np.ndarray
) -> float:
    """Return the change in cost. It is infinite, and some jobs stay out, if it would pass `limit`."""
    mix, change = bench.mix, 0.0
    _sort_removed(data, bench, count, random)
    discounts = uniform(random) <= mix.discount_chance
    time_value = uniform(random) * mix.time_value * bench.scale / bench.typical_length
    for k in range(count):
        job, mates = bench.removed[k], 0
        for other in bench.removed[k + 1 : count if discounts else 0]:
            mates += data.tasks[0, other].family == data.tasks[0, job].family
        view = View(time_value, 1 / (1 + mates * uniform(random)), limit - change)
        best = Choice(math.inf, int64(-1), int64(0), int64(0))
        # Joining a batch is mostly the cheaper, and then rules out nearly every other place at a glance.
        for turn in range(2):
            for line in range(len(bench.rows)):
                if data.tasks[line, job].length:
                    best = _better_on(data, weights, bench, line, job, turn > 0, view, best, random)
        if best.line < 0:
            return math.inf
        change += _insert(data, weights, bench, job, best)
    return change
