"""Column generation with a Lagrangian bound at every iteration.

The duals are stabilised twice: the master keeps them in a box around the best so far, and pricing
sees them smoothed toward that centre (Wentges), by a weight that follows the subgradient (Pessoa,
Sadykov, Uchoa and Vanderbeck).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..core.budget import Budget
from ..mip.matrix import DualBound, Matrix, Rows
from ..mip.tree import Relaxed, reaches
from .effort import Effort
from .master import Master, Solved
from .pricing import Column, Pricing

Separator = Callable[[np.ndarray, str], Rows]
"""Gives those of a formulation's `cuts` or `lazy_cuts` that a point breaks."""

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
    widest_before_phase_one: float = 4.0
    """The same, where a solver prices, so that a phase 1 can decide it at little cost."""


class Priced(NamedTuple):
    """The Lagrangian relaxation at some duals."""

    bound: float
    columns: list[Column]
    reduced: np.ndarray
    point: np.ndarray
    """The cheapest column of each block, together. One that stands for several counts as often."""


class ColumnGeneration:
    """The Dantzig-Wolfe relaxation of a model whose rows all link, as a `tree.Relaxation`.

    `cost` is about the optimum's size, and `guess` gives first duals. Rows that are `held_back`, and
    bounds that the pricing does not keep, enter the master once broken.
    """

    params = ColumnParams()

    def __init__(
        self,
        matrix: Matrix,
        pricing: Pricing,
        budget: Budget,
        cost: float | None,
        guess: Callable[[], np.ndarray],
        held_back: np.ndarray | None = None,
        separate: Separator | None = None,
        whole: bool = True,
    ) -> None:
        self._matrix, self.pricing, self.budget = matrix, pricing, budget
        self._guess, self._separate, self._whole = guess, separate, whole
        held_back = np.zeros(len(matrix.rows), bool) if held_back is None else held_back
        self._waiting = np.flatnonzero(held_back)
        self._origin = np.flatnonzero(~held_back)  # each master row's place in the model, or -1
        self._in_block = pricing.block_of >= 0
        self._typical = max(1.0, cost or abs(matrix.cost).max(initial=0))
        self.master = Master(matrix.with_only(~held_back), pricing.block_of, pricing.blocks, self._typical)
        self._bound_rows: dict[int, int] = {}
        self.centre = np.zeros(len(self._origin))
        """The best duals of the master's rows."""
        self._dual = self._dual_bound()
        self._added: set[bytes] = set()
        self.at_root = self.has_converged = False
        self.on_bound: Callable[[float], object] = lambda bound: None
        self.effort = Effort()
        self.rounds: list[tuple[int, float]] = []
        """At the root, the number of cuts added and the master's value, each time that it converged."""

    @property
    def duals(self) -> np.ndarray:
        """The best duals found, for each of the model's rows."""
        return self._by_model_row(self.centre)

    def begin_root(self, on_bound: Callable[[float], object] = lambda bound: None) -> None:
        """Make the next `solve` the root's: it separates cuts, reports bounds, and gives pricing a slack."""
        self.at_root, self.has_converged, self.on_bound, self.rounds = True, False, on_bound, []
        self.centre = np.append(self._guess(), np.zeros(len(self._matrix.rows) + 1))[self._origin]

    def solve(self, lower: np.ndarray, upper: np.ndarray, cutoff: float, *, cuts: bool = True) -> Relaxed:
        """Generate columns, then rows, until neither is left or the bound reaches `cutoff`."""
        bound, x, added = -math.inf, None, 0
        while not self.budget.expired:
            self.enter(lower, upper)
            found, x = self._generate(lower, upper, cutoff)
            bound = max(bound, found)
            if x is None:
                break
            if self.at_root:
                self.rounds.append((added, self._matrix.value(x)))
            if not (added := self._add_broken_rows(x, lower, upper, cuts)):
                break
        if self.at_root:
            is_solved = x is not None and not added and self.rounds[-1][1] - bound <= 1e-6 * (1 + abs(bound))
            self.has_converged = bool(is_solved or reaches(bound, cutoff, self._whole))
        self.at_root = False
        return Relaxed(bound, x)

    def estimate(self, lower: np.ndarray, upper: np.ndarray, cutoff: float) -> float:
        """Return the value of the master with the columns at hand, which the box keeps finite."""
        self.enter(lower, upper)
        solved = self._solve_master()
        return solved.value if solved else math.inf

    def enter(self, lower: np.ndarray, upper: np.ndarray) -> None:
        """Hold the master and the pricing to a node's bounds."""
        master, pricing, before = self.master, self.pricing, self.pricing.counts
        kept = pricing.enter(lower, upper)
        master.set_counts(pricing.counts)
        # A block that has parted from its twins starts with those of their columns that suit it.
        for block in np.flatnonzero((before == 0) & (pricing.counts > 0)).tolist():
            moved = pricing.moved_to(block, [column for column, _ in master.in_use()])
            master.add_columns(list(compress(moved, master.fitting(moved, *kept))))
        master.restrict(*kept)
        if self._bound_rows:
            columns, rows = (np.array(list(each)) for each in (self._bound_rows, self._bound_rows.values()))
            master.set_sides(rows, lower[columns], upper[columns])

    def lagrangian(
        self,
        duals: np.ndarray,
        lower: np.ndarray,
        upper: np.ndarray,
        slack: float = math.inf,
        dual: DualBound | None = None,
    ) -> Priced:
        """Return the Lagrangian bound at these duals. A block counts with its bound, not its best column."""
        dual = dual or self._dual
        reduced = dual.reduced_costs(duals)
        self.effort.iterations += 1
        with self.effort.in_subproblems():
            answers = self.pricing.price(self._by_model_row(duals), reduced, slack, self.budget, self.at_root)
        point, columns, shortfall = np.zeros(len(reduced)), [], 0.0
        if any(answer.least == math.inf for answer in answers):
            return Priced(math.inf, [], reduced, point)
        for count, (found, least) in zip(self.pricing.counts[self.pricing.counts > 0], answers, strict=True):
            cheapest = 0.0
            if found and not found[0].is_ray:
                point[found[0].variables] = count * found[0].values
                cheapest = reduced[found[0].variables] @ found[0].values
            shortfall += 0 if least is None else count * (cheapest - least)
            columns += found
        low, high = (np.where(self._in_block, point, each) for each in (lower, upper))
        return Priced(dual.at(duals, low, high)[0] - shortfall, columns, reduced, point)

    def add_columns(self, columns: list[Column]) -> int:
        """Add those that are new, and return their number."""
        with self.effort.in_master():
            self.effort.columns += (added := self.master.add_columns(columns))
        return added

    def _solve_master(self) -> Solved | None:
        with self.effort.in_master():
            return self.master.solve(self.budget)

    def _generate(self, lower: np.ndarray, upper: np.ndarray, cutoff: float) -> Relaxed:
        master, params, is_exact = self.master, self.params, self.pricing.keeps_bounds
        centre = self._dual.admissible(self.centre)
        best = self.lagrangian(centre, lower, upper)
        bound, smoothing = best.bound, params.first_smoothing
        self.add_columns(best.columns)
        gap = min(cutoff - bound, self._typical) if bound < math.inf else 0
        width = np.full(len(centre), max(params.first_width * gap, 1.0))
        slack_told = -math.inf if is_exact else math.inf
        suspicious = (params.widest_before_phase_one if is_exact else params.widest) * self._typical
        while not self.budget.expired:
            self.centre = centre
            if self.at_root:
                self.on_bound(bound)
            if reaches(bound, cutoff, self._whole):
                break
            if self.at_root and cutoff - bound < 0.7 * slack_told:
                # The slack belongs to the centre, so the hook sees that once more, whenever it has shrunk.
                slack_told = cutoff - bound
                self.lagrangian(centre, lower, upper, slack_told + params.precision * cutoff + 1)
            master.set_box(centre, width)
            if (solved := self._solve_master()) is None:
                # Another node's duals may let a variable or a ray pay without end anywhere in their box.
                width *= params.widening
                if not (is_exact and width.size) or width.max() > params.widest * suspicious:
                    break
                continue
            master.shed_columns()
            converged = self._is_close(solved.value, bound, cutoff)
            if not converged:
                duals = self._dual.admissible(smoothing * centre + (1 - smoothing) * solved.duals)
                priced = self.lagrangian(duals, lower, upper)
                added = self.add_columns(_improving(priced.columns, solved, self._dual))
                converged = not added and smoothing == 0 and not self.budget.expired
                smoothing = self._next_smoothing(smoothing, priced, solved.duals - centre) if added else 0
                if priced.bound > bound:
                    centre, bound = duals, priced.bound
            if converged and not solved.at_edge.any():
                self.centre = centre
                return Relaxed(bound, self.pricing.spread(master.in_use(), master.own_point()))
            if converged:
                width[solved.at_edge] *= params.widening
                if width.max() > suspicious:
                    suspicious *= params.widest
                    if (
                        self._fails_phase_one(lower, upper)
                        if is_exact
                        else self._is_infeasible_along(solved.duals, lower, upper)
                    ):
                        return Relaxed(math.inf, None)
                    if width.max() > _DEARER_THAN_ANY_SCHEDULE:
                        break
        return Relaxed(bound, None)

    def _is_close(self, value: float, bound: float, cutoff: float) -> bool:
        enough, worth_finding = self.params.precision * abs(value) + 1e-6, cutoff - self._whole
        if not self.at_root and value < worth_finding < math.inf:
            enough += self.params.tailing_off * (cutoff - value)
        elif value >= worth_finding:
            enough = min(enough, 0.25)  # the last unit decides whether the node is done
        return value - bound <= enough

    def _next_smoothing(self, smoothing: float, priced: Priced, direction: np.ndarray) -> float:
        """Smooth less if the bound still rises toward the master's duals, and more if it falls."""
        rows, params = self.master.rows, self.params
        activity = rows.coefficients @ priced.point
        if (np.clip(activity, rows.lower, rows.upper) - activity) @ direction > 0:
            return max(0.0, smoothing - params.smoothing_step)
        return min(params.most_smoothing, smoothing + (1 - smoothing) * 2 * params.smoothing_step)

    def _is_infeasible_along(self, ray: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> bool:
        """Whether the bound passes any schedule's cost far enough along the duals."""
        far = self._dual.admissible(ray * (2**20 * _DEARER_THAN_ANY_SCHEDULE / abs(ray).max()))
        return self.lagrangian(far, lower, upper).bound > _DEARER_THAN_ANY_SCHEDULE

    def _fails_phase_one(self, lower: np.ndarray, upper: np.ndarray) -> bool:
        """Whether the model without costs has a positive bound, which proves it infeasible (Farkas)."""
        free = DualBound(replace(self._matrix, cost=0 * self._matrix.cost, offset=0, rows=self.master.rows))
        with self.master.without_costs() as penalty:
            while (solved := self._solve_master()) and solved.at_edge.any():
                priced = self.lagrangian(free.admissible(solved.duals), lower, upper, dual=free)
                if priced.bound > 1e-7 * penalty:
                    return True
                if not self.add_columns(_improving(priced.columns, solved, free)):
                    break
        return False

    def _add_broken_rows(self, x: np.ndarray, lower: np.ndarray, upper: np.ndarray, cuts: bool) -> int:
        matrix = self._matrix
        outside = np.flatnonzero(self._in_block & ((x < lower - 1e-6) | (x > upper + 1e-6))).tolist()
        if not self.pricing.keeps_bounds and (
            new := [each for each in outside if each not in self._bound_rows]
        ):
            self._bound_rows |= {column: len(self.master.rows) + k for k, column in enumerate(new)}
            return self._add(Rows(sparse.eye_array(len(x), format="csr")[new], lower[new], upper[new]))
        if self._waiting.size and (broken := matrix.rows[self._waiting].violated_by(x)).any():
            entering, self._waiting = self._waiting[broken], self._waiting[~broken]
            return self._add(matrix.rows[entering], entering)
        rounded = np.where(matrix.integer, x.round(), x)
        if self._separate and abs(x - rounded).max(initial=0) <= 1e-6 and not self.at_root:
            rows = self._separate(rounded, "lazy_cuts")
        elif self._separate and self.at_root and cuts:
            rows = self._separate(x, "cuts")
        else:
            return 0
        key = rows.coefficients.indices.tobytes() + rows.lower.tobytes() + rows.upper.tobytes()
        if not len(rows) or key in self._added:
            return 0
        self._added.add(key)
        self.effort.cuts += len(rows)
        return self._add(rows)

    def _add(self, rows: Rows, origin: np.ndarray | int = -1) -> int:
        self.master.add_rows(rows)
        self._origin = np.append(self._origin, np.broadcast_to(origin, len(rows)))
        self.centre = np.append(self.centre, np.zeros(len(rows)))
        self._dual = self._dual_bound()
        return len(rows)

    def _dual_bound(self) -> DualBound:
        return DualBound(replace(self._matrix, rows=self.master.rows))

    def _by_model_row(self, duals: np.ndarray) -> np.ndarray:
        by_row = np.zeros(len(self._matrix.rows) + 1)
        by_row[self._origin] = duals
        return by_row[:-1]


def _improving(columns: list[Column], solved: Solved, dual: DualBound) -> list[Column]:
    reduced, least = dual.reduced_costs(solved.duals), 1e-13 * abs(solved.value) + 1e-7
    return [
        each
        for each in columns
        if reduced[each.variables] @ each.values
        < (0 if each.is_ray else solved.convexity_duals[each.block]) - least
    ]
