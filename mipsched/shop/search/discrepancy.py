"""Focacci, Laborie and Nuijten's first phase: setup-aware branching under limited discrepancy search.

A node holds the start of each machine's sequence. The left branch makes the operation that can start
soonest the next on a machine; the right branch makes it a later successor, but not the next.
"""

from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.run import Run
from ...numerics.compiled import inlined, int64, leaf
from ..instance import Shop
from ..plan import Plan, offer
from .arrays import NEVER, ShopArrays, arrays_of, plan_in_order, setup

_FOUND, _FINISHED, _PAUSED = range(3)
# Places in `Tree.counters`.
_DEPTH, _PLACED, _SPENT, _LIMITED, _RETREATING, _MAKESPAN, _NODES = range(7)
# The columns of `Tree.stack`. A right branch saves the bans; a left one, the last operations.
_OPERATION, _MODE, _IS_RIGHT, _SAVED_MACHINE, _SAVED_JOB = range(5)
_WORK_BETWEEN_POLLS = 2_000_000
_MOST_DISCREPANCIES = 10_000


class Tree(NamedTuple):
    machine: np.ndarray
    """-1 until an operation is placed."""
    start: np.ndarray
    end: np.ndarray
    """For an operation still to be placed, a bound. The last entry is 0, for `EDGE`."""
    waiting: np.ndarray
    order: np.ndarray
    last_on_machine: np.ndarray
    last_in_job: np.ndarray
    ban: np.ndarray
    """For each mode, the operations of its machine and open job that it may not follow directly."""
    loads: np.ndarray
    stack: np.ndarray
    counters: np.ndarray


def _new_tree(shop: Shop, d: ShopArrays, discrepancies: int) -> Tree:
    n, m = len(shop.operations), len(shop.machines)
    return Tree(
        np.full(n, -1),
        np.zeros(n, np.int64),
        np.zeros(n + 1, np.int64),
        np.diff(d.first_before),
        np.zeros(n, np.int64),
        np.full(m, -1),
        np.full(shop.size, -1),
        np.full((len(d.modes), 2), -2),
        np.zeros((m, 3), np.int64),
        np.zeros((n + discrepancies + 1, 5), np.int64),
        np.zeros(_NODES + 1, np.int64),
    )


@inlined
def _ready(d: ShopArrays, t: Tree, o: int) -> int:
    time = max(d.release[o], t.end[t.last_in_job[d.job[o]]])
    for link in range(d.first_before[o], d.first_before[o + 1]):
        time = max(time, t.end[d.before[link, 0]] + d.before[link, 1])
    return time


@leaf
def _bound(d: ShopArrays, t: Tree) -> int:
    """Push earliest ends through the precedence graph, and add up the work that machines are sure of."""
    bound = 0
    for k in range(len(t.loads)):
        t.loads[k, 0], t.loads[k, 1], t.loads[k, 2] = NEVER, 0, NEVER
    for o in d.topological:
        if t.machine[o] < 0:
            ready, t.end[o] = _ready(d, t, o), NEVER
            for mode in range(d.first_mode[o], d.first_mode[o + 1]):
                free_at = t.end[t.last_on_machine[d.modes[mode, 0]]]
                t.end[o] = min(t.end[o], max(ready, free_at) + d.modes[mode, 1])
            if d.first_mode[o + 1] - d.first_mode[o] == 1:
                k = d.modes[d.first_mode[o], 0]
                t.loads[k, 0] = min(t.loads[k, 0], t.end[o] - d.shortest[o])
                t.loads[k, 1] += d.shortest[o]
                t.loads[k, 2] = min(t.loads[k, 2], d.tail[o])
        bound = max(bound, t.end[o] + d.tail[o] if t.end[o] <= d.deadline[o] else NEVER)
    for k in range(len(t.loads)):
        if t.loads[k, 0] < NEVER:
            bound = max(bound, t.loads[k, 0] + t.loads[k, 1] + t.loads[k, 2])
    return bound


@leaf
def _branch_left(d: ShopArrays, t: Tree, setup_weight: int) -> bool:
    """Place the operation that starts soonest; then the one with the longest tail; then the least setup."""
    soonest, longest, least, chosen, chosen_mode, chosen_start = NEVER, 0, 0, -1, -1, 0
    for o in range(len(t.machine)):
        if t.waiting[o] == 0 and t.machine[o] < 0:
            ready = _ready(d, t, o)
            for mode in range(d.first_mode[o], d.first_mode[o + 1]):
                last = t.last_on_machine[d.modes[mode, 0]]
                if t.ban[mode, 0] != last or t.ban[mode, 1] != t.last_in_job[d.job[o]]:
                    change = setup(d, d.modes[mode, 0], last, o)
                    start = max(ready, t.end[last] + change)
                    soon = start + d.modes[mode, 1] - d.shortest[o] + setup_weight * change
                    better_tie = d.tail[o] > longest or (d.tail[o] == longest and change < least)
                    if soon < soonest or (soon == soonest and better_tie):
                        soonest, longest, least = soon, d.tail[o], change
                        chosen, chosen_mode, chosen_start = o, mode, start
    if chosen < 0:
        return False
    o, k, depth = chosen, d.modes[chosen_mode, 0], t.counters[_DEPTH]
    t.stack[depth, _OPERATION], t.stack[depth, _MODE], t.stack[depth, _IS_RIGHT] = o, chosen_mode, 0
    t.stack[depth, _SAVED_MACHINE], t.stack[depth, _SAVED_JOB] = t.last_on_machine[k], t.last_in_job[d.job[o]]
    t.machine[o], t.start[o], t.end[o] = k, chosen_start, chosen_start + d.modes[chosen_mode, 1]
    t.last_on_machine[k] = t.order[t.counters[_PLACED]] = o
    if d.is_open[o]:
        t.last_in_job[d.job[o]] = o
    for link in range(d.first_after[o], d.first_after[o + 1]):
        t.waiting[d.after[link, 0]] -= 1
    t.counters[_DEPTH] += 1
    t.counters[_PLACED] += 1
    return t.end[o] <= d.deadline[o]


