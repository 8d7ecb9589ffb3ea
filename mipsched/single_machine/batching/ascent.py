"""Moves the prices by L-BFGS on the rounded-off bound, and carries them from one layout to the next."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.quasi_newton import Enough, descend
from ..capacity import interpolation
from .blocks import Prices, Widths
from .dual import Dual
from .layout import Layout

# How far each kind of price moves, beside a job's own. This evens out the bound's curvature.
_ROUNDING, _TIME, _COMMON, _SETUP = 1.5, 1.2, 0.3, 0.3
_PATH_WIDTH = 1.5
_JOBS_A_STRETCH = 12
_PROVE_EVERY, _MOST_EVALUATIONS = 20, 500
_BRISK = 0.008


class Quote(NamedTuple):
    """Prices in the instance's own jobs and times, which fit any layout."""

    job: np.ndarray
    rounding: np.ndarray
    """What a job earns for each unit of time that rounding adds to it."""
    kink: np.ndarray
    times: np.ndarray
    total: np.ndarray
    """By family, the price of all time up to each of `times`. The last row is for setups."""


class Scale(NamedTuple):
    """What a setup is worth for each job that it serves: near each job, and near each of `times`."""

    job: np.ndarray
    times: np.ndarray
    by_time: np.ndarray


class Ascent:
    def __init__(self, layout: Layout, quote: Quote, scale: Scale) -> None:
        self.layout, self.dual, self._quote = layout, Dual(layout), quote
        jobs, steps, unit = layout.jobs, layout.steps, layout.unit
        self._times = layout.origin + unit * np.arange(steps + 2.0)
        self._added = np.column_stack([-jobs.longer, 1 - jobs.longer])
        typical = max(float((jobs.steps + jobs.longer).sum()) / max(len(jobs.in_instance), 1), 1.0)
        self._period = round(typical)
        self._per_step = 1 / typical
        self._periods = -(-steps // self._period)
        knots = np.linspace(0, steps, int(steps / (_JOBS_A_STRETCH * typical)) + 2)
        self._hats = interpolation(knots, np.arange(steps + 1.0))
        by_time = np.interp(self._times[:-1], scale.times, scale.by_time)
        self._scale, self._unit_of_cost = Widths(scale.job[jobs.in_instance], by_time), scale.job.mean()
        by_step = np.diff([np.interp(self._times, quote.times, row) for row in quote.total])
        job = quote.job[jobs.in_instance, None] + unit * quote.rounding[jobs.in_instance, None] * self._added
        kink = np.minimum(unit * quote.kink[jobs.in_instance], self.dual.steepest)
        self.prices = Prices(job, kink, by_step[:-1, :-1].copy(), by_step[-1])

    def quote(self) -> Quote:
        job, rounding, kink = (each.copy() for each in self._quote[:3])
        jobs, prices, unit = self.layout.jobs, self.prices, self.layout.unit
        spread = prices.job[:, 1] - prices.job[:, 0]
        job[jobs.in_instance], rounding[jobs.in_instance] = (
            prices.job[:, 0] + jobs.longer * spread,
            spread / unit,
        )
        kink[jobs.in_instance] = prices.kink / unit
        total = np.pad(np.vstack([prices.time, prices.setup[:-1]]).cumsum(axis=1), ((0, 0), (1, 0)))
        return Quote(job, rounding, kink, self._times[:-1], total)

    def climb(self, width: float, ceiling: float, budget: Budget, prove: Callable[[int], None]) -> None:
        """Climb at this share of the scale, for as long as that narrows the gap to `ceiling` briskly."""
        base, best, checked, done = self.prices, -np.inf, -np.inf, 0
        widths = Widths(width * self._scale.job, _PATH_WIDTH * width * self._scale.step)
        # Curvature goes as one over the width, so these units make it about 1 everywhere.
        unit = width * self._unit_of_cost
        stretch = np.sqrt(unit * width * self._scale_by_variable())

        def loss(point: np.ndarray) -> tuple[float, np.ndarray]:
            nonlocal best, checked, done
            prices = self._moved(base, stretch * point)
            value, slope = self.dual.smoothed(prices, widths)
            if value > best:
                best, self.prices = value, prices
            done += 1
            if done % _PROVE_EVERY == 0:
                prove(self.dual.bound(self.prices))
                if best - checked < _BRISK * (ceiling - self.layout.offset - best):
                    raise Enough
                checked = best
            if done >= _MOST_EVALUATIONS or budget.expired:
                raise Enough
            return -value / unit, -self._by_variable(slope) * stretch / unit

        low, high = np.full((2, len(stretch)), [[-np.inf], [np.inf]])
        low[: base.kink.size], high[: base.kink.size] = (
            -base.kink.ravel(),
            (self.dual.steepest - base.kink).ravel(),
        )
        descend(loss, np.zeros(len(stretch)), low / stretch, high / stretch, maxcor=15, ftol=0, gtol=1e-4)
        if done % _PROVE_EVERY:
            prove(self.dual.bound(self.prices))

    def _scale_by_variable(self) -> np.ndarray:
        job, step = self._scale
        hats = (step @ self._hats) / np.maximum(np.ones(len(step)) @ self._hats, 1e-9) + 1e-9
        periods = np.tile(step[: -1 : self._period], len(self.prices.time))
        return np.concatenate([job.repeat(2), job, job, hats, hats, periods])

    def _moved(self, base: Prices, point: np.ndarray) -> Prices:
        """Besides each price alone, all those of a stretch of time can move as one."""
        jobs, hats = len(base.job), self._hats.shape[1]
        kink, job, rounding, common, setup, time = np.split(
            point, np.cumsum([2 * jobs, jobs, jobs, hats, hats])
        )
        common = _COMMON * self._per_step * (self._hats @ common)
        time = time.reshape(-1, self._periods).repeat(self._period, axis=1)[:, : self.layout.steps]
        return Prices(
            base.job + job[:, None] + _ROUNDING * rounding[:, None] * self._added,
            np.clip(base.kink + kink.reshape(-1, 2), 0, self.dual.steepest),
            base.time + _TIME * self._per_step * time + common[:-1],
            base.setup + _SETUP * (self._hats @ setup) + common,
        )

    def _by_variable(self, slope: Prices) -> np.ndarray:
        by_period = np.add.reduceat(slope.time, np.arange(self._periods) * self._period, axis=1)
        parts = (
            slope.kink.ravel(),
            slope.job.sum(axis=1),
            _ROUNDING * (slope.job * self._added).sum(axis=1),
            _COMMON * self._per_step * ((np.append(slope.time.sum(axis=0), 0) + slope.setup) @ self._hats),
            _SETUP * (slope.setup @ self._hats),
            _TIME * self._per_step * by_period.ravel(),
        )
        return np.concatenate(parts)
