"""A line as a shortest path through (family, cell), in batches joined by setups.

A batch earns the multipliers of its time. A setup may begin at any time in a cell; the cost is linear in
that time until its start or end passes an edge, so two candidates for each pair of cells are enough. Every
minimum is smoothed, and is written on a tape, along which the flow is traced back.
"""

from typing import NamedTuple

import numpy as np

from ....numerics.compiled import inlined, int64, leaf, soft_min
from .gains import Tables, add_at, value_at
from .placements import position

FAR = 1e100

STEP = np.dtype(
    [
        *((name, np.int32) for name in ("target", "source", "before", "after")),
        *((name, np.float64) for name in ("share", "left", "entered")),
    ],
    align=True,
)
"""A minimum on the tape. A setup `left` the group `before` and `entered` the one `after`; -1 is for none."""


class Cells(NamedTuple):
    edges: np.ndarray
    """Cell `k` holds the working times from `edges[k]` to `edges[k + 1] - 1`."""
    setup_time: np.ndarray
    """By the group after and the group before. The last column is the line's start."""
    setup_cost: np.ndarray
    """The same; `FAR` forbids."""
    shortest: np.ndarray
    """By group, the least length of a batch."""
    longest_setup: np.ndarray
    """By the group before."""
    turns: int
    """How many batches can begin in one cell."""


class Scratch(NamedTuple):
    value: np.ndarray
    """By node: being in a batch, for each cell and group; having just entered one, for two turns; the end."""
    leaving: np.ndarray
    """By group, no more than what it costs to leave its batch in time for a setup that ends in the cell."""
    entered: np.ndarray
    """By group, the least cost of beginning a batch in the cell so far. A later turn must do better."""
    tape: np.ndarray


@inlined
def _relax(work: Scratch, count: int, target: int, source: int, cost: float, width: float) -> int:
    """Return the tape's new length. If it is full, its last step is lost and the caller starts again."""
    if cost >= work.value[target] + width or cost >= FAR / 2:
        return count
    step = work.tape[min(count, len(work.tape) - 1)]
    work.value[target], step.share = soft_min(work.value[target], cost, width, 1 / width)
    step.target, step.source, step.before, step.after = target, source, -1, -1
    return count + 1


@inlined
def _label(work: Scratch, count: int, before: int, left: float, after: int, entered: float) -> None:
    step = work.tape[min(count, len(work.tape)) - 1]
    step.before, step.left, step.after, step.entered = before, left, after, entered


@inlined
def _find_leaving(net: Cells, tables: Tables, work: Scratch, k: int, turn: int) -> None:
    groups, cells = len(net.shortest), len(net.edges) - 1
    for before in range(groups):
        cell, least = k, FAR
        while True:
            source = (cells + 1 - turn % 2 if turn else cell) * groups + before
            least = min(
                least, work.value[source] + tables.leave[before, cell] - tables.elapsed[before, cell + 1]
            )
            if turn or not cell or net.edges[cell] <= net.edges[k] - net.longest_setup[before]:
                break
            cell -= 1
        work.leaving[before] = least


