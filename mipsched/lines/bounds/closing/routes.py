"""Lists every set of jobs that one line could run in a plan cheaper than a target, with its best sequence.

It is dynamic programming over (set of jobs, last family), as in route enumeration for vehicle routing. A
label is a linear piece of the cost as a function of the last end. One is dropped when its reduced cost and
the relaxation's cost to go pass the limit, or when another of its state is no later and no dearer.
"""

from typing import Any, NamedTuple

import numpy as np

from ....numerics.compiled import inlined, int64, leaf, stopped
from ...arrays import Arrays, end_cost, fit_later
from ...line_timing import add_job

LABEL = np.dtype(
    [
        *((name, np.int64) for name in ("first", "last", "cost", "slope")),
        *((name, np.int32) for name in ("parent", "job", "next")),
    ],
    align=True,
)
"""Its jobs can be over at any time from `first` to `last`, at `cost` at first and with that `slope`."""

STATE = np.dtype(
    [
        ("key", np.uint64),
        ("credit", np.float64),
        ("cost", np.int64),
        *((name, np.int32) for name in ("group", "head", "best")),
    ],
    align=True,
)
"""`credit` is the sum of its jobs' multipliers. `best` is its cheapest label, which costs `cost`."""


class LineTables(NamedTuple):
    """For the jobs of one line. A set of the plant's jobs is a row of 64-bit words."""

    jobs: np.ndarray
    group: np.ndarray
    keys: np.ndarray
    """Random, by job and then by group. A state's key is their sum."""
    needs: np.ndarray
    """By job, the set that must have run before it."""
    excludes: np.ndarray
    """By job, the set that must not have, itself included."""
    required: np.ndarray
    """The plant's jobs that no other line runs."""
    multipliers: np.ndarray
    onward: np.ndarray
    """By step of `unit` and group, a limit on what further jobs can gain. It never falls with time."""
    unit: int


class Store(NamedTuple):
    states: np.ndarray
    sets: np.ndarray
    labels: np.ndarray
    table: np.ndarray
    """A hash table of states, whose size is a power of two. 0 is a free place."""
    pieces: np.ndarray
    counts: np.ndarray
    """Of states and of labels."""


@inlined
def _value(label: Any, time: int) -> int:
    return label.cost + label.slope * (min(time, label.last) - label.first)


@inlined
def _dominates(label: Any, other: Any) -> bool:
    first, last = other.first, other.last
    no_later = label.first <= first
    return (
        no_later
        and _value(label, first) <= _value(other, first)
        and _value(label, last) <= _value(other, last)
    )


@inlined
def _state_after(rules: LineTables, store: Store, before: int, index: int) -> int:
    """Find or make the state that the job at `index` leads to."""
    job, group, old, sets = rules.jobs[index], rules.group[index], store.states[before], store.sets
    key, new = old.key + rules.keys[index], store.counts[0]
    for word in range(sets.shape[1]):
        sets[new, word] = sets[before, word] | (np.uint64(word == job >> 6) << np.uint64(job & 63))
    place = int64((key + rules.keys[len(rules.jobs) + group]) >> np.uint64(20)) & (len(store.table) - 1)
    while store.table[place]:
        found = store.table[place]
        is_same = store.states[found].key == key and store.states[found].group == group
        for word in range(sets.shape[1] if is_same else 0):
            is_same &= sets[found, word] == sets[new, word]
        if is_same:
            return found
        place = (place + 1) & (len(store.table) - 1)
    state = store.states[new]
    state.key, state.credit, state.group = key, old.credit + rules.multipliers[index], group
    state.head, state.best, state.cost = -1, -1, 2**62
    store.table[place], store.counts[0] = new, new + 1
    return new


@inlined
def _keep(store: Store, index: int) -> None:
    """Add the label past the last one to a state unless it is dominated, and unlink those it dominates."""
    state, new = store.states[index], store.counts[1]
    label, before, other = store.labels[new], -1, state.head
    while other >= 0:
        if _dominates(store.labels[other], label):
            return
        following = store.labels[other].next
        if not _dominates(label, store.labels[other]):
            before = other
        elif before < 0:
            state.head = following
        else:
            store.labels[before].next = following
        other = following
    label.next, state.head, store.counts[1] = state.head, new, new + 1
    if _value(label, label.last) < state.cost:
        state.cost, state.best = _value(label, label.last), new


