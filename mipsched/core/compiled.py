"""The decorators for compiled kernels, and what kernels share."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event, types
from numba.extending import intrinsic

from . import clock

F = TypeVar("F", bound=Callable[..., Any])

int64 = cast(Callable[[Any], int], np.int64)
"""Widens an argument in a kernel. Numba would compile the callee again for a literal or a narrower type."""


def _compiled(function: F, **options: Any) -> F:
    return cast(F, numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function))


def kernel(function: F) -> F:
    """Compile on first use, cache on disk, and run without the GIL."""
    return _compiled(function)


def leaf(function: F) -> F:
    """A kernel that allocates nothing. Without reference counts, passing arrays to it is free."""
    return _compiled(function, _nrt=False)


def inlined(function: F) -> F:
    """A leaf for inner loops. A call would copy every field of the named tuples that it takes."""
    return _compiled(function, _nrt=False, forceinline=True)


def summing(function: F) -> F:
    """A leaf that may add in any order, so that its sums are vectorised. Not for values that prove."""
    return _compiled(function, _nrt=False, fastmath={"reassoc"})


@inlined
def soft_min(old: float, new: float, width: float, inverse: float) -> tuple[float, float]:
    """Return the minimum, rounded off where the two are within `width`, and the share of `new` in it."""
    near = max(0.0, 1.0 - abs(old - new) * inverse)
    return min(old, new) - 0.25 * width * near * near, 1.0 - 0.5 * near if new < old else 0.5 * near


@intrinsic
def _atomic_first(_context: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 1)

    return types.uint8(flag), generate


@leaf
def stopped(flag: np.ndarray) -> bool:
    """Read a `Budget.flag`. A plain read would be hoisted out of the loop that polls it."""
    return bool(_atomic_first(flag) != 0)


def random_state(seed: int, stream: int = 0) -> np.ndarray:
    """Return the state for `below` and `uniform`. Each thread takes its own stream."""
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)


@leaf
def _splitmix(state: np.ndarray) -> np.uint64:
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@leaf
def below(state: np.ndarray, limit: int) -> int:
    """Draw an integer from 0 to `limit - 1`, for a limit under 2**32."""
    return int(np.int64(((_splitmix(state) >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32)))


@leaf
def uniform(state: np.ndarray) -> float:
    """Draw from the interval (0, 1]."""
    return float(np.int64(_splitmix(state) >> np.uint64(11)) + 1) * 2.0**-53


class _PauseTheClock(event.Listener):
    def on_start(self, _event: Any) -> None:
        clock.begin_compilation()

    def on_end(self, _event: Any) -> None:
        clock.end_compilation()


event.register("numba:compile", _PauseTheClock())
