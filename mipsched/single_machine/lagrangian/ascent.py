"""Raises the bound: price all states, improve the prices on the promising ones, and again.

Prices that suit a few states need not suit all, so they move within a trust region, and the
states that mattered in one round stay for the next.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ...core.budget import Budget
from .dense import AllStates
from .graph import Graph, cost_so_far, cost_to_go, pruned, size_of
from .grid import Grid
from .prices import Arithmetic, Start
from .smoothing import Box, better_prices
from .splitting import without_returns

# Slacks and widths are multiples of the start's scale, the cost of a second-best choice.
_LAST_SLACK = 0.25
_MOST_CAUTION = 100
_WIDTH_A_SLACK = 0.13
_EVALUATIONS = 40
_ARCS_A_STEP = 80


class Ascent:
    def __init__(
        self, grid: Grid, start: Start, prices: np.ndarray, upper_bound: Callable[[], int], slack: float
    ) -> None:
        self.grid, self.states = grid, AllStates(grid)
        self.arithmetic = Arithmetic(grid, upper_bound())
        self._upper_bound = upper_bound
        self.prices = self.arithmetic.admissible(prices)
        """Those with the best bound so far."""
        self.bound = -math.inf
        self.slack = slack
        self._step_scale, self._job_scale = start.scale_by_step(grid), start.scale[grid.jobs]
        self._max_arcs = int(min(max(_ARCS_A_STEP * grid.steps, 300_000), 2e6))
        self._caution = 1.0
        self._kept: Graph | None = None

    def rounds(self, budget: Budget, trust: float = 1.0) -> Iterator[int]:
        """Yield each round's bound. Meanwhile `states` holds that round's paths."""
        prices, at_edge, previous, fruitless = self.prices, 0.0, -math.inf, 0
        while True:
            path_cost = self.price_states(prices, budget)
            if path_cost is None:
                return
            bound = self.arithmetic.bound(prices, path_cost)
            gap = max(self._upper_bound() - max(bound, 0), 1)
            fruitless = 0 if bound - self.bound > 0.02 * gap else fruitless + 1
            if bound > self.bound:
                self.bound, self.prices = bound, prices
            yield bound
            if bound < previous:
                trust *= 0.7
            elif at_edge > 0.2:
                trust = min(1.5 * trust, 4.0)
            if fruitless > 5 or (at_edge < 0.04 and bound - previous < 0.15 * gap):
                self.slack *= 0.55
            elif at_edge > 0.3 and fruitless < 4:
                self.slack *= 1.6
            if self.slack < _LAST_SLACK:
                return
            previous = bound
            if (graph := self._promising(prices, path_cost)) is None:
                if self._caution > _MOST_CAUTION:
                    return
                self._caution, previous = 4 * self._caution, -math.inf
                continue
            prices, at_edge = self._moved(graph, prices, trust, budget)

    def price_states(self, prices: np.ndarray, budget: Budget) -> float | None:
        margin = self._caution * (5 + 2 * self.slack) * self._step_scale
        return self.states.shortest(prices, margin, self._caution * self.slack / 10, budget.flag)

    def _promising(self, prices: np.ndarray, path_cost: float) -> Graph | None:
        """Return the arcs of the nearly shortest paths: those within the slack, or as many as fit.

        None means that estimated states were too hopeful, and led the paths astray.
        """
        room, slack = self._max_arcs + (size_of(self._kept) if self._kept else 0), self.slack
        while not (graph := self.states.graph_within(path_cost + slack * self._step_scale, room, self._kept)):
            slack *= 0.7
            if slack < self.slack / 50:
                return None
        if cost_to_go(graph, prices)[0] > path_cost + 0.5 * slack * self._job_scale.sum():
            return None
        self.slack = slack
        return without_returns(graph, prices, np.zeros(len(graph.job)), np.inf, 4 * size_of(graph)) or graph

    def _moved(
        self, graph: Graph, prices: np.ndarray, trust: float, budget: Budget
    ) -> tuple[np.ndarray, float]:
        """Return better prices for the graph, and the share of them that the trust region held back."""
        slack, reach = self.slack * self._step_scale, 0.5 * trust * self.slack * self._job_scale
        box = Box(prices - reach, np.minimum(prices + reach, self.grid.beyond), self._job_scale)
        moved = better_prices(graph, prices, _WIDTH_A_SLACK * slack, box, _EVALUATIONS, budget)
        at_edge = float(np.mean(abs(moved - prices) > 0.99 * reach))
        moved = self.arithmetic.admissible(moved)
        onward = cost_to_go(graph, moved)
        self._kept = pruned(graph, moved, cost_so_far(graph, moved), onward, onward[0] + 0.7 * slack)
        if size_of(self._kept) > 3 * self._max_arcs:
            self._kept = None
        return moved, at_edge
