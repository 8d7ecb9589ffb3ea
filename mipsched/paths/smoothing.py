"""Moves the multipliers by a quasi-Newton method, on a shortest path whose every `min` is smoothed.

The smoothed value is concave and has a gradient: one less the number of times that each job runs on
a blend of all nearly shortest paths. That says far more than one path's subgradient does. It only
proposes multipliers; bounds always come from exact paths. The smoothing is ours.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.chores import Chores
from ..numerics.compiled import leaf, soft_min
from ..numerics.dual_ascent import maximise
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
    """Return the working arrays of `blended`."""
    nodes = len(graph.job)
    shares = (np.zeros(size, np.float32) for size in (len(graph.tail), nodes, nodes))
    return Blend(np.zeros(nodes), np.zeros(nodes), *shares)


@leaf
def blended(
    graph: Graph, multipliers: np.ndarray, widths: np.ndarray, blend: Blend, runs: np.ndarray
) -> float:
    """Return the smoothed cost of the shortest path, and put how often each job runs in `runs`."""
    value, flow, total = blend.value, blend.flow, _FAR
    for node in range(1, len(value)):
        width, best = widths[graph.step[node]], _FAR
        inverse = 1.0 / width
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            best, blend.arc_share[arc] = soft_min(
                best, value[graph.tail[arc]] + graph.cost[arc], width, inverse
            )
        best -= multipliers[graph.job[node]]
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


class Subproblem(NamedTuple):
    """A machine's graph, and its weight in the bound. A node with a job past its last one runs none."""

    graph: Graph
    widths: np.ndarray
    """Of smoothing, by step."""
    weight: float
    rows: np.ndarray
    """Which of the shared multipliers each of its jobs earns."""
    own_cost: np.ndarray | float = 0.0
    """What each of its jobs costs, apart from its arcs."""


class Region(NamedTuple):
    """How far the multipliers may move: first each alone, then along each row of `together`."""

    low: np.ndarray
    high: np.ndarray
    step: np.ndarray
    """A typical move of each. Curvature goes as one over the width, so in these units it is about 1."""
    together: np.ndarray
    cap: np.ndarray | float = np.inf
    """What each job costs on no path. No multiplier gains by passing it."""
    runs: np.ndarray | float = 1.0
    """How often each job runs."""


class Climbed(NamedTuple):
    multipliers: np.ndarray
    move: np.ndarray
    """By variable of the region."""


def climb(
    subproblems: Sequence[Subproblem],
    multipliers: np.ndarray,
    region: Region,
    unit: float,
    evaluations: int,
    budget: Budget,
    chores: Chores | None = None,
) -> Climbed:
    """Return the multipliers with the best smoothed bound that so many evaluations find.

    `unit` is a typical width. Other threads may take a subproblem each as `chores`.
    """
    n, step, cap, helped = len(multipliers), region.step, region.cap, chores or Chores()
    blends, values = [empty_blend(each.graph) for each in subproblems], list[float]()

    def at(point: np.ndarray) -> np.ndarray:
        return multipliers + (step * point)[:n] + (step * point)[n:] @ region.together

    def solved(k: int, trial: np.ndarray) -> tuple[float, np.ndarray]:
        path, ran = blend_of(own := subproblems[k], trial, blends[k])
        return own.weight * path, own.weight * np.bincount(own.rows, ran, n)

    def dual(point: np.ndarray) -> tuple[float, np.ndarray]:
        capped = np.minimum(trial := at(point), cap)
        paths, ran = zip(*helped.do([partial(solved, k, capped) for k in range(len(blends))]), strict=True)
        values.append(sum(paths) + (capped * region.runs).sum())
        missed = region.runs - sum(ran)
        slope = np.where(trial < cap, missed, np.minimum(missed, 0) * (trial == cap))
        return (values[-1] - values[0]) / unit, np.append(slope, region.together @ slope) * step / unit

    def enough(done: int, *_: object) -> bool:
        has_no_path = values[0] > _FAR / 2
        return done >= evaluations or has_no_path

    limits = region.low / step, region.high / step
    best = maximise(dual, np.zeros(len(step)), limits, budget, enough, gtol=3e-3, ftol=1e-9).best
    return Climbed(np.minimum(at(best), cap), step * best)


def blend_of(own: Subproblem, multipliers: np.ndarray, blend: Blend) -> tuple[float, np.ndarray]:
    """Fill `blend`. Return the smoothed cost of the shortest path, and how often each of its jobs runs."""
    ran, credits = np.zeros(len(own.rows) + 1), np.append(multipliers[own.rows] - own.own_cost, 0.0)
    return blended(own.graph, credits, own.widths, blend, ran), ran[:-1]


class Box(NamedTuple):
    """Where the multipliers may go, and the size of a typical change in each."""

    low: np.ndarray
    high: np.ndarray
    scale: np.ndarray


def better_multipliers(
    graph: Graph, multipliers: np.ndarray, widths: np.ndarray, box: Box, evaluations: int, budget: Budget
) -> np.ndarray:
    """As `climb`, for one machine whose multipliers each move alone."""
    n, unit = len(multipliers), float(widths.mean())
    step = unit * np.sqrt(box.scale / box.scale.mean())
    region = Region(box.low - multipliers, box.high - multipliers, step, np.zeros((0, n)))
    alone = Subproblem(graph, widths, 1.0, np.arange(n))
    return climb([alone], multipliers, region, unit, evaluations, budget).multipliers
