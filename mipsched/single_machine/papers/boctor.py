"""The client's heuristic (thesis 2.3, after Boctor): greedy start, insertions, swaps, perturbation.

It never waits longer than a release forces it to, as in the thesis. Moves are evaluated exactly, but
that stops as soon as a move cannot be the best, so that the baseline is not slow by accident.
"""

from typing import NamedTuple

import numpy as np
from pydantic import Field

from ...core.method import Method
from ...core.records import Options
from ...core.run import Run
from ...numerics.compiled import kernel, leaf, stopped
from ...numerics.random_numbers import below, random_state, uniform
from ..instance import START, Arrays, SingleMachine
from ..timing import order_of, schedule_of, timed


class BoctorOptions(Options):
    perturbation: float = Field(0.3, ge=0, le=1, description="chance, for each job, of rotating three jobs")
    iterations: int | None = Field(None, ge=0, description="stop after this many perturbations")
    idle: bool = Field(False, description="give the best order its optimal idle time, as the client does not")


class PackedOrder(NamedTuple):
    """An order with every job as early as it can be. Entry `k` describes the first `k` jobs."""

    order: np.ndarray
    end: np.ndarray
    cost: np.ndarray
    slope: np.ndarray
    """The sum of the jobs' marginal costs of a delay."""
    waits: np.ndarray
    """How many of the jobs start exactly at their release."""


@leaf
def _appended(data: Arrays, before: int, free_at: int, job: int) -> tuple[int, int]:
    """Return the end of `job` after `before`, and what it adds to the cost."""
    end = max(free_at + data.setup_time[before, job], data.release[job]) + data.length[job]
    early = data.early_weight[job] * max(0, data.due_from[job] - end)
    return end, data.setup_cost[before, job] + early + data.late_weight[job] * max(0, end - data.due[job])


@leaf
def pack(data: Arrays, state: PackedOrder) -> None:
    """Renew the state for its order."""
    before = START
    for k, job in enumerate(state.order):
        end, cost = _appended(data, before, state.end[k], job)
        slope = data.late_weight[job] * (end > data.due[job]) - data.early_weight[job] * (
            end < data.due_from[job]
        )
        state.end[k + 1] = end
        state.cost[k + 1] = state.cost[k] + cost
        state.slope[k + 1] = state.slope[k] + slope
        state.waits[k + 1] = state.waits[k] + (end - data.length[job] == data.release[job])
        before = job


@leaf
def _run_cost(
    data: Arrays, state: PackedOrder, before: int, free_at: int, low: int, high: int, limit: int
) -> tuple[int, int]:
    """Return the end and cost of positions `low` to `high - 1` after `before`, giving up at `limit`."""
    total = 0
    for k in range(low, high):
        free_at, cost = _appended(data, before, free_at, state.order[k])
        total += cost
        before = state.order[k]
        shift, rest = free_at - state.end[k + 1], state.cost[high] - state.cost[k + 1]
        if shift == 0:
            return state.end[high], total + rest
        if total >= limit:
            break
        # If the rest moves as one block, the tangent of its convex cost lies below that cost.
        rigid = high == len(state.order) and shift > 0 and state.waits[high] == state.waits[k + 1]
        if rigid and total + rest + shift * (state.slope[high] - state.slope[k + 1]) >= limit:
            return free_at, limit
    return free_at, total


@leaf
def rearranged_cost(
    data: Arrays, state: PackedOrder, low: int, high: int, up: bool, down: bool, limit: int
) -> int:
    """Return the cost, or at least `limit`, if the job at `low` goes `up` to `high`, or that one `down`."""
    order, n = state.order, len(state.order)
    before = order[low - 1] if low else START
    free_at, total = state.end[low], state.cost[low]
    if down:
        free_at, cost = _appended(data, before, free_at, order[high])
        total, before = total + cost, order[high]
    first, last = low + up, high + 1 - down
    if first < last:
        free_at, cost = _run_cost(data, state, before, free_at, first, last, limit - total)
        total, before = total + cost, order[last - 1]
    if up:
        free_at, cost = _appended(data, before, free_at, order[low])
        total, before = total + cost, order[low]
    if total >= limit:
        return total
    return total + _run_cost(data, state, before, free_at, high + 1, n, limit - total)[1]


