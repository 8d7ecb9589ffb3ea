"""A branch parts the runs of one job: by what they cost, by line, or by time.

Identical lines share a graph, so no branch tells them apart.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....paths.graph import Graph
from ....paths.smoothing import Subproblem, blend_of, empty_blend
from ..job_paths.line import JobLine
from .pseudo_costs import PseudoCosts

_FIRST_GAINS = 0.3, 0.2
"""Guesses at what a branch gains: for a unit of spread in a job's cost, and as a share of the gap for each
share of its runs that is parted by line or by time."""
_LEAST_WORTH = 0.01
"""A job's line and time count by its multiplier and how often it is pressed, and at least so much."""


class Branch(NamedTuple):
    job: int
    feature: int
    """The row of `_features`."""
    threshold: float
    above: bool
    spread: float


def _features(line: JobLine, graph: Graph, nodes: np.ndarray) -> np.ndarray:
    """For nodes that run a job: its cost, its line and its end."""
    steps = graph.step[nodes]
    return np.array([line.grid.penalty[steps, graph.job[nodes]], np.full(len(nodes), line.line), steps])


def _is_pressed(line: JobLine, graph: Graph, nodes: np.ndarray) -> np.ndarray:
    """Say for nodes that run a job whether one more job before it would change its cost."""
    penalty, steps, jobs = line.grid.penalty, graph.step[nodes], graph.job[nodes]
    later = np.minimum(steps + round(line.grid.length.mean()), len(penalty) - 1)
    return penalty[later, jobs] != penalty[steps, jobs]


def restricted(line: JobLine, graph: Graph, branches: Sequence[Branch]) -> Graph:
    """Return the graph with an infinite cost on every run that these branches rule out."""
    barred = np.zeros(len(graph.job), bool)
    for branch in branches:
        for own in np.flatnonzero(line.jobs == branch.job):
            nodes = np.flatnonzero(graph.job == own)
            barred[nodes] |= (
                _features(line, graph, nodes)[branch.feature] > branch.threshold
            ) != branch.above
    return graph._replace(cost=np.where(barred.repeat(np.diff(graph.first_arc)), np.inf, graph.cost))


def run_flows(smoothed: Subproblem, multipliers: np.ndarray) -> np.ndarray:
    """The flow that comes into each node by running its job."""
    blend_of(smoothed, multipliers, blend := empty_blend(smoothed.graph))
    stopping = blend.end_share[::-1].astype(float)
    ending = (stopping * np.concatenate([[1], np.cumprod(1 - stopping)[:-1]]))[::-1]
    return (blend.flow + ending) * (1 - blend.wait_share)


class BranchChoice:
    """Chooses the branches of one tree, whose root has this `gap`."""

    def __init__(self, lines: Sequence[JobLine], jobs: int, gap: float) -> None:
        by_cost, by_share = _FIRST_GAINS
        self._lines, self._pseudo_costs = (
            lines,
            PseudoCosts(np.array([by_cost, by_share * gap, by_share * gap]), jobs),
        )

    def record(self, branch: Branch, gain: float) -> None:
        """Note what a child gained over its parent."""
        self._pseudo_costs.record(branch.above, branch.feature, branch.job, gain / branch.spread)

    def best(
        self, graphs: Sequence[Graph], flows: Sequence[np.ndarray], multipliers: np.ndarray, gap: float
    ) -> Branch | None:
        """Part the job and feature that promise the most, at their mean. None if the flows part nothing."""
        runs, is_pressed = [], []
        for line, graph, flow in zip(self._lines, graphs, flows, strict=True):
            nodes = np.flatnonzero(
                (flow > 1e-6) & (np.diff(graph.first_arc) > 0) & (graph.job < len(line.jobs))
            )
            is_pressed.append(_is_pressed(line, graph, nodes))
            runs.append(
                (line.jobs[graph.job[nodes]], line.count * flow[nodes], _features(line, graph, nodes))
            )
        job, flow, features = (np.concatenate(part, axis=-1) for part in zip(*runs, strict=True))
        n = len(multipliers)
        total = np.bincount(job, flow, n) + 1e-12
        # A threshold halfway between whole values keeps rounding errors out of the comparison.
        thresholds = np.floor([np.bincount(job, flow * row, n) / total for row in features]) + 0.5
        above = np.array(
            [
                np.bincount(job, flow * (row > mean[job]), n) / total
                for row, mean in zip(features, thresholds, strict=True)
            ]
        )
        spread = np.array(
            [
                np.bincount(job, flow * abs(row - mean[job]), n) / total
                for row, mean in zip(features, thresholds, strict=True)
            ]
        )
        parted = np.minimum(above, 1 - above)
        pressed = np.bincount(job, flow * np.concatenate(is_pressed), n) / total
        worth = np.maximum(multipliers, 0) / max(multipliers.max(), 1)
        spread[1:] = parted[1:] * (np.sqrt(worth) * pressed + _LEAST_WORTH)
        scores = self._pseudo_costs.scores(spread, gap)
        feature, chosen = np.unravel_index(np.argmax(scores * (parted > 1e-4)), scores.shape)
        if parted[feature, chosen] <= 1e-4:
            return None
        return Branch(
            int(chosen),
            int(feature),
            float(thresholds[feature, chosen]),
            False,
            float(spread[feature, chosen]),
        )
