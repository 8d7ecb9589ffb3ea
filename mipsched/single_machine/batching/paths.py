"""The shortest path through blocks and setups, rounded off, and the flow that it puts on each block.

Several blocks of no length can follow one another at the same step. Each gets a round of its own
there, so that the path has no cycles.
"""

from typing import NamedTuple

import numpy as np

from ...core.compiled import inlined, leaf, soft_min
from .layout import Changes, Layout

_FAR = 1e150
_NO_FLOW = 1e-7


class Nodes(NamedTuple):
    """A value or a flow for each family and step."""

    begin: np.ndarray
    """A block begins. Steps are shifted by the longest block, to line up with a table's row."""
    end: np.ndarray
    """A block ends, by round, step and family."""
    carry: np.ndarray
    """A block ends that is so long that its batch may go on."""


class Paths(NamedTuple):
    changes: Changes
    carried: int
    """How many of the longest blocks let their batch go on."""
    price: np.ndarray
    """What a setup that begins at each step pays for a step that rounding takes from it."""
    margin: np.ndarray
    """What it gets back, whatever the rounding."""
    value: Nodes
    flow: Nodes
    shares: np.ndarray
    instant_share: np.ndarray
    stop_share: np.ndarray


def empty_paths(layout: Layout) -> Paths:
    families, nodes, longest = len(layout.changes.cost), layout.steps + 1, layout.longest
    ends = layout.at_one_step + 1, nodes, families
    shapes = (families, nodes + longest), ends, (families, nodes)
    value, flow = (Nodes._make(np.full(shape, _FAR) for shape in shapes) for _ in range(2))
    longest_job = int(np.ceil(layout.jobs.steps + layout.jobs.longer).max(initial=1))
    shares = np.zeros(max(longest, 2 * families + 1)), np.zeros(ends), np.zeros(ends[1:])
    return Paths(layout.changes, longest_job, np.zeros(nodes), np.zeros(nodes), value, flow, *shares)


@inlined
def _blend(best: float, new: float, width: float, shares: np.ndarray, slot: int) -> float:
    shares[slot] = 0.0
    if new < best + width:
        best, shares[slot] = soft_min(best, new, width, 1 / width)
    return best


@inlined
def _by_block(paths: Paths, table: np.ndarray, family: int, step: int, width: float) -> float:
    best, begins, costs = _FAR, paths.value.begin[family, step:], table[family, step]
    for i in range(len(costs) - 1):
        best = _blend(best, begins[i] + costs[i], width, paths.shares, i)
        if i + 1 == paths.carried:
            paths.value.carry[family, step] = best
    return best


@inlined
def _by_setup(paths: Paths, family: int, step: int, turn: int, width: float) -> float:
    changes, ends, shares = paths.changes, paths.value.end, paths.shares
    steps, longer, cost = changes.steps[family], changes.longer[family], changes.cost[family]
    best, last = paths.value.carry[family, step], len(ends) - 1
    for before in range(len(steps) - 1):
        left = step - steps[before]
        short = long = 2 * _FAR
        if before != family and left >= 0:
            short = ends[last if left < step else turn, left, before] + cost[before]
            short += longer[before] * paths.price[left] - paths.margin[left]
            if longer[before] and left:
                long = ends[last, left - 1, before] + cost[before]
                long -= (1 - longer[before]) * paths.price[left - 1] + paths.margin[left - 1]
        best = _blend(best, short, width, shares, 2 * before)
        best = _blend(best, long, width, shares, 2 * before + 1)
    return _blend(best, cost[-1] if step == steps[-1] else 2 * _FAR, width, shares, 2 * len(steps) - 2)


@leaf
def shortest(paths: Paths, table: np.ndarray, width: float) -> float:
    families, nodes, longest = table.shape[0], table.shape[1], table.shape[2] - 1
    total, ends, last = 0.0, paths.value.end, len(paths.value.end) - 1
    for step in range(nodes):
        for family in range(families):
            ends[0, step, family] = _by_block(paths, table, family, step, width)
        for turn in range(last + 1):
            for family in range(families):
                begin = _by_setup(paths, family, step, turn, width)
                if turn < last:
                    instant, shares = begin + table[family, step, longest], paths.instant_share[turn, step]
                    ends[turn + 1, step, family] = _blend(
                        ends[0, step, family], instant, width, shares, family
                    )
                else:
                    paths.value.begin[family, step + longest] = begin
                    total = _blend(total, ends[last, step, family], width, paths.stop_share[step], family)
    return total


@inlined
def _back_over_setups(
    paths: Paths, family: int, step: int, turn: int, width: float, left: float, dropped: np.ndarray
) -> None:
    changes, shares, families, ends = paths.changes, paths.shares, len(paths.changes.cost), paths.flow.end
    _by_setup(paths, family, step, turn, width)
    left -= left * shares[2 * families]
    for slot in range(2 * families - 1, -1, -1):
        if shares[slot] and left:
            before, long, taken = slot // 2, slot % 2, left * shares[slot]
            ended = step - changes.steps[family, before] - long
            ends[len(ends) - 1 if ended < step else turn, ended, before] += taken
            dropped[ended] += taken * (changes.longer[family, before] - long)
            left -= taken
    paths.flow.carry[family, step] += left


@inlined
def _back_over_blocks(paths: Paths, table: np.ndarray, family: int, step: int, width: float) -> None:
    flow, row = paths.flow, table[family, step, :-1]
    left = flow.end[0, step, family]
    if left + flow.carry[family, step] <= _NO_FLOW:
        row[:] = 0.0
        return
    _by_block(paths, table, family, step, width)
    for i in range(len(row) - 1, -1, -1):
        if i + 1 == paths.carried:
            left += flow.carry[family, step]
        row[i] = left * paths.shares[i]
        flow.begin[family, step + i] += row[i]
        left -= row[i]


@leaf
def trace_flow(paths: Paths, table: np.ndarray, width: float, dropped: np.ndarray) -> None:
    """After `shortest`, turn each block's cost into its flow. `dropped` gets the setup time rounded away."""
    families, nodes, longest = table.shape[0], table.shape[1], table.shape[2] - 1
    flow, last, unstopped = paths.flow, len(paths.flow.end) - 1, 1.0
    flow.begin[:], flow.end[:], flow.carry[:], dropped[:] = 0.0, 0.0, 0.0, 0.0
    for step in range(nodes - 1, -1, -1):
        for turn in range(last, -1, -1):
            for family in range(families - 1, -1, -1):
                if turn == last:
                    stopping = unstopped * paths.stop_share[step, family]
                    flow.end[last, step, family] += stopping
                    unstopped -= stopping
                    begun, table[family, step, longest] = flow.begin[family, step + longest], 0.0
                else:
                    begun = flow.end[turn + 1, step, family] * paths.instant_share[turn, step, family]
                    flow.end[0, step, family] += flow.end[turn + 1, step, family] - begun
                    table[family, step, longest] += begun
                if begun > _NO_FLOW:
                    _back_over_setups(paths, family, step, turn, width, begun, dropped)
        for family in range(families):
            _back_over_blocks(paths, table, family, step, width)