@leaf
def _best_insertions(data: Arrays, state: PackedOrder, flag: np.ndarray) -> None:
    order, n = state.order, len(state.order)
    improved = True
    while improved:
        improved = False
        for job in range(n):
            if stopped(flag):
                return
            source = 0
            while order[source] != job:
                source += 1
            best, target = state.cost[n], source
            for k in range(n):
                if k != source:
                    cost = rearranged_cost(
                        data, state, min(k, source), max(k, source), k > source, k < source, best
                    )
                    if cost < best:
                        best, target = cost, k
            if target != source:
                step = 1 if target > source else -1
                for k in range(source, target, step):
                    order[k] = order[k + step]
                order[target] = job
                pack(data, state)
                improved = True


@leaf
def _best_swaps(data: Arrays, state: PackedOrder, flag: np.ndarray) -> None:
    order, n = state.order, len(state.order)
    while True:
        best, first, second = state.cost[n], 0, 0
        for low in range(n):
            if stopped(flag):
                return
            for high in range(low + 1, n):
                cost = rearranged_cost(data, state, low, high, True, True, best)
                if cost < best:
                    best, first, second = cost, low, high
        if first == second:
            return
        order[first], order[second] = order[second], order[first]
        pack(data, state)


@kernel
def _construct(data: Arrays, order: np.ndarray, random: np.ndarray) -> None:
    n = len(order)
    costs = np.empty(n, np.int64)
    before, now = START, 0
    for k in range(n):
        available_at = max(now, data.release[order[k:]].min())
        lowest, highest = np.iinfo(np.int64).max, 0
        for m in range(k, n):
            costs[m] = -1
            if data.release[order[m]] <= available_at:
                costs[m] = _appended(data, before, now, order[m])[1]
                lowest, highest = min(lowest, costs[m]), max(highest, costs[m])
        threshold = lowest + int(uniform(random) * (highest - lowest))
        candidates, chosen = 0, k
        for m in range(k, n):
            if 0 <= costs[m] <= threshold:
                candidates += 1
                if below(random, candidates) == 0:
                    chosen = m
        order[k], order[chosen] = order[chosen], order[k]
        now, before = _appended(data, before, now, order[k])[0], order[k]


@leaf
def _perturb(order: np.ndarray, chance: float, random: np.ndarray) -> None:
    n = len(order)
    for _ in range(n):
        if uniform(random) < chance:
            p, q, r = below(random, n), below(random, n), below(random, n)
            order[p], order[q] = order[q], order[p]
            order[p], order[r] = order[r], order[p]


def packed(data: Arrays, order: np.ndarray) -> PackedOrder:
    """Return the state of an order."""
    state = PackedOrder(order, *np.zeros((4, len(order) + 1), np.int64))
    pack(data, state)
    return state


def _work(run: Run[SingleMachine], options: BoctorOptions) -> None:
    instance, data, random = run.instance, run.instance.dense_arrays, random_state(run.seed)
    if run.start:
        order = np.array(order_of(instance, run.start), np.int64)
        run.start_taken()
    else:
        order = np.arange(instance.size, dtype=np.int64)
        _construct(data, order, random)
    state = packed(data, order)
    best, iteration = None, 0
    while True:
        for improve in (None, _best_insertions, _best_swaps):
            if improve:
                improve(data, state, run.budget.flag)
            if best is None or state.cost[-1] < best:
                best = state.cost[-1]
                run.offer(
                    timed(instance, order) if options.idle else schedule_of(instance, order, state.end[1:])
                )
        run.stats["iterations"] = iteration
        if run.over or iteration == options.iterations or instance.size == 1:
            return
        iteration += 1
        _perturb(order, options.perturbation, random)
        pack(data, state)


METHOD = Method(
    "The client's heuristic (thesis 2.3): insertions and swaps, with no idle time", _work, BoctorOptions
)
