"""One depth-first walk of the tree, which can pause and go on. Strategies are limits on such walks."""

from typing import NamedTuple

import numpy as np

from ....numerics.compiled import inlined, leaf
from ...instance import START, Arrays
from .memo import Memo, Placed, dominated, nothing_placed, remember, toggle
from .remainder import Remainder, remainder_bound
from .selectors import Selector, rank_of

UNLIMITED = 2**62
FINISHED, PAUSED, IMPROVED = range(3)
DEPTH, NODES, BEST, CUT_SHORT = range(4)


class Pruning(NamedTuple):
    backward: bool
    selector: Selector
    bounds: bool
    dominance: bool
    horizon: int
    longest_span: np.ndarray
    """Each job's length with its largest setup."""


class Limits(NamedTuple):
    sweep: int = 1
    discrepancies: int = UNLIMITED
    """How many preferred branches a path may pass over."""
    free_depth: int = UNLIMITED
    """From this depth on, only the preferred branch is taken."""
    share: int = 0
    shares: int = 1
    """The walk takes every `shares`-th branch of the root, starting with number `share`."""


class PartialOrder(NamedTuple):
    """Entry `k` describes the node with `k` jobs. Going backward, `jobs` starts with the last to run."""

    placed: Placed
    jobs: np.ndarray
    time: np.ndarray
    """Forward, when the jobs placed end. Backward, the earliest that the others can."""
    cost: np.ndarray
    branches: np.ndarray
    discrepancies: np.ndarray
    tried: np.ndarray
    """The rank of the last branch tried: two keys and the job."""
    state: np.ndarray


def new_path(rest: Remainder, backward: bool) -> PartialOrder:
    """Return a walk that stands at the root."""
    n = len(rest.span)
    jobs, time, cost, branches, discrepancies = (np.zeros(n + 1, np.int64) for _ in range(5))
    time[0] = rest.span.sum() if backward else 0
    tried = np.full((n + 1, 3), -UNLIMITED, np.int64)
    return PartialOrder(
        nothing_placed(n), jobs, time, cost, branches, discrepancies, tried, np.zeros(4, np.int64)
    )


@inlined
def _next_branch(data: Arrays, rules: Pruning, path: PartialOrder, depth: int) -> int:
    """Return the job that the selector ranks after the last one tried, or -1."""
    neighbour = path.jobs[depth - 1] if depth else START
    tried = path.tried[depth, 0], path.tried[depth, 1], path.tried[depth, 2]
    best = UNLIMITED, 0, -1
    for job in range(len(data.length)):
        if not path.placed.flags[job]:
            rank = rank_of(data, rules.selector, rules.backward, neighbour, path.time[depth], job)
            if tried < rank < best:
                best = rank
    path.tried[depth, 0], path.tried[depth, 1], path.tried[depth, 2] = best
    return best[2]


@leaf
def _suffix_cost(data: Arrays, jobs: np.ndarray, depth: int, end: int) -> int:
    """Return the cost of `jobs[depth]` down to `jobs[0]`, if the first of them can end at `end`."""
    total = 0
    for k in range(depth, -1, -1):
        job = jobs[k]
        end = max(end, data.release[job] + data.length[job])
        total += data.late_weight[job] * max(0, end - data.due[job])
        if k:
            end += data.setup_time[job, jobs[k - 1]] + data.length[jobs[k - 1]]
            total += data.setup_cost[job, jobs[k - 1]]
    return total


@inlined
def _forward(
    data: Arrays, rest: Remainder, rules: Pruning, memo: Memo, path: PartialOrder, sweep: int
) -> bool:
    """Add the cost of the job just placed after a prefix, and say whether the node is worth opening."""
    depth = path.state[DEPTH]
    job, before = path.jobs[depth], path.jobs[depth - 1] if depth else START
    end = max(path.time[depth] + data.setup_time[before, job], data.release[job]) + data.length[job]
    cost = (
        path.cost[depth] + data.setup_cost[before, job] + data.late_weight[job] * max(0, end - data.due[job])
    )
    path.time[depth + 1], path.cost[depth + 1] = end, cost
    bound, weight = remainder_bound(data, rest, path.placed.flags, end)
    if cost + rules.bounds * bound >= path.state[BEST]:
        return False
    if rules.dominance:
        if dominated(memo, path.placed, job, end, cost, weight, sweep):
            return False
        remember(memo, path.placed, job, end, cost, sweep)
    return True


@inlined
def _backward(
    data: Arrays, rest: Remainder, rules: Pruning, memo: Memo, path: PartialOrder, sweep: int
) -> bool:
    """The same for a job placed before a suffix, whose cost is convex in a start not yet known."""
    depth = path.state[DEPTH]
    job, complete = path.jobs[depth], depth + 1 == len(data.length)
    soonest = data.setup_time[START, job] + data.length[job] if complete else path.time[depth]
    cost = _suffix_cost(data, path.jobs, depth, soonest)
    if complete:
        cost += data.setup_cost[START, job]
    path.time[depth + 1], path.cost[depth + 1] = path.time[depth] - rest.span[job], cost
    if cost + rules.bounds * remainder_bound(data, rest, path.placed.flags, 0)[0] >= path.state[BEST]:
        return False
    if rules.dominance and not complete:
        latest = rules.horizon
        for k in range(depth):
            latest -= rules.longest_span[path.jobs[k]]
        # Another suffix is better at every start if its chord lies below this one's tangent.
        slope = _suffix_cost(data, path.jobs, depth, soonest + 1) - cost
        if dominated(memo, path.placed, job, cost, cost + slope * (latest - soonest), -1, sweep):
            return False
        remember(memo, path.placed, job, cost, _suffix_cost(data, path.jobs, depth, latest), sweep)
    return True


@leaf
def walk(
    data: Arrays, rest: Remainder, rules: Pruning, memo: Memo, limits: Limits, path: PartialOrder, nodes: int
) -> int:
    """Go on for at most `nodes` nodes. After IMPROVED, `path.jobs` holds an order cheaper than BEST was."""
    state, n = path.state, len(data.length)
    for _ in range(nodes):
        depth = state[DEPTH]
        job = _next_branch(data, rules, path, depth) if depth < n else -1
        passed_over = path.discrepancies[depth] + path.branches[depth]
        if (
            job >= 0
            and path.branches[depth]
            and (passed_over > limits.discrepancies or depth >= limits.free_depth)
        ):
            state[CUT_SHORT], job = 1, -1
        if job < 0:
            if depth == 0:
                return FINISHED
            state[DEPTH] -= 1
            toggle(memo, path.placed, path.jobs[depth - 1])
            continue
        if depth == 0 and limits.shares > 1 and path.branches[0] % limits.shares != limits.share:
            path.branches[0] += 1
            continue
        state[NODES] += 1
        path.jobs[depth] = job
        toggle(memo, path.placed, job)
        if rules.backward:
            promising = _backward(data, rest, rules, memo, path, limits.sweep)
        else:
            promising = _forward(data, rest, rules, memo, path, limits.sweep)
        if promising or (depth == 0 and limits.shares > 1):
            path.branches[depth] += 1
        if not promising:
            toggle(memo, path.placed, job)
            continue
        state[DEPTH] = depth + 1
        path.branches[depth + 1], path.discrepancies[depth + 1] = 0, passed_over
        path.tried[depth + 1, 0] = -UNLIMITED
        if depth + 1 == n:
            state[BEST] = path.cost[n]
            return IMPROVED
    return PAUSED
