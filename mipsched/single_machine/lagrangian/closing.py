"""Closes the gap: keep only the paths that could beat a target, then make jobs run once, a few at a time.

This is successive sublimation (Tanaka and Araki). The graph holds every schedule that costs less
than the target, so the lesser of the target and the graph's bound is proven at each step. The
target starts at the incumbent's cost, and drops whenever the graph outgrows its room.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ...core.run import Run
from ..instance import SingleMachine
from ..timing import timed
from .dense import AllStates
from .graph import Graph, cheapest_path, cost_so_far, cost_to_go, pruned, size_of
from .grid import Grid
from .prices import Arithmetic, Start
from .smoothing import Box, better_prices
from .splitting import with_each_once, without_returns

_LEAST_GAIN = 0.15
_MOST_JOBS_AT_ONCE = 8


class Closing:
    def __init__(
        self, run: Run[SingleMachine], grid: Grid, start: Start, prices: np.ndarray, room: int
    ) -> None:
        assert run.objective is not None
        self.run, self.grid, self.room = run, grid, room
        self.arithmetic = Arithmetic(grid, run.objective)
        self.prices = self.arithmetic.admissible(prices)
        self._step_scale, self._job_scale = start.scale_by_step(grid), start.scale[grid.jobs]
        self.target, self.bound = run.objective, 0

    def steps(self) -> Iterator[None]:
        graph = self._first_graph()
        yield
        if graph is not None:
            yield from self._sublimate(graph)

    def _limits(self) -> np.ndarray:
        self.target = min(self.target, self.run.objective or 0)
        return np.full(self.grid.steps, self._limit())

    def _limit(self) -> float:
        return self.arithmetic.path_limit(self.prices, self.target - 1)

    def _lower_target(self) -> None:
        self.target = self.bound + int(0.75 * (self.target - self.bound))

    def _first_graph(self) -> Graph | None:
        states = AllStates(self.grid)
        path_cost = states.shortest(self.prices, np.full(self.grid.steps, np.inf), 1.0, self.run.budget.flag)
        if path_cost is None:
            return None
        self.bound = min(self.arithmetic.bound(self.prices, path_cost), self.target)
        self.run.prove(self.bound)
        proven = self.run.bound or 0
        worthwhile = proven + _LEAST_GAIN * (self.target - proven)
        while self.target > worthwhile and not self.run.over:
            if (graph := states.graph_within(self._limits(), self.room // 2)) is not None:
                onward = cost_to_go(graph, self.prices)
                return without_returns(graph, self.prices, onward, self._limit(), 3 * self.room) or graph
            self._lower_target()
        return None

    def _sublimate(self, graph: Graph) -> Iterator[None]:
        run, jobs_at_once = self.run, 2
        while True:
            reached, onward = cost_so_far(graph, self.prices), cost_to_go(graph, self.prices)
            path_cost, path = cheapest_path(graph, reached)
            self.bound = self.target
            if np.isfinite(path_cost):
                self.bound = min(self.arithmetic.bound(self.prices, path_cost), self.target)
            wrong = self._run_too_often_or_never(graph, path)
            if not wrong and self.grid.exact:
                run.offer(timed(run.instance, path))
            run.prove(min(self.bound, run.objective or 0))
            if not wrong or self.bound >= min(self.target, run.objective or 0):
                return
            graph = pruned(graph, self.prices, reached, onward, self._limits())
            yield
            onward = cost_to_go(graph, self.prices)
            split = with_each_once(
                graph, wrong[:jobs_at_once], self.prices, onward, self._limit(), 2 * self.room
            )
            if split is None:
                if jobs_at_once == 1:
                    self._lower_target()
                jobs_at_once = max(1, jobs_at_once // 2)
                continue
            if size_of(split) < max(1.5 * size_of(graph), self.room / 8):
                jobs_at_once = min(jobs_at_once + 1, _MOST_JOBS_AT_ONCE)
            graph = split
            reached, onward = cost_so_far(graph, self.prices), cost_to_go(graph, self.prices)
            graph = pruned(graph, self.prices, reached, onward, self._limits())
            yield
            if len(graph.job) > 1:
                self._improve_prices(graph)

    def _run_too_often_or_never(self, graph: Graph, path: list[int]) -> list[int]:
        """Return those jobs, first the ones with few nodes: remembering them splits the least."""
        runs, nodes = Counter(path), np.bincount(graph.job[1:], minlength=len(self.prices))
        wrong = [job for job in range(len(self.prices)) if runs[job] != 1]
        return sorted(wrong, key=lambda job: nodes[job])

    def _improve_prices(self, graph: Graph) -> None:
        gap = self.target - self.bound
        share = min(0.1, 0.3 * gap / self._job_scale.mean() / np.sqrt(len(self.prices)))
        reach = np.maximum(2 * self._job_scale, gap)
        box = Box(self.prices - reach, self.prices + reach, self._job_scale)
        moved = better_prices(graph, self.prices, share * self._step_scale, box, 12, self.run.budget)
        moved = self.arithmetic.admissible(moved)
        values = [
            cheapest_path(graph, cost_so_far(graph, each))[0] + each.sum() for each in (self.prices, moved)
        ]
        if values[1] > values[0]:
            self.prices = moved