@leaf
def _backtrack(d: ShopArrays, t: Tree, discrepancies: int) -> bool:
    """Undo decisions until a right branch can be taken, and say whether one was."""
    for depth in range(t.counters[_DEPTH] - 1, -1, -1):
        o, mode = t.stack[depth, _OPERATION], t.stack[depth, _MODE]
        on_machine, in_job = t.stack[depth, _SAVED_MACHINE], t.stack[depth, _SAVED_JOB]
        if t.stack[depth, _IS_RIGHT]:
            t.ban[mode, 0], t.ban[mode, 1] = on_machine, in_job
            t.counters[_SPENT] -= 1
            continue
        t.last_on_machine[t.machine[o]], t.last_in_job[d.job[o]], t.machine[o] = on_machine, in_job, -1
        for link in range(d.first_after[o], d.first_after[o + 1]):
            t.waiting[d.after[link, 0]] += 1
        t.counters[_PLACED] -= 1
        if t.counters[_SPENT] < discrepancies:
            t.stack[depth, _SAVED_MACHINE], t.stack[depth, _SAVED_JOB] = t.ban[mode, 0], t.ban[mode, 1]
            t.ban[mode, 0], t.ban[mode, 1], t.stack[depth, _IS_RIGHT] = on_machine, in_job, 1
            t.counters[_SPENT] += 1
            t.counters[_DEPTH] = depth + 1
            return True
        t.counters[_LIMITED] = 1
    return False


@leaf
def _explore(d: ShopArrays, t: Tree, discrepancies: int, beaten: int, setup_weight: int, steps: int) -> int:
    for _ in range(steps):
        t.counters[_NODES] += 1
        if t.counters[_RETREATING] and not _backtrack(d, t, discrepancies):
            return _FINISHED
        t.counters[_RETREATING] = 1
        if t.counters[_PLACED] == len(t.machine):
            t.counters[_MAKESPAN] = 0
            for k, last in enumerate(t.last_on_machine):
                t.counters[_MAKESPAN] = max(t.counters[_MAKESPAN], t.end[last] + setup(d, k, last, int64(-1)))
            if t.counters[_MAKESPAN] < beaten:
                return _FOUND
        elif (beaten == NEVER or _bound(d, t) < beaten) and _branch_left(d, t, setup_weight):
            t.counters[_RETREATING] = 0
    return _PAUSED


def dispatch(shop: Shop, setup_weight: int, budget: Budget) -> Plan | None:
    """Return the leftmost leaf, with each setup counted `setup_weight` more times when choosing."""
    d = arrays_of(shop)
    tree, ending = _new_tree(shop, d, 0), _PAUSED
    while ending == _PAUSED and not budget.expired:
        ending = _explore(d, tree, 0, NEVER, setup_weight, 1 + _WORK_BETWEEN_POLLS // len(d.modes))
    return plan_in_order(shop, tree.order, tree.machine, tree.start) if ending == _FOUND else None


def search(run: Run[Shop], at_once: bool = False) -> None:
    """Minimise the makespan of a shop without greatest lags.

    Each pass allows one more discrepancy. `at_once` allows all in the first, which suits tiny shops.
    """
    shop, d = run.instance, arrays_of(run.instance)
    for discrepancies in range(_MOST_DISCREPANCIES * at_once, _MOST_DISCREPANCIES + 1):
        if not at_once:
            run.stats["discrepancies"] = discrepancies
        tree, ending = _new_tree(shop, d, discrepancies), _PAUSED
        while ending != _FINISHED:
            beaten = shop.horizon + 1 if run.objective is None else run.objective
            if run.over or beaten == run.bound:
                return
            ending = _explore(d, tree, discrepancies, beaten, 0, 1 + _WORK_BETWEEN_POLLS // len(d.modes))
            if ending == _FOUND:
                offer(run, plan_in_order(shop, tree.order, tree.machine, tree.start))
        if not tree.counters[_LIMITED]:
            break
    # Operations that take no time may run against a precedence at one instant, which no leaf does.
    if not tree.counters[_LIMITED] and min(shop.shortest) > 0:
        if run.objective is None:
            run.prove_infeasible()
        else:
            run.prove(run.objective)
