"""The ends at which a job can be cheapest, where the value of time is constant within each cell.

Between two neighbouring placements, neither the job's start nor its end passes the edge of a cell, and its
cost is linear. So whatever the multipliers are, one of the two is as cheap as any end between them.
"""

import numpy as np

from ....numerics.compiled import inlined, leaf
from ...arrays import Arrays, end_cost, fit_later, window_at

PLACEMENT = np.dtype(
    [
        *((name, np.float64) for name in ("cost", "start", "end")),
        ("first_end", np.int32),
        ("last_start", np.int32),
    ],
    align=True,
)
"""`start` and `end` are a cell's index plus a fraction. The placement stands for runs that end in the cell
`first_end` or later, and start in `last_start` or sooner."""

MEMBER = np.dtype(
    [(name, np.int64) for name in ("job", "group", "length", "first", "cheapest", "stop", "anchor")],
    align=True,
)
"""A job on a line: its placements go from `first` to `stop`, and their cost falls up to `cheapest`.
`length` includes the setup that it needs in any case."""


@inlined
def _cell(edges: np.ndarray, cell: int, time: int) -> int:
    while edges[cell + 1] <= time:
        cell += 1
    return cell


@inlined
def position(edges: np.ndarray, cell: int, time: float) -> float:
    """Return a time in a cell as the cell's index plus a fraction."""
    return cell + (time - edges[cell]) / (edges[cell + 1] - edges[cell])


@leaf
def place(data: Arrays, line: int, members: np.ndarray, edges: np.ndarray, placements: np.ndarray) -> int:
    """Fill in the placements before the last edge. Return their number, which may exceed the room."""
    count = 0
    for member in members:
        task, length = data.tasks[line, member.job], member.length
        last = min(task.last, edges[-1] - 1)
        end = fit_later(data, line, member.job, max(task.first, edges[0] + length))
        member.first = member.cheapest = count
        since, start_cell, end_cell, least = end, 0, 0, np.inf
        while end <= last:
            first_end = _cell(edges, end_cell, since)
            start_cell, end_cell = _cell(edges, start_cell, end - length), _cell(edges, first_end, end)
            following = min(edges[end_cell + 1], edges[start_cell + 1] + length, max(last, end + 1))
            is_flat = task.not_early <= end <= task.not_late and not task.rigid
            stop = last if is_flat else window_at(data, line, end).end
            for kink in (task.not_early - 1, task.not_late, stop):
                if kink >= end:
                    following = min(following, max(kink, end + 1))
            cost = end_cost(data, line, member.job, end)
            if cost < least:
                least, member.cheapest = cost, count
            if count < len(placements):
                new = placements[count]
                new.cost, new.first_end, new.last_start = cost, first_end, start_cell
                new.start, new.end = position(edges, start_cell, end - length), position(edges, end_cell, end)
            count += 1
            end, since = fit_later(data, line, member.job, following), end + 1
            if end > following:
                since = end
        member.stop = count
    return count
