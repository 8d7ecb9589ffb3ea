"""Each order's cheapest route through cells of the clock, where it pays for the time that it takes.

Every job keeps one of its links onward, so the orders are trees, and one recursion solves them all. Every
minimum is smoothed within a width, which gives a gradient.
"""

from typing import NamedTuple

import numpy as np

from ....numerics.compiled import leaf, soft_min
from ..batches.gains import add_at, value_at

FAR = 1e100


class Routes(NamedTuple):
    """An option is a job on a line. Jobs come after those that they are linked to; `first_*` are ranges.

    Tables by option and cell are for a job that ends in that cell. The last cell has no end.
    """

    first_option: np.ndarray
    cost: np.ndarray
    latest_start: np.ndarray
    """On the clock."""
    used_from: np.ndarray
    """A cell plus a share of its working time. From there to its own cell, the job is sure to run."""
    first_need: np.ndarray
    need_meter: np.ndarray
    """A meter adds up one resource's multipliers over one line's working time."""
    need_count: np.ndarray
    first_link: np.ndarray
    link_job: np.ndarray
    link_lag: np.ndarray
    link_overlaps: np.ndarray
    is_root: np.ndarray
    unit: int


class Scratch(NamedTuple):
    value: np.ndarray
    """By job and cell, the least cost of its tree if it ends there or sooner; on the way back, the flow."""
    share: np.ndarray
    """By option and cell."""


@leaf
def _linked_cell(routes: Routes, link: int, option: int, cell: int) -> int:
    """The last cell in which the earlier job can end, or less than 0."""
    last = routes.cost.shape[1] - 1
    if cell == last:
        return last
    overlaps = routes.link_overlaps[link]
    until = (cell + 1) * routes.unit - 1 if overlaps else routes.latest_start[option, cell]
    return (until - routes.link_lag[link]) // routes.unit


@leaf
def cheapest_routes(routes: Routes, meters: np.ndarray, width: float, work: Scratch) -> float:
    """Return the least cost of all orders. `meters` holds the sums before each cell."""
    total, inverse = 0.0, 1 / width
    for job in range(len(routes.is_root)):
        best = FAR
        for cell in range(routes.cost.shape[1]):
            for option in range(routes.first_option[job], routes.first_option[job + 1]):
                cost, work.share[option, cell] = routes.cost[option, cell], 0
                if cost >= min(best + width, FAR / 2):
                    continue
                for need in range(routes.first_need[option], routes.first_need[option + 1]):
                    meter = meters[routes.need_meter[need]]
                    used = meter[cell] - value_at(meter, routes.used_from[option, cell])
                    cost += routes.need_count[need] * used
                for link in range(routes.first_link[job], routes.first_link[job + 1]):
                    before = _linked_cell(routes, link, option, cell)
                    cost += work.value[routes.link_job[link], before] if before >= 0 else FAR
                if cost < FAR / 2:
                    best, work.share[option, cell] = soft_min(best, cost, width, inverse)
            work.value[job, cell] = best
        total += best * routes.is_root[job]
    return total


@leaf
def trace_use(routes: Routes, work: Scratch, slopes: np.ndarray) -> None:
    """After `cheapest_routes`, find its slope in each entry of the meters."""
    flow = work.value
    flow[:], slopes[:] = 0.0, 0.0
    for job in range(len(routes.is_root) - 1, -1, -1):
        left = 1.0 * routes.is_root[job]
        for cell in range(routes.cost.shape[1] - 1, -1, -1):
            left += flow[job, cell]
            for option in range(routes.first_option[job + 1] - 1, routes.first_option[job] - 1, -1):
                taken = left * work.share[option, cell]
                if taken <= 1e-12:
                    continue
                left -= taken
                for need in range(routes.first_need[option], routes.first_need[option + 1]):
                    slope, amount = slopes[routes.need_meter[need]], taken * routes.need_count[need]
                    slope[cell] += amount
                    add_at(slope, routes.used_from[option, cell], -amount)
                for link in range(routes.first_link[job], routes.first_link[job + 1]):
                    flow[routes.link_job[link], _linked_cell(routes, link, option, cell)] += taken
