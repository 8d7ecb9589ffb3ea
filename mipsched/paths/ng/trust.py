"""Moves the multipliers on a graph by L-BFGS, each within a radius of its own that adapts as in Rprop."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ...core.budget import Budget
from ...core.chores import Chores
from ..graph import Graph
from ..multipliers import Horizon
from ..smoothing import Region, Subproblem, climb
from .relaxation import Relaxation


class Rows(Horizon, Protocol):
    """The rows that the multipliers belong to."""

    @property
    def runs(self) -> np.ndarray:
        """How often each job runs."""


class Stride(NamedTuple):
    """How boldly an ascent moves. The defaults suit one machine, whose multipliers start close."""

    first_radius: float = 0.15
    most_radius: float = 0.45
    """Both are shares of the graph's slack. Several jobs' moves add up along a path."""
    smoothing: float = 0.07
    """The width within which paths are blended, as a share of the slack."""
    spare: float = 0.6
    """As a share of the slack: more than a round's move can add to what forgetting gains."""
    margin: float = 0.15
    """Likewise. A label that is dominated by less may win after the move, so it stays."""
    reach: float = 12.0
    """Nothing gains so many times the scale by forgetting."""
    forgetful_share: float = 0.2
    """The weight of paths with no memory when the multipliers move. It keeps them from where forgetting pays,
    which their graph does not show, but also from the best ones."""


@dataclass(frozen=True)
class TrustParams:
    """Radii are shares of the graph's slack."""

    stretches: tuple[int, ...] = (6, 24, 96)
    """The time of so many jobs can change its worth as one. Job by job, that takes hundreds of steps."""
    stretch_radius: float = 0.25
    """Beside a job's, since every job lies in several stretches."""
    least_radius: float = 0.05
    at_the_edge: float = 0.8
    """A move of this share of its radius was held back by it."""
    growth: float = 1.7
    """For a radius that held its move back."""
    shrinkage: float = 0.6
    """For one whose move turned round. Together they about cancel, so a swing does not grow."""
    evaluations: int = 20
    """They take about as long as the pass that made the graph."""


def stretches_of(rank: np.ndarray, time: np.ndarray) -> np.ndarray:
    """Return moves in which the jobs around a `rank` all gain in proportion to the `time` that they take."""
    hats = [
        np.maximum(1 - abs(rank - centre) / width, 0) * time
        for width in TrustRegion.params.stretches
        for centre in range(0, int(rank.max()) + width, width)
    ]
    return np.array([hat for hat in hats if hat.any()]).reshape(-1, len(rank))


class TrustRegion:
    """`stretches` are moves of many multipliers as one. `scale` is what a setup is worth near each job."""

    params = TrustParams()

    def __init__(self, rows: Rows, stretches: np.ndarray, scale: np.ndarray, stride: Stride) -> None:
        self.rows, self._stretches, self.stride = rows, stretches, stride
        self._scale = np.concatenate([scale, self._stretches @ scale / self._stretches.sum(axis=1)])
        self._weight = np.where(np.arange(len(self._scale)) < len(scale), 1, self.params.stretch_radius)
        self._radius, self._last_move = np.full(len(self._scale), stride.first_radius), 0 * self._scale

    def moved(
        self,
        graphs: Sequence[tuple[Relaxation, Graph, float]],
        multipliers: np.ndarray,
        slack: float,
        budget: Budget,
        chores: Chores,
    ) -> np.ndarray:
        """Return better multipliers for graphs that reach `slack` times their scale beyond their best paths.

        Each graph comes with its weight in the bound.
        """
        params, rows, subproblems = self.params, self.rows, []
        for relaxation, graph, weight in graphs:
            network, widths = relaxation.network, self.stride.smoothing * slack * relaxation.scale
            subproblems.append(Subproblem(graph, widths, weight, network.multiplier, network.own_cost))
        unit = self.stride.smoothing * slack * self._scale.mean()
        step = unit * np.sqrt(self._scale / self._scale.mean())
        reach = self._radius * self._weight * self._scale * slack
        region = Region(-reach, reach, step, self._stretches, rows.beyond, rows.runs)
        moved, move = climb(subproblems, multipliers, region, unit, params.evaluations, budget, chores)
        change = np.where(abs(move) > params.at_the_edge * reach, params.growth, 1)
        change[move * self._last_move < 0] = params.shrinkage
        self._radius = np.clip(self._radius * change, params.least_radius, self.stride.most_radius)
        self._last_move = move
        return moved
