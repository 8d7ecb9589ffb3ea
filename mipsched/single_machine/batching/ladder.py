"""Proves the batch bound on ever finer steps, each time starting from the prices of the last."""

import math
from collections.abc import Iterator

import numpy as np

from ...core.machine import free_memory
from ...core.run import Run
from ..capacity import Tariff, likely_tariff, penalties_at
from ..instance import SingleMachine
from ..time_prices import smoothed, timing_of
from ..timing import order_of
from .ascent import Ascent, Quote, Scale
from .layout import grouped, lay_out

_STEPS_A_BATCH, _BATCHES_A_BLOCK = 6, 5
_FIRST_WIDTH = 0.4
# The relaxation gets by on fewer setups than a schedule does.
_SHARE_PAID = 0.7
_MOST_CARRIED = 0.03
# Work is counted in blocks priced, about 10 ns each.
_MOST_WORK, _MOST_FIRST_WORK = 120_000_000, 20_000_000
_MOST_BLOCKS = 50_000_000
_MOST_UNITS_TRIED = 4000
_LEAST_GAIN = 0.05
_LAST_CLIMBS = 3


def _mean_change(setups: np.ndarray, own: np.ndarray, order: np.ndarray) -> float:
    """Return what the changes of family in an order come to for each job."""
    return float((setups[order[:-1], order[1:]] - own[order[1:]]).mean())


def _first_quote(
    instance: SingleMachine, families: int, tariff: Tariff, times: np.ndarray, cost: float
) -> Quote:
    """Price each job at what it pays at its best time under the tariff, with its share of a setup."""
    data = instance.arrays
    held = np.maximum(data.length + times, 1)[:, None]
    ends = np.column_stack([np.tile(tariff.knots, (instance.size, 1)), data.due_from, data.due])
    ends = np.maximum(ends, (data.release + data.length)[:, None])
    fees = np.interp(ends, tariff.knots, tariff.total) - np.interp(ends - held, tariff.knots, tariff.total)
    costs = fees + penalties_at(data, ends)
    best = np.arange(instance.size), costs.argmin(axis=1)
    total = np.tile(tariff.total, (families + 1, 1))
    return Quote(costs[best] + cost, (fees / held)[best], np.zeros((instance.size, 2)), tariff.knots, total)


class Ladder:
    def __init__(self, run: Run[SingleMachine], family: np.ndarray, turn: float = 1) -> None:
        """The incumbent's batches set the first layout. One step takes at most `turn` of the time left."""
        assert run.incumbent is not None
        self.run, self._groups, instance = run, grouped(run.instance, family), run.instance
        order = np.array(order_of(instance, run.incumbent))
        timing = timing_of(instance, order)
        batches = np.diff(timing.ends[np.diff(family[order], append=-1) != 0], prepend=0)
        batch = max((batches**2).sum() / max(batches.sum(), 1), 1)
        time = _mean_change(instance.setup_time, self._groups.times.own, order)
        cost = _mean_change(instance.setup_cost, self._groups.costs.own, order)
        times = self._groups.times.own + _SHARE_PAID * time
        tariff = likely_tariff(instance, order.tolist(), times, run.budget)
        self._quote = _first_quote(instance, family.max() + 1, tariff, times, _SHARE_PAID * cost)
        prices = smoothed(timing.prices, 12) + 0.5 * instance.arrays.late_weight.mean()
        worth = np.maximum(cost + time * prices, 0.1)
        self._scale = Scale(worth[np.argsort(order)], timing.ends, worth)
        last_date = max(timing.ends[-1], instance.arrays.due.max())
        self._horizon = min(int(1.05 * last_date + 2 * batch), instance.horizon)
        self._unit, self._span = max(int(batch / _STEPS_A_BATCH), 1), _BATCHES_A_BLOCK * batch
        self._width, self._bound, self._coarser_bound = _FIRST_WIDTH, 0, 0
        while not self._fits(_MOST_FIRST_WORK) and self._unit <= self._horizon:
            self._unit = math.ceil(1.2 * self._unit)
        self._turn, self._quoted, self._finished = turn, False, False

    def steps(self, most_work: float = _MOST_WORK) -> Iterator[None]:
        """Climb until the next layout would be more work than this. A later call goes on from there."""
        while not self._finished and self._fits(min(most_work, _MOST_WORK)):
            unit, longest = self._shape()
            layout = lay_out(self.run.instance, self._groups, unit, self._horizon, longest)
            ascent = Ascent(layout, self._quote, self._scale)
            yield from self._climb(ascent, 2 if self._quoted else 3)
            if not self._refine(ascent.dual.carried_share) or not self._fits(_MOST_WORK):
                self._finished = True
                yield from self._climb(ascent, _LAST_CLIMBS)
            self._quote, self._quoted = ascent.quote(), True
            del ascent

    def _refine(self, carried_share: float) -> bool:
        """Lengthen the blocks if their limit is what weakens the bound, or else halve the steps."""
        if carried_share > _MOST_CARRIED and self._span < self._horizon:
            self._span *= 2 if carried_share < 10 * _MOST_CARRIED else 4
            self._width *= 4
            return True
        gain, self._coarser_bound = self._bound - self._coarser_bound, self._bound
        gap = (self.run.objective or 0) - self._bound
        unit = self._shape()[0]
        if unit == 1 or (self._bound and gain < _LEAST_GAIN * gap):
            return False
        self._unit, self._width = (unit + 1) // 2, 2 * self._width
        return True

    def _climb(self, ascent: Ascent, climbs: int) -> Iterator[None]:
        for _ in range(climbs):
            budget = self.run.budget.part(self._turn * self.run.budget.remaining)
            ascent.climb(self._width, self.run.objective or 0, budget, self._prove)
            self._width /= 2
            yield

    def _prove(self, bound: int) -> None:
        self._bound = max(self._bound, bound)
        self.run.prove(bound)

    def _shape(self) -> tuple[int, int]:
        """Return the step near `_unit` that the jobs' lengths fit best, and the longest block in steps."""
        held = self.run.instance.arrays.length + self._groups.times.own
        units = np.arange(math.ceil(0.72 * self._unit), int(1.4 * self._unit) + 1)
        unit = self._unit
        if len(units) <= _MOST_UNITS_TRIED:
            over = held[:: 1 + len(held) // 500, None] % units / units
            misfit = (over * (1 - over)).mean(axis=0) + 0.05 * abs(np.log(units / unit))
            unit = int(units[misfit.argmin()])
        return unit, int(min(self._span, self._horizon) / unit) + 2

    def _fits(self, most_work: float) -> bool:
        (unit, longest), families = self._shape(), len(self._groups.times.between) - 1
        steps = self._horizon // unit + 1
        # A job that is never too early is on offer to every block before it is due.
        roaming = int((self.run.instance.arrays.early_weight == 0).sum())
        work = steps * (longest * (families + roaming / 10) + families**2)
        return work <= most_work and families * steps * longest <= min(_MOST_BLOCKS, free_memory() // 32)
