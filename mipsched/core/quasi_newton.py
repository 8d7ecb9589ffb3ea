"""L-BFGS-B, for the multipliers of Lagrangian bounds."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import Bounds, minimize
from threadpoolctl import ThreadpoolController

_THREAD_POOLS = ThreadpoolController()


class Enough(Exception):
    """Raised by a loss to end the descent."""


def descend(
    loss: Callable[[np.ndarray], tuple[float, np.ndarray]],
    start: np.ndarray,
    low: Any,
    high: Any,
    **options: float,
) -> np.ndarray | None:
    """Return the point reached, or None if `loss`, which gives value and gradient, had `Enough`."""
    # On matrices this small, BLAS's threads only wait for each other: ten times slower on busy cores.
    with _THREAD_POOLS.limit(limits=1, user_api="blas"), suppress(Enough):
        settings = {"maxcor": 30, **options}
        return minimize(
            loss, start, jac=True, method="L-BFGS-B", bounds=Bounds(low, high), options=settings
        ).x
    return None
