"""Closes the gap: keep only the paths that could beat a target, then make jobs run once, a few at a time.

This is successive sublimation dynamic programming, after Tanaka and Araki. The graph holds every
schedule that costs less than the target, so the lesser of the target and the graph's bound is proven
at each step. The target starts at the incumbent's cost, and drops whenever the arcs pass their limit.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.run import Run
from .dense import AllStates
from .graph import Graph, cheapest_path, cost_so_far, cost_to_go, empty_graph, pruned, size_of
from .grid import Grid
from .multipliers import Arithmetic, Horizon, Scales
from .smoothing import Box, better_multipliers
from .splitting import with_each_once, without_two_cycles


@dataclass(frozen=True)
class SublimationParams:
    """Sizes are multiples of the arc limit that the caller gives."""

    least_gain: float = 0.15
    """A target that would close less of the gap is not worth its graphs."""
    target_retreat: float = 0.75
    """The share of the target's lead that stays when a graph is too large. Arcs fall much faster."""
    first_jobs_at_once: int = 2
    """Each job that is remembered can double the graph, so the first split is a careful one."""
    most_jobs_at_once: int = 8
    """A node then has up to 256 copies. With more, the multipliers get too few chances to adapt."""
    mild_growth: float = 1.5
    """After a split that grew the graph less, the next takes one job more."""
    small_graph: float = 1 / 8
    """So it does while the graph is this small, whatever the growth."""
    smoothing: float = 0.3
    """The smoothing width as a share of the gap. Over a path, its errors add like a random walk."""
    most_smoothing: float = 0.1
    """As a share of the scale: the multipliers are good already, and more would blur them."""
    evaluations: int = 25
    """After each split. The next one changes the graph again."""
    sifted_from: int = 300_000
    """In a larger graph the multipliers move on the best paths alone, which are a small part of it."""
    sifted_slack: float = 2.0
    """Those lie within this multiple of the scale at their time, and so are as few late as early."""
    sifted_reach: float = 0.45
    """The multipliers then move by at most this multiple, or they would suit those paths alone."""
    cycle_slack: float = 0.6
    """Only 2-cycles this near the best path are eliminated. All would triple the graph, and gain little."""


