"""What a family's jobs gain in a batch, where each counts once, as a term for its start and one for its end.

Each job has an anchor cell. A batch that ends before the anchor may take the job's best placement up to its
end; one that starts after the anchor, the best from its start on; any other, the best of all. That is at
least what the job can gain inside the batch, wherever the anchor is. It is ours, after the Wagner-Whitin
relaxation in lot sizing. Every minimum is smoothed within a width, which gives a gradient.
"""

from typing import NamedTuple

import numpy as np

from ....numerics.compiled import inlined, int64, leaf, soft_min


class Tables(NamedTuple):
    """By group and cell, with a column to spare. It holds costs on the way out and flows on the way back."""

    elapsed: np.ndarray
    """The multipliers of all time before a cell; on the way back, what a change in that sum is worth."""
    enter: np.ndarray
    leave: np.ndarray


class Choices(NamedTuple):
    """The placements that lowered a running minimum, and their shares in it."""

    placement: np.ndarray
    share: np.ndarray
    marks: np.ndarray
    """By member, where its choices before, around and after the anchor begin, and where they stop."""
    late_share: np.ndarray
    """By member, the share of the choices after the anchor in the best of all."""


@inlined
def value_at(elapsed: np.ndarray, position: float) -> float:
    """Interpolate a row of sums at a cell's index plus a fraction."""
    cell = int(position)
    return elapsed[cell] + (position - cell) * (elapsed[cell + 1] - elapsed[cell])


@inlined
def add_at(elapsed: np.ndarray, position: float, amount: float) -> None:
    """The adjoint of `value_at`."""
    cell = int(position)
    elapsed[cell] += amount * (1 - position + cell)
    elapsed[cell + 1] += amount * (position - cell)


@inlined
def _first_past(placements: np.ndarray, low: int, high: int, sign: int, limit: float) -> int:
    while low < high:
        middle = (low + high) // 2
        if sign * placements[middle].cost > sign * limit:
            high = middle
        else:
            low = middle + 1
    return low


@leaf
def cost_batches(
    members: np.ndarray,
    placements: np.ndarray,
    multipliers: np.ndarray,
    width: float,
    refunds: np.ndarray,
    tables: Tables,
    choices: Choices,
) -> None:
    """Fill `enter` and `leave`, whose sum for a batch is no more than its jobs' costs less their multipliers.

    `refunds` has, for each group, the most that a job is paid for a unit of time at a negative multiplier.
    """
    tables.enter[:], tables.leave[:] = 0.0, 0.0
    count = 0
    for index in range(len(members)):
        member = members[index]
        elapsed, enter, leave = (
            tables.elapsed[member.group],
            tables.enter[member.group],
            tables.leave[member.group],
        )
        multiplier, anchor = multipliers[index], member.anchor
        useful = multiplier + width + refunds[member.group] * member.length
        first = _first_past(placements, member.first, member.cheapest, int64(-1), useful)
        stop = _first_past(placements, member.cheapest, member.stop, int64(1), useful)
        best = overall = 0.0
        inverse = 1 / width
        for part in range(3):
            choices.marks[index, part] = count
            if part == 2:
                overall, best = best, 0.0
            while first < stop:
                k = stop - 1 if part == 2 else first
                placed = placements[k]
                if (part == 0 and placed.first_end >= anchor) or (part == 1 and placed.last_start > anchor):
                    break
                first, stop = first + (part < 2), stop - (part == 2)
                cost = (
                    placed.cost - multiplier + value_at(elapsed, placed.end) - value_at(elapsed, placed.start)
                )
                if cost < best + width:
                    lower, choices.share[count] = soft_min(best, cost, width, inverse)
                    if part == 2:
                        enter[placed.last_start + 1] -= lower - best
                    else:
                        leave[anchor if part else placed.first_end] += lower - best
                    best, choices.placement[count] = lower, k
                    count += 1
        choices.marks[index, 3] = count
        lower, choices.late_share[index] = soft_min(overall, best, width, inverse)
        leave[anchor] += lower - overall
        enter[anchor + 1] += best - lower
    for group in range(len(tables.enter)):
        for cell in range(1, tables.enter.shape[1]):
            tables.enter[group, cell] += tables.enter[group, cell - 1]
            tables.leave[group, cell] += tables.leave[group, cell - 1]


@leaf
def count_use(
    members: np.ndarray, placements: np.ndarray, flows: Tables, choices: Choices, use: np.ndarray
) -> None:
    """From the batches that begin and end up to each cell, find how often each job runs, and when.

    `flows.enter` and `flows.leave` count those before the cell. A row of `use` gets the runs of a member,
    and the sum of their midpoints.
    """
    for index in range(len(members)):
        member, marks = members[index], choices.marks[index]
        elapsed, enter, leave = (
            flows.elapsed[member.group],
            flows.enter[member.group],
            flows.leave[member.group],
        )
        around = enter[member.anchor + 1] - leave[member.anchor]
        flow, runs, midpoints = around * choices.late_share[index], 0.0, 0.0
        counted = enter[member.anchor + 1]
        for k in range(marks[3] - 1, marks[0] - 1, -1):
            placed = placements[choices.placement[k]]
            if k == marks[2] - 1:
                flow, counted = around * (1 - choices.late_share[index]), leave[member.anchor]
            if k >= marks[2]:
                flow, counted = flow + enter[placed.last_start + 1] - counted, enter[placed.last_start + 1]
            elif k < marks[1]:
                flow, counted = flow + counted - leave[placed.first_end], leave[placed.first_end]
            taken = flow * choices.share[k]
            if taken > 1e-12:
                flow, runs = flow - taken, runs + taken
                midpoints += taken * (placed.start + placed.end) / 2
                add_at(elapsed, placed.end, taken)
                add_at(elapsed, placed.start, -taken)
        use[index, 0], use[index, 1] = runs, midpoints
