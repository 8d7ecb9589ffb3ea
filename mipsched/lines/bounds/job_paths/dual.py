"""The job bound on stored graphs, one for each line: where it may climb, its value, and arc elimination."""

from collections.abc import Sequence

import numpy as np

from ....paths.graph import Graph, cost_so_far, cost_to_go, pruned
from ....paths.smoothing import Region, Subproblem
from .line import JobLine


def allowance(multipliers: np.ndarray, ceiling: float) -> float:
    """More than rounding can add to a bound. A path has far fewer than a million steps."""
    return 1e-10 * (float(np.abs(multipliers).sum()) + abs(ceiling)) + 1e-7


def on_line(line: JobLine, multipliers: np.ndarray) -> np.ndarray:
    """Return the multipliers by the line's own indices, with a 0 for the nodes that run no job."""
    return np.append(multipliers[line.jobs], 0.0)


def least_escapes(lines: Sequence[JobLine]) -> np.ndarray:
    """Return what each job costs at least if no line's path holds it. No multiplier may exceed that."""
    return np.min([line.escape for line in lines], axis=0)


def subproblems_of(lines: Sequence[JobLine], graphs: Sequence[Graph], width: float) -> list[Subproblem]:
    """Return the lines' graphs, to be smoothed within `width`."""
    pairs = zip(lines, graphs, strict=True)
    return [
        Subproblem(graph, np.full(len(line.grid.penalty), width), line.count, line.jobs)
        for line, graph in pairs
    ]


def region_around(
    lines: Sequence[JobLine], multipliers: np.ndarray, width: float, reach: float, together: np.ndarray
) -> Region:
    """Let each multiplier move by up to `reach`, and all of them as far along each row of `together`."""
    escape, reaches = least_escapes(lines), np.full(len(multipliers) + len(together), reach)
    highest = np.minimum(reaches, np.append(escape - multipliers, reaches[len(multipliers) :]))
    return Region(-reaches, highest, np.full(len(reaches), width), together, escape)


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