class Sublimation:
    """Proves bounds for `run`, up to its incumbent's cost. `found` gets an order that runs each job once."""

    params = SublimationParams()

    def __init__(
        self,
        run: Run[Any],
        grid: Horizon,
        scales: Scales,
        multipliers: np.ndarray,
        arc_limit: int,
        found: Callable[[list[int]], object],
    ) -> None:
        assert run.objective is not None
        self.run, self.grid, self.arc_limit, self._scales, self._found = run, grid, arc_limit, scales, found
        self.arithmetic = Arithmetic(grid, run.objective)
        self.multipliers = self.arithmetic.admissible(multipliers)
        self.target, self.bound = run.objective, 0
        self.jobs = len(multipliers)
        """Any further multiplier is 0, and is for the nodes that run no job."""

    def steps(self) -> Iterator[None]:
        """Work until the target is proved or a cheaper schedule is, pausing after each graph."""
        graph = self._first_graph()
        yield
        if graph is not None:
            yield from self._sublimate(graph)

    def _limits(self) -> np.ndarray:
        self.target = min(self.target, self.run.objective or 0)
        return np.full(self.grid.steps, self._limit())

    def _limit(self) -> float:
        return self.arithmetic.path_limit(self.multipliers, self.target - 1)

    def _lower_target(self) -> None:
        self.target = self.bound + int(self.params.target_retreat * (self.target - self.bound))

    def _first_graph(self) -> Graph | None:
        if (within_target := self._all_within_target()) is None:
            return None
        proven = self.run.bound or 0
        worthwhile = proven + self.params.least_gain * (self.target - proven)
        while self.target > worthwhile and not self.run.over:
            if (graph := within_target()) is not None:
                return graph
            self._lower_target()
        return None

    def _all_within_target(self) -> Callable[[], Graph | None] | None:
        """Prove the shortest path.

        Return what makes the first graph for the target then in force, if it fits.
        """
        assert isinstance(self.grid, Grid)
        states, multipliers, flag = AllStates(self.grid), self.multipliers, self.run.budget.flag
        path_cost = states.shortest(multipliers, np.full(self.grid.steps, np.inf), 1.0, flag)
        if path_cost is None:
            return None
        self._prove_path(path_cost)

        def within_target() -> Graph | None:
            if (graph := states.graph_within(self._limits(), self.arc_limit // 2, None, flag)) is None:
                return None
            onward, most_arcs = cost_to_go(graph, multipliers), self.arc_limit
            limits = np.minimum(path_cost + self.params.cycle_slack * self._scales.step, self._limit())
            near = states.graph_within(limits, self.arc_limit // 2, None, flag)
            return (
                without_two_cycles(graph, multipliers, onward, self._limit(), most_arcs, flag, near) or graph
            )

        return within_target

    def _prove_path(self, path_cost: float) -> None:
        self.bound = min(self.arithmetic.bound(self.multipliers, path_cost), self.target)
        self.run.prove(self.bound)

    def _sublimate(self, graph: Graph) -> Iterator[None]:
        run, params, jobs_at_once = self.run, self.params, self.params.first_jobs_at_once
        rooms = [empty_graph(2 * self.arc_limit) for _ in range(2)]  # fresh memory takes as long as a split
        while True:
            multipliers = self.multipliers
            reached, onward = cost_so_far(graph, multipliers), cost_to_go(graph, multipliers)
            path_cost, path = cheapest_path(graph, reached)
            self.bound = self.target
            if np.isfinite(path_cost):
                self.bound = min(self.arithmetic.bound(multipliers, path_cost), self.target)
            wrong = self._run_too_often_or_never(graph, path)
            if not wrong and self.grid.exact:
                self._found([job for job in path if job < self.jobs])
            run.prove(min(self.bound, run.objective or 0))
            if not wrong or self.bound >= min(self.target, run.objective or 0):
                return
            graph = pruned(graph, multipliers, reached, onward, self._limits(), in_place=True)
            yield
            onward, jobs = cost_to_go(graph, multipliers), wrong[:jobs_at_once]
            split = with_each_once(graph, jobs, multipliers, onward, self._limit(), rooms[0], run.budget.flag)
            if run.over:
                return
            if split is None:
                if jobs_at_once == 1:
                    self._lower_target()
                jobs_at_once = max(1, jobs_at_once // 2)
                continue
            if size_of(split) < max(params.mild_growth * size_of(graph), params.small_graph * self.arc_limit):
                jobs_at_once = min(jobs_at_once + 1, params.most_jobs_at_once)
            graph = split
            rooms.reverse()
            reached, onward = cost_so_far(graph, multipliers), cost_to_go(graph, multipliers)
            graph = pruned(graph, multipliers, reached, onward, self._limits(), in_place=True)
            yield
            if len(graph.job) > 1:
                self._improve_multipliers(graph)

    def _run_too_often_or_never(self, graph: Graph, path: list[int]) -> list[int]:
        """Return those jobs, first the ones with few nodes: remembering them splits the least."""
        runs, nodes = Counter(path), np.bincount(graph.job[1:], minlength=len(self.multipliers))
        wrong = [job for job in range(self.jobs) if runs[job] != 1]
        return sorted(wrong, key=lambda job: nodes[job])

    def _improve_multipliers(self, graph: Graph) -> None:
        params, scales, old, gap = self.params, self._scales, self.multipliers, self.target - self.bound
        share = min(params.most_smoothing, params.smoothing * gap / scales.job.mean() / np.sqrt(len(old)))
        reach, near, reached = np.maximum(2 * scales.job, gap), graph, cost_so_far(graph, old)
        if size_of(graph) > params.sifted_from:
            onward = cost_to_go(graph, old)
            near = pruned(graph, old, reached, onward, onward[0] + params.sifted_slack * scales.step)
            reach = params.sifted_reach * scales.job
        reach = reach * (np.arange(len(old)) < self.jobs)
        box = Box(old - reach, old + reach, scales.job)
        moved = better_multipliers(near, old, share * scales.step, box, params.evaluations, self.run.budget)
        moved = self.arithmetic.admissible(moved)
        before = cheapest_path(graph, reached)[0] + old.sum()
        if cheapest_path(graph, cost_so_far(graph, moved))[0] + moved.sum() > before:
            self.multipliers = moved
