"""Proves the batch bound on ever finer steps, each time starting from the prices of the last."""

import math
from collections.abc import Iterator

import numpy as np

from ...core.machine import free_memory
from ...core.run import Run
from ..capacity import Tariff, least_before
from ..instance import SingleMachine
from ..local_search.candidates import setup_worth, timing_of
from ..local_search.moves import as_floats
from ..timing import order_of
from .ascent import Ascent, Quote
from .layout import Layout, lay_out

_STEPS_A_BATCH, _BATCHES_A_BLOCK = 6, 5
_FIRST_WIDTH = 0.4
_EVALUATIONS = 60
_MOST_CARRIED = 0.03
_MOST_CELLS, _MOST_FIRST_CELLS = 50_000_000, 5_000_000
_LAST_CLIMBS = 4


def _first_quote(instance: SingleMachine, families: int, tariff: Tariff, setup_share: float) -> Quote:
    """Price each job at what it pays at its best time under the tariff, and a share of a setup."""
    data = instance.arrays
    held = np.maximum(data.length + least_before(data.setup_time), 1)[:, None]
    ends = np.column_stack([np.tile(tariff.knots, (instance.size, 1)), data.due_from, data.due])
    ends = np.maximum(ends, (data.release + data.length)[:, None])
    fees = np.interp(ends, tariff.knots, tariff.total) - np.interp(ends - held, tariff.knots, tariff.total)
    costs = fees + data.early_weight[:, None] * np.maximum(data.due_from[:, None] - ends, 0)
    costs += data.late_weight[:, None] * np.maximum(ends - data.due[:, None], 0)
    best = np.arange(instance.size), costs.argmin(axis=1)
    total = np.tile(tariff.total, (families + 1, 1))
    return Quote(
        costs[best] + setup_share, (fees / held)[best], np.zeros((instance.size, 2)), tariff.knots, total
    )


class Ladder:
    def __init__(self, run: Run[SingleMachine], family: np.ndarray, tariff: Tariff, turn: float = 1) -> None:
        """The incumbent's batches set the first layout. One step takes at most `turn` of the time left."""
        assert run.incumbent is not None
        self.run, self._family, instance = run, family, run.instance
        order = np.array(order_of(instance, run.incumbent))
        timing = timing_of(instance, order)
        batches = np.diff(timing.ends[np.diff(family[order], append=-1) != 0], prepend=0)
        batch = max((batches**2).sum() / max(batches.sum(), 1), 1)
        self._share = setup_worth(as_floats(instance), order, timing).mean() * len(batches) / instance.size
        self._quote = _first_quote(instance, family.max() + 1, tariff, self._share / 2)
        last_date = max(timing.ends[-1], instance.arrays.due.max())
        self._horizon = min(int(1.05 * last_date + 2 * batch), instance.horizon)
        self._unit, self._span = max(int(batch / _STEPS_A_BATCH), 1), _BATCHES_A_BLOCK * batch
        self._width, self._climbs = _FIRST_WIDTH * self._share, 3
        self._most_cells = min(_MOST_CELLS, free_memory() // 32)
        while self._planned_cells() > min(self._most_cells, _MOST_FIRST_CELLS):
            self._unit = math.ceil(1.2 * self._unit)
        self._turn, self._finished = turn, False

    def steps(self, most_cells: float = math.inf) -> Iterator[None]:
        """Climb until the next layout would be larger than this. A later call goes on from there."""
        while not self._finished and self._planned_cells() <= most_cells:
            ascent = Ascent(self._layout(), self._quote)
            yield from self._climb(ascent, self._climbs)
            self._climbs = 2
            carried, old = ascent.dual.carried_share, (self._unit, self._span)
            if carried > _MOST_CARRIED and self._span < self._horizon:
                self._span *= 2 if carried < 10 * _MOST_CARRIED else 4
                self._width *= 4
            else:
                self._unit, self._width = (self._unit + 1) // 2, 2 * self._width
            if (self._unit, self._span) == old or self._planned_cells() > self._most_cells:
                self._finished = True
                yield from self._climb(ascent, _LAST_CLIMBS)
            self._quote = ascent.quote()
            del ascent

    def _climb(self, ascent: Ascent, climbs: int) -> Iterator[None]:
        for _ in range(climbs):
            budget = self.run.budget.part(self._turn * self.run.budget.remaining)
            ascent.climb(self._width, _EVALUATIONS, budget, self.run.prove)
            self._width /= 2
            yield

    def _longest(self) -> int:
        return int(min(self._span, self._horizon) / self._unit) + 2

    def _planned_cells(self) -> int:
        return int(self._family.max() + 1) * (self._horizon // self._unit + 1) * self._longest()

    def _layout(self) -> Layout:
        return lay_out(self.run.instance, self._family, self._unit, self._horizon, self._longest())
