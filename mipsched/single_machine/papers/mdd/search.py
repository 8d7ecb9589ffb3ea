"""Depth-first branch and bound along a diagram's arcs, cheapest path first."""

from typing import NamedTuple

import numpy as np

from ....core.run import Run
from ....numerics.compiled import inlined, leaf
from ...instance import START, Arrays, SingleMachine
from ...order_cost import scratch_for, timed_cost
from ...timing import timed
from ..tree_search.memo import Memo, Placed, dominated, new_memo, nothing_placed, remember, toggle
from ..tree_search.remainder import Remainder, remainder_bound, remainder_of
from .arrays import NEVER, NO_ARC
from .diagram import DiagramDual

_FINISHED, _PAUSED, _IMPROVED = range(3)
_DEPTH, _NODES, _BEST = range(3)
_WORK_A_TURN = 500_000
_MEMO_MEGABYTES = 256


class Guide(NamedTuple):
    child: np.ndarray
    cost: np.ndarray
    multipliers: np.ndarray
    to_go: np.ndarray
    timing: bool


class Stack(NamedTuple):
    """Entry `k` describes the first `k` jobs, each as early as it can be."""

    placed: Placed
    jobs: np.ndarray
    node: np.ndarray
    end: np.ndarray
    unavoidable: np.ndarray
    """Their tardiness and setup costs, which no waiting lowers."""
    earliness: np.ndarray
    unpaid: np.ndarray
    """The multipliers of the other jobs."""
    tried: np.ndarray
    state: np.ndarray
    points: np.ndarray


@inlined
def _next_arc(guide: Guide, stack: Stack, depth: int) -> int:
    node, tried = stack.node[depth], (stack.tried[depth, 0], stack.tried[depth, 1])
    best = NEVER, -1
    for job in range(len(guide.multipliers)):
        child = guide.child[depth, node, job]
        if child != NO_ARC and not stack.placed.flags[job] and guide.to_go[depth + 1, child] < NEVER:
            rank = guide.cost[depth, node, job] - guide.multipliers[job] + guide.to_go[depth + 1, child], job
            if tried < rank < best:
                best = rank
    stack.tried[depth, 0], stack.tried[depth, 1] = best
    return best[1]


@inlined
def _append(data: Arrays, guide: Guide, stack: Stack, depth: int, job: int) -> None:
    before = stack.jobs[depth - 1] if depth else START
    end = max(stack.end[depth] + data.setup_time[before, job], data.release[job]) + data.length[job]
    late = data.late_weight[job] * max(0, end - data.due[job])
    early = data.early_weight[job] * max(0, data.due_from[job] - end)
    stack.jobs[depth], stack.end[depth + 1] = job, end
    stack.node[depth + 1] = guide.child[depth, stack.node[depth], job]
    stack.unavoidable[depth + 1] = stack.unavoidable[depth] + data.setup_cost[before, job] + late
    stack.earliness[depth + 1] = stack.earliness[depth] + early
    stack.unpaid[depth + 1] = stack.unpaid[depth] - guide.multipliers[job]
    stack.tried[depth + 1, 0] = -NEVER


@leaf
def _advance(
    data: Arrays, rest: Remainder, guide: Guide, memo: Memo, stack: Stack, start: int, nodes: int
) -> int:
    state, n = stack.state, len(data.length)
    for _ in range(nodes):
        depth = state[_DEPTH]
        job = _next_arc(guide, stack, depth)
        if job < 0:
            if depth == 0:
                return _FINISHED
            state[_DEPTH] -= 1
            toggle(memo, stack.placed, stack.jobs[depth - 1])
            continue
        state[_NODES] += 1
        _append(data, guide, stack, depth, job)
        size = depth + 1
        end, cost = stack.end[size], stack.unavoidable[size]
        ahead = guide.to_go[size, stack.node[size]] + stack.unpaid[size]
        if cost + ahead >= state[_BEST]:
            continue
        if stack.earliness[size] and (guide.timing or size == n):
            cost = timed_cost(data, stack.jobs[:size], start, stack.end[0], stack.points)
        if size == n:
            if cost < state[_BEST]:
                state[_BEST] = cost
                return _IMPROVED
            continue
        toggle(memo, stack.placed, job)
        bound, weight = remainder_bound(data, rest, stack.placed.flags, end)
        if cost + max(ahead, bound) >= state[_BEST] or dominated(
            memo, stack.placed, job, end, cost, weight, 1
        ):
            toggle(memo, stack.placed, job)
            continue
        # Others are compared with a cost that this order truly has when it ends at `end`.
        remember(memo, stack.placed, job, end, stack.unavoidable[size] + stack.earliness[size], 1)
        state[_DEPTH] = size
    return _PAUSED


def branch_and_bound(run: Run[SingleMachine], relaxation: DiagramDual, timing: bool) -> None:
    """Offer ever better schedules, and prove the last if time allows."""
    instance, data, n = run.instance, run.instance.dense_arrays, run.instance.size
    diagram = relaxation.diagram
    guide = Guide(diagram.child, diagram.cost, relaxation.multipliers, relaxation.to_go, timing)
    rest, memo = remainder_of(instance), new_memo(n, _MEMO_MEGABYTES)
    jobs, node, end, unavoidable, earliness, unpaid = (np.zeros(n + 1, np.int64) for _ in range(6))
    unpaid[0] = relaxation.multipliers.sum()
    tried, state = np.full((n + 1, 2), -NEVER, np.int64), np.zeros(3, np.int64)
    stack = Stack(
        nothing_placed(n), jobs, node, end, unavoidable, earliness, unpaid, tried, state, scratch_for(data)
    )
    while not run.over and run.objective is not None:
        state[_BEST] = run.objective
        ending = _advance(data, rest, guide, memo, stack, START, _WORK_A_TURN // n)
        run.stats["nodes"] = int(state[_NODES])
        if ending == _IMPROVED:
            run.offer(timed(instance, jobs[:n]))
        elif ending == _FINISHED:
            run.prove(run.objective)
            return
