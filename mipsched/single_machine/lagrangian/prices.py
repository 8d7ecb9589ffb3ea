"""The multipliers: where they start, and the arithmetic that turns a path's cost into a proof."""

import math
from typing import NamedTuple

import numpy as np

from ..instance import START, SingleMachine
from ..local_search.candidates import move_scale, ranked_neighbours
from ..local_search.moves import as_floats
from ..time_prices import smoothed, timing_of
from .grid import Grid


class Start(NamedTuple):
    """What a good schedule says about each job, by the instance's indices."""

    prices: np.ndarray
    ends: np.ndarray
    time_prices: np.ndarray
    scale: np.ndarray
    """What a second-best choice costs near the job."""

    def scale_by_step(self, grid: Grid) -> np.ndarray:
        by_time = np.argsort(self.ends)
        return np.interp(grid.times(), self.ends[by_time], self.scale[by_time])


def start_from(instance: SingleMachine, indices: list[int]) -> Start:
    """Price each job at its penalty, the machine time that it takes, and its cheapest likely setups.

    Prices that are too low do little harm. A short job priced too high makes paths run it for ever.
    """
    order, data = np.array(indices), as_floats(instance)
    timing = timing_of(instance, order)
    ends, time_price = timing.ends.astype(np.int64).tolist(), smoothed(timing.prices, 1)
    penalties = [instance.jobs[job].penalty(end) for job, end in zip(indices, ends, strict=True)]
    _, scores = ranked_neighbours(data, order, timing)
    setups = scores[:, order, 0].mean(axis=0)
    prices = penalties + time_price * data.length[order] + setups
    cost = sum(penalties) + data.setup_cost[np.append(START, order[:-1]), order].sum()
    scale = np.minimum(move_scale(data, order, scores), 1 + 2 * cost / instance.size)
    position = np.argsort(order)
    return Start(prices[position], np.array(ends)[position], time_price[position], scale[position])


class Arithmetic:
    """Keeps sums along paths exact, or allows for their rounding.

    Costs are whole and prices are multiples of a power of two, so doubles add them exactly while
    the sums stay under 2**53 of that unit. Past that, each of a path's additions can be off by
    half an ulp of the largest sum, and that much is taken off the bound.
    """

    def __init__(self, grid: Grid, upper_bound: int) -> None:
        self.grid, self.upper_bound = grid, upper_bound
        self.unit = min(1.0, 2.0 ** (math.ceil(math.log2(upper_bound + 1)) - 42))

    def admissible(self, prices: np.ndarray) -> np.ndarray:
        reach = 4.0 * self.upper_bound + 4
        clipped = np.minimum(np.clip(prices, -reach, reach), self.grid.beyond)
        return np.floor(clipped / self.unit) * self.unit

    def _error(self, prices: np.ndarray, path_cost: float) -> float:
        largest = 4 * (abs(path_cost) + self.upper_bound + float(np.abs(prices).sum()))
        return 0.0 if largest < 2.0**53 * self.unit else largest * 2.0**-50 * (self.grid.steps + len(prices))

    def bound(self, prices: np.ndarray, path_cost: float) -> int:
        return math.ceil(path_cost + float(prices.sum()) - self._error(prices, path_cost)) + self.grid.offset

    def path_limit(self, prices: np.ndarray, cost: int) -> float:
        """Return the most that the path of a schedule of this cost can cost at these prices."""
        return cost - self.grid.offset - float(prices.sum()) + self._error(prices, cost)
