"""Bound propagation over the rows that hold only bounded integer variables."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from .matrix import Matrix, Rows

_TOLERANCE = 1e-6
_EXACT_UP_TO = 1e6
"""Rows with larger coefficients are left out, so that rounding stays far below the tolerance."""


class Propagator:
    """Keeps each row as `a @ x <= side`, an equation being two."""

    def __init__(self, matrix: Matrix) -> None:
        usable = matrix.integer & (abs(matrix.lower) <= _EXACT_UP_TO) & (abs(matrix.upper) <= _EXACT_UP_TO)
        size = abs(matrix.rows.coefficients)
        rows = matrix.rows[(size @ ~usable == 0) & (size @ usable <= _EXACT_UP_TO)]
        self._sides, self._row, self._column, self._value = _at_most(rows)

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
    lower, upper = matrix.lower.copy(), matrix.upper.copy()
    sides, row, column, value = _at_most(matrix.rows)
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


def with_smaller_big_ms(matrix: Matrix, known: Rows, passes: int = 8) -> Matrix:
    """Cut each binary's coefficient down to what still switches its row off (Savelsbergh).

    The variables get the bounds that the rows and those `known` imply. Rounding is not allowed for.
    """
    lower, upper, rows = matrix.lower.copy(), matrix.upper.copy(), matrix.rows
    sides, row, column, value = _at_most(rows + known)
    for _ in range(passes):
        near = np.where(value > 0, lower[column], upper[column])
        with np.errstate(invalid="ignore"):
            limit = near + (sides[row] - np.bincount(row, value * near, len(sides))[row]) / value
        caps, floors = np.isfinite(limit) & (value > 0), np.isfinite(limit) & (value < 0)
        limit = np.where(
            matrix.integer[column], np.sign(value) * np.floor(np.sign(value) * limit + _TOLERANCE), limit
        )
        np.minimum.at(upper, column[caps], np.maximum(limit, lower[column])[caps])
        np.maximum.at(lower, column[floors], np.minimum(limit, upper[column])[floors])
    is_one_sided = np.isinf(rows.lower) != np.isinf(rows.upper)
    sides, row, column, value = _at_most(rows[is_one_sided])
    excess = (
        np.bincount(row, value * np.where(value > 0, upper[column], lower[column]), len(sides)) - sides
    )[row]
    is_big = (
        matrix.integer[column]
        & (lower[column] == 0)
        & (upper[column] == 1)
        & (excess > 0)
        & (abs(value) > excess)
    )
    smaller = np.where(is_big, np.copysign(excess, value), value)
    sides = sides - np.bincount(row, (value - smaller) * (value > 0), len(sides))
    entries = sparse.csr_array((smaller, (row, column)), shape=(len(sides), len(lower)))
    changed = Rows(entries, np.full(len(sides), -np.inf), sides)
    return replace(matrix, lower=lower, upper=upper, rows=rows[~is_one_sided] + changed)


def _at_most(rows: Rows) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return each finite side as `a @ x <= side`: the sides, and each entry's row, column and value."""
    sides = np.concatenate([rows.upper, -rows.lower])
    both = sparse.vstack([rows.coefficients, -rows.coefficients], format="csr")[np.isfinite(sides)].tocoo()
    both.eliminate_zeros()
    return sides[np.isfinite(sides)], both.row, both.col, both.data
