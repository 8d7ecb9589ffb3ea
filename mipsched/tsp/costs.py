"""A user's matrix as exact whole numbers."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..core.budget import Budget
from ..core.errors import InputError

_MOST_DECIMALS = 6
_LONGEST_TOUR = 2**60


@dataclass(frozen=True)
class Costs:
    """`whole` is the user's matrix times `scale`, and 0 where an arc is not `allowed`."""

    whole: np.ndarray
    allowed: np.ndarray
    scale: int = 1

    @classmethod
    def of(cls, matrix: Any) -> "Costs":
        values = _square(matrix)
        n = len(values)
        allowed = ~np.eye(n, dtype=bool) & (values != math.inf)
        values = np.where(allowed, values, 0)
        if values.dtype.kind == "O":
            values = values.astype(float if any(type(v) is not int for v in values.flat) else object)
        if values.dtype.kind == "f":
            _reject(values, ~np.isfinite(values), "is no cost. Only +inf has a meaning: it forbids the arc")
        scale = _scale(values) if values.dtype.kind == "f" else 1
        limit = _LONGEST_TOUR // (n * scale)
        _reject(values, (values > limit) | (values < -limit), "is too large: a tour could overflow 64 bits")
        # A lone node's tour is its loop, which is free.
        return cls(
            (np.rint(values * scale) if scale > 1 else values).astype(np.int64), allowed | (n == 1), scale
        )

    def length(self, tour: list[int]) -> int | None:
        """Return the whole length of a closed tour, or None if it takes a forbidden arc."""
        if sorted(tour) != list(range(len(self.whole))):
            raise InputError(f"a tour must visit each of the nodes 0 to {len(self.whole) - 1} once")
        arcs = tour, tour[1:] + tour[:1]
        return int(self.whole[arcs].sum()) if self.allowed[arcs].all() else None

    def unscaled(self, value: float | Fraction) -> float:
        """Return a whole cost in the user's units; as an `int` where it is one."""
        if value == math.inf:
            return math.inf
        exact = Fraction(value) / self.scale
        return math.floor(exact) if exact.denominator == 1 or abs(exact) >= 2**52 else float(exact)


def budget_for(budget: Budget | None, time_limit: float | None) -> Budget:
    """Return a budget that ends with `budget` or after `time_limit` seconds, whichever comes first."""
    return Budget(math.inf if time_limit is None else Budget.from_limit(time_limit).seconds, budget)


def _square(matrix: Any) -> np.ndarray:
    try:
        values = np.asarray(matrix)
    except ValueError:
        raise InputError("the matrix must be square, but its rows differ in length") from None
    if values.ndim != 2 or values.shape[0] != values.shape[1] or not values.size:
        raise InputError(f"the matrix must be square and not empty, but its shape is {values.shape}")
    if values.dtype.kind == "f" and not isinstance(matrix, np.ndarray) and (abs(values) >= 2**53).any():
        values = np.array(matrix, object)  # an `inf` must not turn long integers into floats
    numeric = values.dtype.kind in "biuf" or all(isinstance(v, int | float | np.number) for v in values.flat)
    if not numeric or values.dtype.kind == "c":
        raise InputError("the matrix must hold real numbers only. Write a forbidden arc as inf")
    return values.astype(float) if values.dtype.kind == "f" else values


def _scale(values: np.ndarray) -> int:
    for decimals in range(_MOST_DECIMALS + 1):
        scale = 10**decimals
        inexact = np.rint(values * scale) / scale != values
        if not inexact.any():
            if decimals:
                _reject(values, abs(values) * scale > 2**53, "is too large to stand beside fractional costs")
            return scale
    _reject(values, inexact, f"has more than {_MOST_DECIMALS} decimals. Round the matrix first")
    raise AssertionError("unreachable")


def _reject(values: np.ndarray, faulty: np.ndarray, cause: str) -> None:
    if faulty.any():
        row, column = np.argwhere(faulty)[0]
        raise InputError(f"matrix[{row}][{column}]: {values[row, column]} {cause}")
