"""Column generation with a Lagrangian bound at every iteration.

The duals are stabilised twice: the master keeps them in a box around the best so far, and pricing
sees them smoothed toward that centre (Wentges), by a weight that follows the subgradient (Pessoa,
Sadykov, Uchoa and Vanderbeck).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..core.budget import Budget
from ..core.run import whole_bound
from ..core.schedule import Schedule
from ..mip.matrix import DualBound, Rows
from ..mip.session import Session
from ..mip.tree import Relaxed
from .master import Column, Master, Solved
from .pricing import Pricing

_DEARER_THAN_ANY_SCHEDULE = 2.0**63


@dataclass(frozen=True)
class ColumnParams:
    """Widths are those of the box around the duals, as shares of the gap between bound and incumbent."""

    first_width: float = 0.05
    """Narrow enough to stop the first duals from swinging. It widens fast where it binds."""
    widening: float = 3.0
    """For the rows that the box held back when no column was left to add."""
    first_smoothing: float = 0.5
    smoothing_step: float = 0.1
    most_smoothing: float = 0.9
    """More would leave the master's duals no say."""
    tailing_off: float = 0.03
    """A node branches once its bound can rise by no more than this share of its gap."""
    precision: float = 1e-9
    """Relative to the objective: what the LP's duals can resolve."""
    widest: float = 1e3
    """Past this multiple of the cost, a box that still binds suggests that the node is infeasible."""


class _Priced(NamedTuple):
    bound: float
    columns: list[Column]
    reduced: np.ndarray
    point: np.ndarray
    """The cheapest column of each block, together."""


