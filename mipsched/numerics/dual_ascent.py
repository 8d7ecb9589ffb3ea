"""Maximises a Lagrangian dual: by L-BFGS-B where it is smoothed, by the volume algorithm where not."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize
from threadpoolctl import ThreadpoolController

from ..core.budget import Budget

_THREAD_POOLS = ThreadpoolController()
_CORRECTIONS = 30
"""L-BFGS's memory. An evaluation is a shortest path, beside which a long memory costs nothing."""


class _Enough(Exception):
    """SciPy calls back only between line searches, so an evaluation ends the ascent by raising this."""


class Ascended(NamedTuple):
    """The best point evaluated, and the point at which the method came to rest, if it did."""

    best: np.ndarray
    last: np.ndarray | None


def maximise(
    dual: Callable[[np.ndarray], tuple[float, np.ndarray]],
    start: np.ndarray,
    limits: tuple[Any, Any] | None,
    budget: Budget,
    enough: Callable[[int, np.ndarray, float], bool] = lambda done, best, value: False,
    **options: float,
) -> Ascended:
    """Climb a concave function, which gives its value and gradient, within lower and upper `limits`.

    After each evaluation, `enough` gets their number, the best point and its value, and may end the
    ascent. `options` are those of SciPy's L-BFGS-B.
    """
    best, best_value, done = start, -np.inf, 0

    def loss(point: np.ndarray) -> tuple[float, np.ndarray]:
        nonlocal best, best_value, done
        value, gradient = dual(point)
        if value > best_value:
            best, best_value = point.copy(), value
        done += 1
        if enough(done, best, best_value) or budget.expired:
            raise _Enough
        return -value, -gradient

    last = None
    # On matrices this small, BLAS's threads only wait for each other: ten times slower on busy cores.
    with _THREAD_POOLS.limit(limits=1, user_api="blas"), suppress(_Enough):
        settings = {"maxcor": _CORRECTIONS, **options}
        last = minimize(
            loss, start, jac=True, method="L-BFGS-B", bounds=limits and Bounds(*limits), options=settings
        ).x
    return Ascended(best, last)


@dataclass(frozen=True)
class VolumeParams:
    """Steps are shares of Polyak's, the one that would reach the upper bound if the dual were linear."""

    first_step: float = 0.3
    """The upper bound is rarely tight, so a full step overshoots."""
    smallest_step: float = 0.004
    """Below this, steps no longer show in a whole bound."""
    step_increase: float = 1.1
    """After a better bound. Small, since successes come in runs."""
    step_decrease: float = 0.6
    """After `patience` failures in a row."""
    patience: int = 12
    """About twice the subgradients that the average remembers, so that its direction has had time to turn."""
    newest_share: float = 0.15
    """Of the latest subgradient in the average. Less zigzags less, and turns more slowly."""


class VolumeAscent:
    """The volume algorithm: step from the best multipliers along an average of the subgradients.

    Evaluate the dual at `trial`, give the outcome to `update`, and repeat until `done`.
    """

    def __init__(
        self, multipliers: np.ndarray, upper_bound: float, params: VolumeParams | None = None
    ) -> None:
        self.params, self.upper_bound = params or VolumeParams(), upper_bound
        self.trial = self.best = multipliers
        self.value = -np.inf
        self._direction, self._step, self._failures = np.zeros(len(multipliers)), self.params.first_step, 0

    @property
    def done(self) -> bool:
        return self._step < self.params.smallest_step or self.value >= self.upper_bound

    def give_up(self) -> None:
        """Make the ascent `done`."""
        self._step = 0

    def update(self, value: float, subgradient: np.ndarray) -> None:
        """Take the dual's value and a subgradient at `trial`, and move it."""
        params, direction = self.params, self._direction
        direction += (params.newest_share if direction.any() else 1) * (subgradient - direction)
        self._failures += 1
        if value > self.value:
            self.value, self.best, self._failures = value, self.trial, 0
            self._step = min(1.0, self._step * params.step_increase)
        elif self._failures == params.patience:
            self._step, self._failures = self._step * params.step_decrease, 0
        length = self._step * (self.upper_bound - self.value) / max(float(direction @ direction), 0.1)
        self.trial = self.best + length * direction
