"""Bound propagation over the rows that hold only bounded integer variables."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from .matrix import Matrix

_TOLERANCE = 1e-6
_EXACT_UP_TO = 1e6
"""Rows with larger coefficients are left out, so that rounding stays far below the tolerance."""


class Propagator:
    """Keeps each row as `a @ x <= side`, an equation being two."""

    def __init__(self, matrix: Matrix) -> None:
        usable = matrix.integer & (abs(matrix.lower) <= _EXACT_UP_TO) & (abs(matrix.upper) <= _EXACT_UP_TO)
        size = abs(matrix.rows.coefficients)
        rows = matrix.rows[(size @ ~usable == 0) & (size @ usable <= _EXACT_UP_TO)]
        sides = np.concatenate([rows.upper, -rows.lower])
        both = sparse.vstack([rows.coefficients, -rows.coefficients], format="csr")[
            np.isfinite(sides)
        ].tocoo()
        self._row, self._column, self._value = both.row, both.col, both.data
        self._sides = sides[np.isfinite(sides)]

    def tighten(self, lower: np.ndarray, upper: np.ndarray) -> bool:
        """Narrow the bounds in place, and say whether any point is left between them."""
        row, column, value = self._row, self._column, self._value
        while True:
            low, high = lower[column], upper[column]
            least = np.bincount(row, value * np.where(value > 0, low, high), len(self._sides))
            slack = self._sides - least + _TOLERANCE
            if (slack < 0).any() or (lower > upper).any():
                return False
            (tight,) = np.nonzero(abs(value) * (high - low) > slack[row])
            if not tight.size:
                return True
            room, rising = np.floor(slack[row[tight]] / abs(value[tight])), value[tight] > 0
            np.minimum.at(upper, column[tight[rising]], (low[tight] + room)[rising])
            np.maximum.at(lower, column[tight[~rising]], (high[tight] - room)[~rising])


def with_implied_bounds(matrix: Matrix) -> Matrix:
    """Return the model with a finite bound for each open-ended integer variable that a row limits."""
    rows, lower, upper = matrix.rows, matrix.lower.copy(), matrix.upper.copy()
    sides = np.concatenate([rows.upper, -rows.lower])
    entries = sparse.vstack([rows.coefficients, -rows.coefficients], format="coo")
    kept = np.isfinite(sides)[entries.row] & (entries.data != 0)
    row, column, value = entries.row[kept], entries.col[kept], entries.data[kept]
    while True:
        near, far = (np.where(value > 0, a[column], b[column]) for a, b in ((lower, upper), (upper, lower)))
        slack = sides[row] - np.bincount(row, value * near, len(sides))[row]
        room = np.floor(slack / abs(value) * (1 + 1e-9) + _TOLERANCE)
        (limited,) = np.nonzero(matrix.integer[column] & np.isinf(far) & (abs(room) < _EXACT_UP_TO))
        if not limited.size:
            return replace(matrix, lower=lower, upper=upper)
        rising = value[limited] > 0
        np.minimum.at(upper, column[limited[rising]], (near[limited] + room[limited])[rising])
        np.maximum.at(lower, column[limited[~rising]], (near[limited] - room[limited])[~rising])