class ColumnGeneration:
    """The Dantzig-Wolfe relaxation of a session's model, as a `tree.Relaxation`.

    Held-back rows and the bounds of blocks' variables enter the master once broken.
    """

    params = ColumnParams()

    def __init__(self, session: Session, budget: Budget, start: Schedule | None, cost: float | None) -> None:
        self._session, self.budget, self._pricing = session, budget, Pricing(session)
        matrix, compiled = session.matrix, session.compiled
        held_back = np.zeros(len(matrix.rows), bool)
        held_back[: len(compiled.constraints)] = compiled.rows_in(session.formulation.held_back)
        self._waiting = np.flatnonzero(held_back)
        self._origin = np.flatnonzero(~held_back)  # each master row's place in the model, or -1
        self._in_block = self._pricing.block_of >= 0
        self._typical = max(1.0, cost or abs(matrix.cost).max(initial=0))
        self._master = Master(
            matrix.with_only(~held_back), self._pricing.block_of, len(self._pricing.names), self._typical
        )
        self._bound_rows: dict[int, int] = {}
        self._start, self._centre = start, np.zeros(len(self._origin))
        self._dual = self._dual_bound()
        self._added: set[bytes] = set()
        self.at_root = False
        self.on_bound: Callable[[float], object] = lambda bound: None
        self.iterations = 0
        self.rounds: list[tuple[int, float]] = []
        """At the root, the number of cuts added and the master's value, each time that it converged."""

    @property
    def columns(self) -> int:
        """How many the hook has added to the master."""
        return self._master.generated

    @property
    def duals(self) -> np.ndarray:
        """The best duals found, for each of the model's rows."""
        return self._by_model_row(self._centre)

    def begin_root(self, on_bound: Callable[[float], object] = lambda bound: None) -> None:
        """Make the next `solve` the root's: it separates cuts, reports bounds, and gives pricing a slack."""
        self.at_root, self.on_bound, self.rounds = True, on_bound, []
        guess = np.append(
            self._pricing.initial_duals(self._start), np.zeros(len(self._session.matrix.rows) + 1)
        )
        self._centre = guess[self._origin]

    def solve(self, lower: np.ndarray, upper: np.ndarray, cutoff: float, *, cuts: bool = True) -> Relaxed:
        """Generate columns, then rows, until neither is left or the bound reaches `cutoff`."""
        bound, x, added = -math.inf, None, 0
        while not self.budget.expired:
            self._enter(lower, upper)
            found, x = self._generate(lower, upper, cutoff)
            bound = max(bound, found)
            if x is None:
                break
            if self.at_root:
                self.rounds.append((added, self._session.matrix.value(x)))
            if not (added := self._add_broken_rows(x, lower, upper, cuts)):
                break
        self.at_root = False
        return Relaxed(bound, x)

    def estimate(self, lower: np.ndarray, upper: np.ndarray, cutoff: float) -> float:
        """Return the value of the master with the columns at hand, which the box keeps finite."""
        self._enter(lower, upper)
        solved = self._master.solve(self.budget)
        return solved.value if solved else math.inf

    def _enter(self, lower: np.ndarray, upper: np.ndarray) -> None:
        self._forbidden = self._in_block & (upper <= 0) & (self._session.matrix.lower >= 0)
        self._master.restrict(lower, upper, self._forbidden)
        if self._bound_rows:
            columns, rows = (np.array(list(each)) for each in (self._bound_rows, self._bound_rows.values()))
            self._master.set_sides(rows, lower[columns], upper[columns])

    def _generate(self, lower: np.ndarray, upper: np.ndarray, cutoff: float) -> Relaxed:
        master, params = self._master, self.params
        centre = self._dual.admissible(self._centre)
        best = self._price(centre, lower, upper, math.inf)
        bound, smoothing = best.bound, params.first_smoothing
        master.add_columns(best.columns)
        gap = min(cutoff - bound, self._typical)
        width = np.full(len(centre), max(params.first_width * gap, 1.0))
        slack_told, suspicious = math.inf, params.widest * self._typical
        while not self.budget.expired:
            self._centre = centre
            if self.at_root:
                self.on_bound(bound)
            if bound == math.inf or (bound > -math.inf and whole_bound(bound) >= cutoff):
                break
            if self.at_root and cutoff - bound < 0.7 * slack_told:
                # The slack belongs to the centre, so the hook sees that once more, whenever it has shrunk.
                slack_told = cutoff - bound
                self._price(centre, lower, upper, slack_told + params.precision * cutoff + 1)
            master.set_box(centre, width)
            if (solved := master.solve(self.budget)) is None:
                break
            master.shed_columns()
            converged = self._is_close(solved.value, bound, cutoff)
            if not converged:
                duals = self._dual.admissible(smoothing * centre + (1 - smoothing) * solved.duals)
                priced = self._price(duals, lower, upper, math.inf)
                added = master.add_columns(self._improving(priced.columns, solved))
                converged = not added and smoothing == 0
                smoothing = self._next_smoothing(smoothing, priced, solved.duals - centre) if added else 0
                if priced.bound > bound:
                    centre, bound = duals, priced.bound
            if converged and not solved.at_edge.any():
                self._centre = centre
                return Relaxed(bound, master.point())
            if converged:
                width[solved.at_edge] *= params.widening
                if width.max() > suspicious:
                    suspicious *= params.widest
                    if self._is_infeasible_along(solved.duals, lower, upper):
                        return Relaxed(math.inf, None)
                    if width.max() > _DEARER_THAN_ANY_SCHEDULE:
                        break
        return Relaxed(bound, None)

    def _is_close(self, value: float, bound: float, cutoff: float) -> bool:
        enough = self.params.precision * abs(value) + 1e-6
        if not self.at_root and value < cutoff - 1 < math.inf:
            enough += self.params.tailing_off * (cutoff - value)
        elif value >= cutoff - 1:
            enough = min(enough, 0.25)  # the last unit decides whether the node is done
        return value - bound <= enough

    def _price(self, duals: np.ndarray, lower: np.ndarray, upper: np.ndarray, slack: float) -> _Priced:
        """Return the Lagrangian bound at these duals: each block at its cheapest column."""
        self.iterations += 1
        reduced = self._dual.reduced_costs(duals)
        shown, by_row = np.where(self._forbidden, np.inf, reduced), self._by_model_row(duals)
        point, columns = np.zeros(len(reduced)), []
        for block in range(len(self._pricing.names)):
            if not (found := self._pricing.columns(block, by_row, shown, slack)):
                if self.at_root and (self._start or self._master.generated):
                    raise self._session.formulation.fault(
                        "price gave no column, though the block has some. It must always give the cheapest, "
                        "whatever the sign of its reduced cost"
                    )
                return _Priced(math.inf, [], reduced, point)
            point[found[0].variables] = found[0].values
            columns += found
        low, high = (np.where(self._in_block, point, each) for each in (lower, upper))
        return _Priced(self._dual.at(duals, low, high)[0], columns, reduced, point)

    def _improving(self, columns: list[Column], solved: Solved) -> list[Column]:
        reduced, least = self._dual.reduced_costs(solved.duals), 1e-13 * abs(solved.value) + 1e-7
        return [
            c for c in columns if reduced[c.variables] @ c.values < solved.convexity_duals[c.block] - least
        ]

    def _next_smoothing(self, smoothing: float, priced: _Priced, direction: np.ndarray) -> float:
        """Smooth less if the bound still rises toward the master's duals, and more if it falls."""
        rows, params = self._master.rows, self.params
        activity = rows.coefficients @ priced.point
        if (np.clip(activity, rows.lower, rows.upper) - activity) @ direction > 0:
            return max(0.0, smoothing - params.smoothing_step)
        return min(params.most_smoothing, smoothing + (1 - smoothing) * 2 * params.smoothing_step)

    def _is_infeasible_along(self, ray: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> bool:
        """Whether the bound passes any schedule's cost far enough along the duals."""
        far = self._dual.admissible(ray * (2**20 * _DEARER_THAN_ANY_SCHEDULE / abs(ray).max()))
        return self._price(far, lower, upper, math.inf).bound > _DEARER_THAN_ANY_SCHEDULE

    def _add_broken_rows(self, x: np.ndarray, lower: np.ndarray, upper: np.ndarray, cuts: bool) -> int:
        session = self._session
        outside = np.flatnonzero(self._in_block & ((x < lower - 1e-6) | (x > upper + 1e-6))).tolist()
        if new := [column for column in outside if column not in self._bound_rows]:
            self._bound_rows |= {column: len(self._master.rows) + k for k, column in enumerate(new)}
            return self._add(Rows(sparse.eye_array(len(x), format="csr")[new], lower[new], upper[new]))
        if (broken := session.matrix.rows[self._waiting].violated_by(x)).any():
            entering, self._waiting = self._waiting[broken], self._waiting[~broken]
            return self._add(session.matrix.rows[entering], entering)
        if abs(x - session.rounded(x)).max(initial=0) <= 1e-6 and not self.at_root:
            rows = session.cuts_at(session.rounded(x), "lazy_cuts")
        elif self.at_root and cuts:
            rows = session.cuts_at(x, "cuts")
        else:
            return 0
        key = rows.coefficients.indices.tobytes() + rows.lower.tobytes() + rows.upper.tobytes()
        if not len(rows) or key in self._added:
            return 0
        self._added.add(key)
        return self._add(rows)

    def _add(self, rows: Rows, origin: np.ndarray | int = -1) -> int:
        self._master.add_rows(rows)
        self._origin = np.append(self._origin, np.broadcast_to(origin, len(rows)))
        self._centre = np.append(self._centre, np.zeros(len(rows)))
        self._dual = self._dual_bound()
        return len(rows)

    def _dual_bound(self) -> DualBound:
        return DualBound(replace(self._session.matrix, rows=self._master.rows))

    def _by_model_row(self, duals: np.ndarray) -> np.ndarray:
        by_row = np.zeros(len(self._session.matrix.rows) + 1)
        by_row[self._origin] = duals
        return by_row[:-1]