@inlined
def _enter(
    net: Cells, tables: Tables, work: Scratch, count: int, k: int, turn: int, after: int, width: float
) -> int:
    """Find the least cost of beginning a batch of the group `after` in cell `k`."""
    edges, value, groups, cells = net.edges, work.value, len(net.shortest), len(net.edges) - 1
    fresh, earlier = (cells + turn % 2) * groups, (cells + 1 - turn % 2) * groups
    target, gain, own = fresh + after, tables.enter[after, k], tables.elapsed[after]
    value[target] = FAR
    if turn == 0 and edges[k] <= net.setup_time[after, groups] < edges[k + 1]:
        entered = position(edges, k, net.setup_time[after, groups])
        cost = net.setup_cost[after, groups] + gain + value_at(own, entered)
        if cost < FAR / 2:
            count = _relax(work, count, target, len(value) - 1, cost, width)
            _label(work, count, -1, 0.0, after, entered)
    useless, costs = (
        min(value[k * groups + after] + 2 * width, work.entered[after] + width),
        net.setup_cost[after],
    )
    likeliest, least = 0, FAR
    for before in range(groups):
        offer = work.leaving[before] + costs[before]
        likeliest, least = (before, offer) if offer < least else (likeliest, least)
    # With the likeliest first, a glance rules out nearly all others.
    for tried in range(groups if least + gain + own[k] < useless else 0):
        before = likeliest if tried == 0 else tried - (tried <= likeliest)
        if work.leaving[before] + costs[before] + gain + own[k] >= min(value[target] + width, useless):
            continue
        time, fixed = net.setup_time[after, before], costs[before] + gain
        first, last, cell = edges[k] - time, edges[k + 1] - 1 - time, k
        if turn:
            first = edges[k] + net.shortest[before]
        else:
            while cell and edges[cell] > first:
                cell -= 1
        while max(first, edges[cell]) <= last:
            source = earlier + before if turn else cell * groups + before
            base, elapsed = value[source] + tables.leave[before, cell] + fixed, tables.elapsed[before]
            if base + own[k] - elapsed[cell + 1] < min(value[target] + width, useless):
                soon, late = max(first, edges[cell]), min(last, edges[cell + 1] - 1)
                left, entered = position(edges, cell, soon), position(edges, k, soon + time)
                cost = base + value_at(own, entered) - value_at(elapsed, left)
                if late > soon:
                    left_late, entered_late = position(edges, cell, late), position(edges, k, late + time)
                    other = base + value_at(own, entered_late) - value_at(elapsed, left_late)
                    cost, share = soft_min(cost, other, width, 1 / width)
                    left, entered = (
                        left + share * (left_late - left),
                        entered + share * (entered_late - entered),
                    )
                longer = _relax(work, count, target, source, cost, width)
                if longer > count:
                    count = longer
                    _label(work, count, before, left, after, entered)
            cell += 1
    return count


@leaf
def cheapest(net: Cells, tables: Tables, work: Scratch, width: float) -> tuple[float, int]:
    """Return the least cost of a path, and the length that the tape needs."""
    edges, value, groups, cells = net.edges, work.value, len(net.shortest), len(net.edges) - 1
    value[:] = FAR
    count, end = int64(0), len(value) - 2
    for k in range(cells):
        work.entered[:] = FAR
        for turn in range(net.turns):
            before = count
            _find_leaving(net, tables, work, k, turn)
            for after in range(groups):
                count = _enter(net, tables, work, count, k, turn, after, width)
            for group in range(groups):
                fresh, ready = (cells + turn % 2) * groups + group, k
                work.entered[group] = min(work.entered[group], value[fresh])
                while ready < cells and edges[ready + 1] <= edges[k] + net.shortest[group]:
                    ready += 1
                if ready < cells:
                    count = _relax(work, count, ready * groups + group, fresh, value[fresh], width)
            if count == before:
                break
        for node in range(k * groups, (k + 1) * groups if k + 1 < cells else 0):
            count = _relax(work, count, node + groups, node, value[node], width)
    value[end] = 0.0
    for group in range(groups):
        node = (cells - 1) * groups + group
        cost = value[node] + tables.leave[group, cells] - tables.elapsed[group, cells]
        longer = _relax(work, count, end, node, cost, width)
        if longer > count:
            count = longer
            _label(work, count, group, float(cells), -1, 0.0)
    return value[end], count


@leaf
def trace_flow(work: Scratch, count: int, flows: Tables) -> None:
    """After `cheapest`, count the batches that begin and end before each cell, and their time."""
    flow = work.value
    flow[:], flows.elapsed[:], flows.enter[:], flows.leave[:] = 0.0, 0.0, 0.0, 0.0
    flow[len(flow) - 2] = 1.0
    for k in range(count - 1, -1, -1):
        step = work.tape[k]
        taken = flow[step.target] * step.share
        flow[step.target] -= taken
        if taken > 1e-12:
            flow[step.source] += taken
            if step.before >= 0:
                flows.leave[step.before, int(step.left) + 1] += taken
                add_at(flows.elapsed[step.before], step.left, -taken)
            if step.after >= 0:
                flows.enter[step.after, int(step.entered) + 1] += taken
                add_at(flows.elapsed[step.after], step.entered, taken)
    for group in range(len(flows.enter)):
        for cell in range(1, flows.enter.shape[1]):
            flows.enter[group, cell] += flows.enter[group, cell - 1]
            flows.leave[group, cell] += flows.leave[group, cell - 1]