@inlined
def _onward(rules: LineTables, time: int, group: int) -> float:
    return rules.onward[min(time // rules.unit, len(rules.onward) - 1), group]


@inlined
def _extend(
    data: Arrays,
    line: int,
    rules: LineTables,
    store: Store,
    before: int,
    parent: int,
    index: int,
    limit: float,
) -> bool:
    """Add the labels in which one job follows `parent`. Return False if there is no room."""
    job, group, label = rules.jobs[index], rules.group[index], store.labels[parent]
    task, old, new = data.tasks[line, job], store.pieces[:2], store.pieces[2:]
    family = data.tasks[line, label.job].family if parent else data.lines[line].family
    setup = data.setups[data.lines[line].matrix, family, task.family]
    gap, least = setup.time + task.length, _value(label, label.last) + setup.cost
    allowed = limit + store.states[before].credit + rules.multipliers[index]
    if setup.time < 0 or least + _onward(rules, label.first + gap, group) > allowed:
        return True
    old[0, 0], old[0, 1], old[0, 2] = label.first, label.cost + setup.cost, label.slope
    old[1, 0], old[1, 1], old[1, 2] = label.last, least, 0
    end = fit_later(data, line, job, max(label.first + gap, task.first))
    count = add_job(data, line, job, gap, end, task.last, old, new)
    if count < 0 or store.counts[1] + count >= len(store.labels) or store.counts[0] + 1 >= len(store.states):
        return False
    state, covered = -1, -1
    for k in range(count):
        first, cost, slope, last = new[k, 0], new[k, 1], new[k, 2], new[k, 0]
        if slope:
            last = new[k + 1, 0] - (
                new[k + 1, 2] < 0 or new[k + 1, 1] != cost + slope * (new[k + 1, 0] - first)
            )
        if last <= covered:
            continue
        covered, excess = last, cost + _onward(rules, first, group) - allowed
        while excess > 0 and slope and first <= last:
            skipped = int(min(excess / -slope, 2.0**40))
            first, cost = first + max(skipped, 1), cost + slope * max(skipped, 1)
            excess = cost + _onward(rules, first, group) - allowed
        if excess > 0 or first > last:
            continue
        if state < 0:
            state = _state_after(rules, store, before, index)
        kept = store.labels[store.counts[1]]
        kept.first, kept.last, kept.cost, kept.slope, kept.parent, kept.job = (
            first,
            last,
            cost,
            slope,
            parent,
            job,
        )
        _keep(store, state)
    return True


@inlined
def _can_finish(
    data: Arrays, line: int, rules: LineTables, done: np.ndarray, time: int, most_cost: int
) -> bool:
    """Whether the required jobs that are not `done` can each start from `time` on, within `most_cost`."""
    for job in rules.required:
        if not done[job >> 6] >> np.uint64(job & 63) & np.uint64(1):
            task = data.tasks[line, job]
            end = time + task.length
            if end > task.last:
                return False
            if end >= task.not_early:
                most_cost -= end_cost(data, line, job, end)
    return most_cost >= 0


@leaf
def enumerate_sets(
    data: Arrays, line: int, rules: LineTables, store: Store, limit: float, most_cost: int, flag: np.ndarray
) -> bool:
    """Fill a zeroed `store` with the states within a reduced cost of `limit` and a cost of `most_cost`.

    Return False if it is full or the search was stopped.
    """
    store.counts[0], store.counts[1], store.labels[0].next = 1, 1, -1
    before = int64(0)
    while before < store.counts[0]:
        if stopped(flag):
            return False
        parent, done = int64(store.states[before].head), store.sets[before]
        while parent >= 0:
            label = store.labels[parent]
            is_open = _can_finish(data, line, rules, done, label.first, most_cost - _value(label, label.last))
            for index in range(len(rules.jobs) if is_open else 0):
                clash = np.uint64(0)
                for word in range(len(done)):
                    clash |= rules.needs[index, word] & ~done[word] | rules.excludes[index, word] & done[word]
                if not clash and not _extend(data, line, rules, store, before, parent, index, limit):
                    return False
            parent = int64(label.next)
        before += 1
    return True
