"""The job bound on stored graphs, one for each line: its smoothed ascent, its value, and arc elimination."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....core.budget import Budget
from ....numerics.dual_ascent import maximise
from ....paths.graph import Graph, cost_so_far, cost_to_go, pruned
from ....paths.smoothing import Blend, blended, empty_blend
from .line import JobLine


class Climbed(NamedTuple):
    multipliers: np.ndarray
    blends: list[Blend]
    held_back: float
    """The share of the multipliers that moved as far as they might."""


def allowance(multipliers: np.ndarray, ceiling: float) -> float:
    """More than rounding can add to a bound. A path has far fewer than a million steps."""
    return 1e-10 * (float(np.abs(multipliers).sum()) + abs(ceiling)) + 1e-7


def on_line(line: JobLine, multipliers: np.ndarray) -> np.ndarray:
    """Return the multipliers by the line's own indices, with a 0 for the nodes that run no job."""
    return np.append(multipliers[line.jobs], 0.0)


def least_escapes(lines: Sequence[JobLine]) -> np.ndarray:
    """Return what each job costs at least if no line's path holds it. No multiplier may exceed that."""
    return np.min([line.escape for line in lines], axis=0)


def climb(
    lines: Sequence[JobLine],
    graphs: Sequence[Graph],
    multipliers: np.ndarray,
    width: float,
    reach: float,
    evaluations: int,
    budget: Budget,
    together: np.ndarray | None = None,
) -> Climbed:
    """Move each multiplier by up to `reach`, for the best bound that is smoothed within `width`.

    The columns of `together` are further directions, in each of which they may all move as far.
    """
    n = len(multipliers)
    extra = np.zeros((n, 0)) if together is None else together
    blends, base = [empty_blend(graph) for graph in graphs], None
    widths = np.full(max(len(line.grid.penalty) for line in lines), width)
    escape = least_escapes(lines)

    def dual(point: np.ndarray) -> tuple[float, np.ndarray]:
        nonlocal base
        trial = multipliers + width * (point[:n] + extra @ point[n:])
        value, slope = np.minimum(trial, escape).sum(), 1.0 * (trial <= escape + 1e-9 * width)
        for line, graph, blend in zip(lines, graphs, blends, strict=True):
            runs = np.zeros(len(line.jobs) + 1)
            value += line.count * blended(graph, on_line(line, trial), widths, blend, runs)
            slope[line.jobs] -= line.count * runs[:-1]
        base = value if base is None else base
        return (value - base) / width, np.append(slope, slope @ extra)

    start = np.zeros(n + extra.shape[1])
    highest = np.append(np.minimum(reach, escape - multipliers), start[n:] + reach)
    limits = (start - reach) / width, highest / width
    best = maximise(dual, start, limits, budget, lambda done, *_: done >= evaluations, gtol=1e-3, ftol=0).best
    dual(best)
    moved = np.minimum(multipliers + width * (best[:n] + extra @ best[n:]), escape)
    return Climbed(moved, blends, float(np.mean(width * abs(best[:n]) > 0.99 * reach)))


def eliminate(
    lines: Sequence[JobLine], graphs: Sequence[Graph], multipliers: np.ndarray, target: int
) -> tuple[float, list[Graph]]:
    """Return the graphs' bound, and what is left of them for plans below `target`, if anything."""
    own = [on_line(line, multipliers) for line in lines]
    onward = [cost_to_go(graph, each) for graph, each in zip(graphs, own, strict=True)]
    bound = multipliers.sum() + sum(line.count * each[0] for line, each in zip(lines, onward, strict=True))
    bound -= allowance(multipliers, target)
    if bound > target - 1:
        return bound, []
    kept = []
    for line, graph, each, to_go in zip(lines, graphs, own, onward, strict=True):
        limits = np.full(len(line.grid.penalty), to_go[0] + target - 1 - bound)
        kept.append(pruned(graph, each, cost_so_far(graph, each), to_go, limits))
    return bound, kept
