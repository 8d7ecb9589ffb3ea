"""Best-first search along all lines at once, in which each job runs once.

Where the lines' paths fit together only as fractions, no branch on one job's cost or time helps. Here a
state is each line's node and the set of jobs done, and the line that is furthest behind goes on. Its
estimate is the lines' costs to go, plus the largest regret of a job that is left, so a job that all lines
have passed by counts at once. The search is A*; its states and estimate are ours.
"""

import heapq
from typing import NamedTuple

import numpy as np

from ....numerics.compiled import inlined, int64, kernel, stopped
from .joint_graph import IDLE, JointGraph

_STOPPED = 2**31 - 1
"""In place of the node of a line that runs no more jobs."""
_ROUNDING = 1e-14
"""Two ways to a state that differ by this share cost the same. The bound's allowance is far larger."""
_MIXER = np.uint64(0x9E3779B97F4A7C15)

STATE = np.dtype(
    [("cost", np.float64), *((name, np.int32) for name in ("parent", "left", "entered", "job"))], align=True
)
"""It came from its `parent` when a line `left` one node, and `entered` another by running `job`."""


class _Store(NamedTuple):
    states: np.ndarray
    keys: np.ndarray
    """By state: the lines' nodes in rising order, and then the jobs done, 32 to a word."""
    table: np.ndarray
    """A hash table of states, whose size is a power of two. 0 is a free place."""


class Outcome(NamedTuple):
    bound: float
    """On the paths' cost less the multipliers. It is infinite if no plan is within the limit."""
    sequences: list[list[int]] | None
    """The best plan, by line in the order of `JointGraph.starts`, if the search got that far."""


@inlined
def _estimate(graph: JointGraph, key: np.ndarray, escape: np.ndarray) -> float:
    """Return a lower bound on the rest. `escape` is what a job loses by running on no path."""
    lines, total, regret = len(graph.starts), 0.0, 0.0
    running = 0
    while running < lines and key[running] != _STOPPED:
        total += graph.onward[key[running]]
        running += 1
    for job in range(len(escape)):
        if not key[lines + (job >> 5)] >> (job & 31) & 1:
            least = escape[job]
            for line in range(running):
                least = min(least, graph.regret[key[line], job])
            regret = max(regret, least) if running else regret + least
    return total + regret


@inlined
def _write_key(store: _Store, new: int, parent: int, lines: int, line: int, node: int, job: int) -> None:
    key = store.keys[new]
    for k in range(len(key)):
        key[k] = store.keys[parent, k]
    while line + 1 < lines and key[line + 1] < node:
        key[line] = key[line + 1]
        line += 1
    key[line] = node
    if job >= 0:
        key[lines + (job >> 5)] |= 1 << (job & 31)


@inlined
def _known_as(store: _Store, new: int) -> int:
    """Return the state that has the key written for `new`. If none has, that becomes `new`."""
    key, mixed = store.keys[new], np.uint64(0)
    for word in key:
        mixed = (mixed ^ np.uint64(word) ^ mixed >> np.uint64(29)) * _MIXER
    place = int64(mixed >> np.uint64(32)) & (len(store.table) - 1)
    while store.table[place]:
        is_same = True
        for k in range(len(key)):
            is_same &= store.keys[store.table[place], k] == key[k]
        if is_same:
            return int64(store.table[place])
        place = (place + 1) & (len(store.table) - 1)
    store.table[place], store.states[new].cost = new, np.inf
    return new


@kernel
def _next_runs(graph: JointGraph, node: int, seen: np.ndarray, stamp: int) -> list[tuple[int, int, float]]:
    """Return the node, job and cost of each way to run one more job, and first that of stopping.

    All ways to one node cost the same. Only a job that gains by it follows idle time.
    """
    runs, waiting = [(_STOPPED, -1, 0.0)], [(node, 0.0, False)]
    while waiting:
        tail, spent, was_idle = waiting.pop()
        for arc in range(graph.first_arc[tail], graph.first_arc[tail + 1]):
            head, job, cost = graph.head[arc], graph.runs[arc], spent + graph.cost[arc]
            if job >= 0:
                if not was_idle or graph.gains_by_waiting[head]:
                    runs.append((head, job, cost))
            elif seen[head] != stamp:
                seen[head] = stamp
                waiting.append((head, cost, was_idle or job == IDLE))
    return runs


@kernel
def _search(
    graph: JointGraph, escape: np.ndarray, limit: float, store: _Store, flag: np.ndarray
) -> tuple[float, int]:
    """Return a bound, and the state of the best plan or 0."""
    lines, count, seen, stamp = len(graph.starts), 1, np.zeros(len(graph.time), np.int64), 0
    queue = [(_estimate(graph, store.keys[0], escape), 0, 0.0)]
    while queue:
        bound, parent, spent = heapq.heappop(queue)
        key, line, ahead = store.keys[parent], 0, 0.0
        if spent > store.states[parent].cost:
            continue
        if key[0] == _STOPPED:
            return bound, parent
        for other in range(lines):
            if key[other] != _STOPPED:
                ahead += graph.onward[key[other]]
                line = other if graph.time[key[other]] < graph.time[key[line]] else line
        left, stamp = int64(key[line]), stamp + 1
        for node, job, cost in _next_runs(graph, left, seen, stamp):
            if count == len(store.states) or len(queue) > 2 * len(store.states) or stopped(flag):
                return bound, 0
            if job >= 0 and (
                key[lines + (job >> 5)] >> (job & 31) & 1
                or spent + cost + ahead - graph.onward[left] + graph.onward[node] > limit
            ):
                continue
            _write_key(store, count, parent, lines, line, node, job)
            value = spent + cost + _estimate(graph, store.keys[count], escape)
            if value <= limit:
                known = _known_as(store, count)
                count, state = count + (known == count), store.states[known]
                if spent + cost < state.cost - _ROUNDING * abs(spent + cost):
                    state.cost, state.parent, state.left, state.entered, state.job = (
                        spent + cost,
                        parent,
                        left,
                        node,
                        job,
                    )
                    heapq.heappush(queue, (max(value, bound), known, spent + cost))
    return np.inf, 0


def best_plan_within(
    graph: JointGraph, escape: np.ndarray, limit: float, room: int, flag: np.ndarray
) -> Outcome:
    """Look for the best plan that costs at most `limit` less the multipliers, in up to `room` states."""
    lines = len(graph.starts)
    keys = np.zeros((room, lines + len(escape) // 32 + 1), np.uint32)
    store, keys[0, :lines] = (
        _Store(np.zeros(room, STATE), keys, np.zeros(2 << room.bit_length(), np.int32)),
        graph.starts,
    )
    bound, state = _search(graph, escape, limit, store, flag)
    moves = []
    while state:
        _, state, *move = store.states[state].tolist()
        moves.append(move)
    nodes, sequences = graph.starts.tolist(), [list[int]() for _ in range(lines)]
    for left, entered, job in reversed(moves):
        nodes[line := nodes.index(left)] = entered
        sequences[line] += [job] * (job >= 0)
    return Outcome(bound, sequences if moves else None)
