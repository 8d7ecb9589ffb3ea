"""Raises the job bound by sifting: solve over all states, climb on the nearly shortest paths, and again."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....core.budget import Budget
from ....paths.graph import Graph
from ....paths.smoothing import climb
from ...grid import time_unit
from ...instance import Plant
from ..first_multipliers import PlanGuide
from ..groups import groups_with_jobs
from .dual import allowance, least_escapes, region_around, subproblems_of
from .line import JobLine


@dataclass(frozen=True)
class JobParams:
    """The slack is how far above the shortest a path may lie and be kept, in units of `PlanGuide.scale`."""

    most_work: int = 60_000_000
    """States, plus pairs of families over ten. A pass over more takes seconds, and they take a gigabyte."""
    slacks: tuple[float, ...] = (0.6, 0.04, 0.1, 0.004)
    """The first and last on coarse steps, then on exact ones. Each first is the multipliers' error."""
    coarse_steps_a_job: int = 11
    """Enough to tell short setups from long ones. With half as many, rounding misleads the multipliers."""
    coarse_share: float = 0.6
    """Of the time left, the most that is spent on coarse steps, which prove nothing."""
    stretches: int = 8
    """The multipliers of all jobs up to so many times can move as one, in proportion to their lengths."""
    repeat_gain: float = 0.03
    """The exact steps are gone through again if that closed this share of the gap."""
    slack_decrease: float = 0.7
    """After a stall. Less slack also means less smoothing."""
    slack_increase: float = 1.3
    """While many multipliers are held back and the bound rises."""
    smoothing: float = 0.1
    """As a share of the slack: well inside the kept arcs."""
    trust: tuple[float, float] = (0.12, 4.0)
    """The first and the most that a multiplier may move in a round, as a multiple of the slack."""
    trust_change: float = 1.4
    """Down after the bound fell, and up while many are held back."""
    held_back: tuple[float, float] = (0.04, 0.25)
    """With fewer of the multipliers on the trust region's edge it is not the limit; with more it is."""
    brisk_gain: float = 0.1
    """Inside the trust region, a round that closes less of the gap has found its graph's best."""
    fruitful_gain: float = 0.01
    """A round that closes less of the gap is fruitless."""
    most_fruitless: int = 3
    """Bounds jump about while the multipliers travel, so fewer in a row do not mean a stall."""
    evaluations: int = 30
    """Of the kept graphs in a round. They then take a few passes over all states."""
    most_arcs: tuple[int, ...] = (1_500_000, 6_000_000)
    """Of all lines together. The second serves where so many paths tie that less slack does not help."""
    slack_shares: tuple[float, ...] = (1, 0.7, 0.45, 0.25)
    """Tried in turn until the arcs fit."""


