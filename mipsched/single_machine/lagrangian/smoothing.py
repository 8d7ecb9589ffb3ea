"""Moves the prices by a quasi-Newton method, on a shortest path whose every `min` is rounded off.

The rounded value is concave and has a gradient: one less the number of times that each job runs on
a blend of all nearly shortest paths. That says far more than one path's subgradient does. It only
proposes prices; bounds always come from exact paths.
"""

from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.compiled import leaf, soft_min
from ...core.quasi_newton import Enough, descend
from .graph import Graph

_FAR = 1e200


class Blend(NamedTuple):
    value: np.ndarray
    flow: np.ndarray
    arc_share: np.ndarray
    """The share that an arc takes from itself and the arcs before it into the same node."""
    wait_share: np.ndarray
    end_share: np.ndarray


def empty_blend(graph: Graph) -> Blend:
    nodes = len(graph.job)
    shares = (np.zeros(size, np.float32) for size in (len(graph.tail), nodes, nodes))
    return Blend(np.zeros(nodes), np.zeros(nodes), *shares)


@leaf
def blended(graph: Graph, prices: np.ndarray, widths: np.ndarray, blend: Blend, runs: np.ndarray) -> float:
    """Return the rounded cost of the shortest path, and put how often each job runs in `runs`."""
    value, flow, total = blend.value, blend.flow, _FAR
    for node in range(1, len(value)):
        width, best = widths[graph.step[node]], _FAR
        inverse = 1.0 / width
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            best, blend.arc_share[arc] = soft_min(
                best, value[graph.tail[arc]] + graph.cost[arc], width, inverse
            )
        best -= prices[graph.job[node]]
        if graph.waits_from[node] >= 0:
            best, blend.wait_share[node] = soft_min(best, value[graph.waits_from[node]], width, inverse)
        if graph.final[node]:
            total, blend.end_share[node] = soft_min(total, best, width, inverse)
        value[node], flow[node] = best, 0.0
    runs[:] = 0.0
    unended = 1.0
    for node in range(len(value) - 1, 0, -1):
        ending = unended * blend.end_share[node]
        unended -= ending
        left = flow[node] + ending
        if left > 1e-11:
            if graph.waits_from[node] >= 0:
                flow[graph.waits_from[node]] += left * blend.wait_share[node]
                left -= left * blend.wait_share[node]
            runs[graph.job[node]] += left
            for arc in range(graph.first_arc[node + 1] - 1, graph.first_arc[node] - 1, -1):
                taken = left * blend.arc_share[arc]
                flow[graph.tail[arc]] += taken
                left -= taken
    return total


class Box(NamedTuple):
    """Where the prices may go, and the size of a typical change in each."""

    low: np.ndarray
    high: np.ndarray
    scale: np.ndarray


def better_prices(
    graph: Graph, prices: np.ndarray, widths: np.ndarray, box: Box, evaluations: int, budget: Budget
) -> np.ndarray:
    blend, runs = empty_blend(graph), np.zeros(len(prices))
    # Curvature goes as one over the width, so these units make it about 1 for every job.
    unit = float(widths.mean())
    stretch = unit * np.sqrt(box.scale / box.scale.mean())
    best, best_value, base, left = prices, -np.inf, None, evaluations

    def loss(point: np.ndarray) -> tuple[float, np.ndarray]:
        nonlocal best, best_value, base, left
        trial = prices + stretch * point
        value = blended(graph, trial, widths, blend, runs) + trial.sum()
        if value > best_value:
            best, best_value = trial, value
        base, left = value if base is None else base, left - 1
        if left <= 0 or budget.expired or value > _FAR / 2:
            raise Enough
        return (base - value) / unit, (runs - 1) * stretch / unit

    low, high = (box.low - prices) / stretch, (box.high - prices) / stretch
    descend(loss, np.zeros(len(prices)), low, high, gtol=3e-3, ftol=1e-9)
    return best
