"""Takes out a few strings of jobs that lie near each other: on a line, in time, or in their family."""

import numpy as np

from ....numerics.compiled import inlined, int64
from ....numerics.random_numbers import below, uniform
from ...arrays import Arrays, window_at
from ...walks import Weights
from ..moves import Neighbours, offset
from .bench import Bench, changed, save


@inlined
def _position_at(data: Arrays, bench: Bench, line: int, clock: int) -> int:
    slots, low, high = bench.slots[line], 1, bench.rows[line].size
    while low < high:
        middle = (low + high) // 2
        end = slots[middle].end
        low, high = (middle + 1, high) if end + window_at(data, line, end).behind < clock else (low, middle)
    return low


@inlined
def _string(data: Arrays, bench: Bench, line: int, at: int, random: np.ndarray) -> tuple[int, int]:
    """Return the positions of a string around a slot."""
    mix, slots, size = bench.mix, bench.slots[line], bench.rows[line].size
    if uniform(random) > mix.whole_batch_chance or data.setups.shape[2] == 1:
        length = 1 + below(random, int64(mix.longest_string))
        first = max(at - below(random, length), 1)
        return first, min(first + length, size)
    first, stop, family, longest = at, at + 1, slots[at].family, mix.longest_removed_batch
    while first > 1 and slots[first - 1].family == family and stop - first < longest:
        first -= 1
    while stop < size and slots[stop].family == family and stop - first < longest:
        stop += 1
    return first, stop


@inlined
def ruin(
    data: Arrays, weights: Weights, near: Neighbours, places: np.ndarray, bench: Bench, random: np.ndarray
) -> tuple[int, float]:
    """Return how many jobs were taken out, and the change in cost. `places` has their costs of late."""
    mix, job = bench.mix, near.focus[below(random, len(near.focus))]
    is_dear = uniform(random) <= mix.dear_chance
    for _ in range(mix.dear_among * is_dear):
        other = near.focus[below(random, len(near.focus))]
        job = other if places[other].end_cost > places[job].end_cost else job
    line, at, count, change, clock = bench.line[job], int64(0), int64(0), 0.0, int64(0)
    for string in range(1 + is_dear + below(random, int64(mix.most_strings))):
        if is_dear and string == 1:
            line = int64(near.lines[job, below(random, near.lines.shape[1])])
            at = _position_at(data, bench, line, data.dates[job].due) - below(
                random, int64(mix.longest_string)
            )
        elif not count or uniform(random) <= mix.same_family_chance:
            rank = near.rank[job] + offset(random) * (count > 0)
            mate = near.by_family[min(max(rank, 0), len(near.rank) - 1)]
            if bench.line[mate] < 0:
                continue
            line, at = bench.line[mate], 1
            while bench.slots[line, at].job != mate:
                at += 1
        elif uniform(random) <= mix.same_line_chance:
            at -= below(random, int64(2))
        else:
            line = int64(near.lines[job, below(random, near.lines.shape[1])])
            at = _position_at(data, bench, line, clock) + offset(random)
        slots, row = bench.slots[line], bench.rows[line]
        if row.size == 1 or count >= mix.most_removed:
            continue
        at = min(max(at, 1), row.size - 1)
        job, end = int64(slots[at].job), slots[at].end
        clock = end + window_at(data, line, end).behind
        at, stop = _string(data, bench, line, at, random)
        save(bench, line)
        kept = at
        for k in range(at, row.size):
            slot = slots[k]
            if k < stop and near.is_free[slot.job]:
                bench.removed[count], bench.line[slot.job] = slot.job, -1
                count, change = count + 1, change - slot.end_cost - slot.setup_cost
            else:
                slots[kept], kept = slot, kept + 1
        stop, row.size = stop + kept - row.size, kept
        change += changed(data, weights, bench, line, at, stop + 1)
    return count, change