class JobAscent:
    """`multipliers` are those of the best `bound` so far."""

    params = JobParams()

    def __init__(self, plant: Plant, start: PlanGuide, multipliers: np.ndarray) -> None:
        groups = groups_with_jobs(plant)
        self.lines = [JobLine(plant, lines[0], len(lines), start.horizons[lines[0]]) for lines in groups]
        self.multipliers = np.minimum(multipliers, least_escapes(self.lines))
        self.bound, self._scale, self._bounds = -math.inf, start.scale, list[float]()
        self.latest = self.multipliers
        """Between two exact rounds, the multipliers at which `lines` are solved."""
        lengths = plant.length[start.line, np.arange(plant.size)]
        times = np.quantile(start.middle, np.arange(1, self.params.stretches + 1) / self.params.stretches)
        sooner = start.middle <= times[:, None]
        self.together = lengths / lengths.mean() * sooner
        """Directions in which time gets dearer for all jobs up to some moment."""

    @staticmethod
    def work(plant: Plant, start: PlanGuide) -> int:
        """Return the size of a pass over all states, to compare with `JobParams.most_work`."""
        total = 0
        for line, *_ in groups_with_jobs(plant):
            families = plant.family[plant.length[line] > 0]
            steps = start.horizons[line] // time_unit(plant, line) + 1
            total += steps * (len(families) + len(np.unique(families)) ** 2 // 10)
        return total

    @property
    def exact_rounds(self) -> int:
        return len(self._bounds)

    def gain_of_last(self, rounds: int) -> float:
        """Return how far the last so many exact rounds lie apart, which is infinite until there are more."""
        return self.bound - self._bounds[-rounds] if self.exact_rounds > rounds else math.inf

    def solve(self, multipliers: np.ndarray, budget: Budget, ceiling: int) -> float:
        """Return the bound at these multipliers, or NaN if the budget ended first."""
        return _solved(self.lines, multipliers, budget) - allowance(multipliers, ceiling)

    def rounds(self, budget: Budget, ceiling: int, time_values: np.ndarray) -> Iterator[int]:
        """Yield the best bound after each round. `ceiling` is a plan's cost, and `time_values` are by job."""
        params, slacks, multipliers = self.params, self.params.slacks, self.multipliers
        factors = [round(line.grid.length.mean() / params.coarse_steps_a_job) for line in self.lines]
        if min(factors) > 2:
            coarse = [line.coarser(k, time_values) for line, k in zip(self.lines, factors, strict=True)]
            best, allowed = -math.inf, budget.part(params.coarse_share * budget.remaining)
            for trial, value in self._sifted(coarse, multipliers, slacks[0], slacks[1], allowed, ceiling):
                best, multipliers = max((best, multipliers), (value, trial), key=lambda pair: pair[0])
                yield 0
            del coarse
        first = slacks[2] if min(factors) > 2 else slacks[0]
        before = -math.inf
        while True:
            for trial, value in self._sifted(self.lines, multipliers, first, slacks[3], budget, ceiling):
                self.latest = trial
                if (bound := value - allowance(trial, ceiling)) > self.bound:
                    before, self.bound, self.multipliers = (
                        (bound if math.isinf(before) else before),
                        bound,
                        trial,
                    )
                self._bounds.append(self.bound)
                yield math.ceil(self.bound)
            if budget.expired or self.bound - before <= params.repeat_gain * (ceiling - before):
                return
            before, multipliers, first = self.bound, self.multipliers, slacks[2]

    def _sifted(
        self,
        lines: list[JobLine],
        multipliers: np.ndarray,
        first: float,
        last: float,
        budget: Budget,
        ceiling: int,
    ) -> Iterator[tuple[np.ndarray, float]]:
        """Yield each round's multipliers and their value, while the slack falls from `first` to `last`."""
        params, slack, trust = self.params, first * self._scale, self.params.trust[0]
        best, previous, held_back, fruitless = -math.inf, -math.inf, params.held_back[0], 0
        best_multipliers = multipliers
        while not math.isnan(value := _solved(lines, multipliers, budget)):
            yield multipliers, value
            gap = max(ceiling - value, 1)
            best_multipliers = multipliers if value > best else best_multipliers
            fruitless = 0 if value > best + params.fruitful_gain * gap else fruitless + 1
            is_free, is_held = held_back < params.held_back[0], held_back > params.held_back[1]
            if value < previous:
                trust /= params.trust_change
            elif is_held:
                trust = min(trust * params.trust_change, params.trust[1])
            if fruitless >= params.most_fruitless or (is_free and value - previous < params.brisk_gain * gap):
                slack, fruitless = slack * params.slack_decrease, 0
                if value < best - params.brisk_gain * gap:
                    multipliers, value = best_multipliers, _solved(lines, best_multipliers, budget)
            elif is_held and value > previous:
                slack *= params.slack_increase
            graphs, slack = self._promising(lines, slack)
            if not graphs or slack < last * self._scale or budget.expired:
                return
            reach, width = trust * slack, params.smoothing * slack
            region = region_around(lines, multipliers, width, reach, self.together)
            kept = subproblems_of(lines, graphs, width)
            multipliers, move = climb(kept, multipliers, region, width, params.evaluations, budget)
            held_back = float(np.mean(abs(move[: len(multipliers)]) > 0.99 * reach))
            best, previous = max(best, value), value

    def _promising(self, lines: list[JobLine], slack: float) -> tuple[list[Graph], float]:
        """Return the paths within the slack, or within as much of it as fits."""
        for most_arcs in self.params.most_arcs:
            for share in self.params.slack_shares:
                if graphs := graphs_within(lines, share * slack, most_arcs):
                    return graphs, share * slack
        return [], 0.0


def _solved(lines: list[JobLine], multipliers: np.ndarray, budget: Budget) -> float:
    return float(multipliers.sum() + sum(line.count * line.solve(multipliers, budget) for line in lines))


def graphs_within(lines: list[JobLine], slack: float, most_arcs: int) -> list[Graph]:
    """Return each solved line's paths within `slack` of its shortest, or nothing if they are too many."""
    graphs = []
    for line in lines:
        if (graph := line.graph_within(slack, most_arcs)) is None:
            return []
        graphs.append(graph)
        most_arcs = max(most_arcs - len(graph.tail), 0)
    return graphs
