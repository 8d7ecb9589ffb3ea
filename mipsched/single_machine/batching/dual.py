"""The bound at given prices, and its rounded-off value and gradient."""

import math

import numpy as np

from .blocks import Prices, Widths, count_use, empty_scratch, price_blocks
from .layout import Layout
from .paths import empty_paths, shortest, trace_flow

_SHARP = 1e-100


class Dual:
    def __init__(self, layout: Layout) -> None:
        self.layout, jobs, steps = layout, layout.jobs, layout.steps
        self._table = np.zeros((len(jobs.first_of) - 1, steps + 1, layout.longest + 1))
        self._spare, self._work = np.zeros(self._table.shape[1:]), empty_scratch(steps, layout.longest)
        self._paths = empty_paths(layout)
        self._chance = np.column_stack([1 - jobs.longer, jobs.longer])
        # A setup that the end of the steps cuts off is not on the path, so it must not be priced.
        self._priced = np.arange(steps + 1) < steps - layout.changes.steps[:-1].max() - 3
        kinks, weights = np.column_stack([jobs.due_from, jobs.due]), [jobs.early_weight, jobs.late_weight]
        self.steepest = np.column_stack(weights) * (kinks <= steps)
        """The most that each of `Prices.kink` may be."""

    @property
    def carried_share(self) -> float:
        """The share of the last blend's blocks that only went on with a batch, and so paid no setup."""
        flow = self._paths.flow
        return float(flow.carry.sum() / max(flow.begin.sum(), 1.0))

    def bound(self, prices: Prices) -> int:
        job = np.minimum(prices.job, self.layout.beyond[:, None])
        prices = Prices(
            job,
            np.clip(prices.kink, 0, self.steepest),
            np.maximum(prices.time, 0),
            prices.setup * self._priced,
        )
        # The step at which a setup is priced hangs on the same offset as its rounding does.
        jumps = np.pad(abs(np.diff(prices.setup)), 1)
        self._price_setups(prices.setup, np.maximum(jumps[1:], jumps[:-1]) / 4)
        sharp = Widths(np.full(len(job), _SHARP), np.full(len(prices.setup), _SHARP))
        price_blocks(self.layout.jobs, prices, sharp, self._table, self._work)
        path = shortest(self._paths, self._table, sharp.step)
        size = abs(path) + abs(job).sum() + prices.kink.sum() + prices.time.sum() + abs(prices.setup).sum()
        return math.ceil(path + (self._chance * job).sum() - 1e-8 * size - 1e-9) + self.layout.offset

    def smoothed(self, prices: Prices, widths: Widths) -> tuple[float, Prices]:
        jobs, width = self.layout.jobs, widths.job[:, None]
        self._price_setups(prices.setup * self._priced, 0.0)
        price_blocks(jobs, prices, widths, self._table, self._work)
        path = shortest(self._paths, self._table, widths.step)
        use = Prices._make(map(np.empty_like, prices))
        dropped = np.zeros_like(self._paths.price)
        trace_flow(self._paths, self._table, widths.step, dropped)
        count_use(jobs, prices, widths, self._table, self._spare, self._work, use)
        excess = np.maximum(prices.job - self.layout.beyond[:, None] + width, 0) / width
        near = np.minimum(excess, 1)
        earned = self._chance * (prices.job - width * near * (excess - near / 2))
        slope = Prices(
            self._chance * (1 - near) - use.job,
            use.kink,
            use.time,
            dropped[self._paths.lead :] * self._priced,
        )
        return path + earned.sum(), slope

    def _price_setups(self, price: np.ndarray, margin: np.ndarray | float) -> None:
        paths = self._paths
        paths.price[paths.lead :], paths.margin[paths.lead :] = price, margin
