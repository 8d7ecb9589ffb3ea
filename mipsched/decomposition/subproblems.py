"""Minimises any cost over one block: by a recursion where it is a knapsack, and otherwise by HiGHS."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, TypeVar

import numpy as np

from ..core.budget import Budget
from ..core.portfolio import in_parallel
from ..mip import highs, trust
from ..mip.matrix import DualBound, Matrix, Rows
from ..mip.scaling import Scaling

V = TypeVar("V")

_COST_BITS, _MOST_GAIN_BITS = 20, 10
"""Costs are scaled to this size, where absolute tolerances are nothing, but noise is not scaled up far."""
_TOLERANCE = 2e-6
"""By which HiGHS may prune a point that is cheaper than its incumbent."""
_NOISE = 1e-11
"""As in `DualBound`: along a ray, a cost this small beside the others counts as zero."""
_EXACT = {"threads": 1, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-8, **highs.MANY_SOLVES}
_LP = {"threads": 1, "presolve": "off", "dual_feasibility_tolerance": 1e-9}


@dataclass(frozen=True)
class SubproblemParams:
    most_cells: int = 20_000_000
    """Of a knapsack's table. Past that, some hundredths of a second, a MIP solver is as quick."""
    cells_worth_a_thread: int = 200_000
    """Smaller knapsacks take less time than handing them over."""


class Least(NamedTuple):
    """What is known of a block under some cost."""

    bound: float
    """Proven. It is infinite if the block has no point."""
    point: np.ndarray | None = None
    ray: np.ndarray | None = None


def common_step(numbers: np.ndarray) -> float | None:
    """Return the largest number of which all are whole multiples, if they have up to six decimals."""
    sizes = np.unique(abs(numbers[numbers != 0]))
    millionths = np.round(sizes * 1e6)
    if (sizes == sizes.round()).all():
        return float(math.gcd(*map(int, sizes)) or 1)
    if (abs(millionths - sizes * 1e6) > 1e-15 * millionths).any() or sizes[-1] > 1e6:
        return None
    return float(Fraction(math.gcd(*map(int, millionths)), 10**6))


def on_all_cores(works: Sequence[Callable[[], V]], threads: int, budget: Budget) -> list[V]:
    """Return what each of `works` gives."""
    if min(threads, len(works)) <= 1:
        return [work() for work in works]
    waiting, found = list(enumerate(works))[::-1], dict[int, V]()

    def take_turns() -> None:
        while True:
            try:
                number, work = waiting.pop()
            except IndexError:
                return
            found[number] = work()

    in_parallel(budget, *[take_turns] * min(threads, len(works)))
    return [found[number] for number in range(len(works))]


class _Knapsack(NamedTuple):
    weight: np.ndarray
    least: float
    most: float
    other_rows: Rows | None
    """The recursion leaves them out. Often they are implied, as `x <= y` is."""

    @classmethod
    def of(cls, block: Matrix) -> "_Knapsack | None":
        rows = block.rows
        if not block.integer.all() or not len(rows):
            return None
        row = int(np.argmax(abs(rows.coefficients).sum(axis=1)))
        weight, least, most = rows.coefficients[[row]].toarray()[0], rows.lower[row], rows.upper[row]
        if not weight.all() or (step := common_step(weight)) is None or abs(weight).max() > 2**40 * step:
            return None
        if most == math.inf:
            weight, least, most = -weight, -most, -least
        others = rows[np.arange(len(rows)) != row] if len(rows) > 1 else None
        least, most = float(np.ceil(least / step - 1e-9)), float(np.floor(most / step + 1e-9))
        return cls(np.round(weight / step).astype(np.int64), least, most, others)


class BlockSolver:
    """Safe to share between threads."""

    params = SubproblemParams()

    def __init__(self, block: Matrix) -> None:
        self._block, self._knapsack = block, _Knapsack.of(block)
        self._scaling = Scaling.of(replace(block, cost=0 * block.cost))
        self._rows = self._scaling.rows(block.rows)
        self.doubt = trust.doubt("highs", trust.magnitudes(block, block.rows)._replace(objective=0))
        """Why HiGHS's bound is no proof for this block, which then gives that of its LP."""
        self.is_quick = False
        if self._knapsack:
            from . import knapsack  # it loads the compiler

            self._recursion, weight = knapsack, self._knapsack.weight
            none = np.zeros(0)
            knapsack.cheapest_packing(weight[:0], 0.0, 0.0, none, none, none, 0)  # before any clock starts
            cells = len(weight) * (abs(self._knapsack.most) + abs(weight).max())
            self.is_quick = not self._knapsack.other_rows and cells < self.params.cells_worth_a_thread

    def least(self, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray, budget: Budget) -> Least:
        """Minimise `cost` within these bounds. A search that the budget ends gives its bound."""
        if self._knapsack and (found := self._by_recursion(self._knapsack, cost, lower, upper)):
            return found
        block = replace(self._block, cost=cost, offset=0.0, lower=lower, upper=upper)
        if (lower == upper).all():
            return Least(math.inf) if block.rows.violated_by(lower).any() else Least(cost @ lower, lower)
        if (ray := self._ray(block, budget)) is None:
            return self._by_highs(block, budget)
        found = self._by_highs(replace(block, cost=0 * cost), budget)
        return found if found.bound == math.inf else Least(-math.inf, found.point, ray)

    def _by_recursion(
        self, row: _Knapsack, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray
    ) -> Least | None:
        recursion = self._recursion
        ending, x = recursion.cheapest_packing(*row[:3], cost, lower, upper, self.params.most_cells)
        if ending == recursion.INFEASIBLE:
            return Least(math.inf)
        if ending == recursion.TOO_LARGE or (row.other_rows and row.other_rows.violated_by(x).any()):
            return None
        return Least(cost @ x - 1e-14 * (abs(cost) @ (abs(x) + 1)), x)

    def _ray(self, block: Matrix, budget: Budget) -> np.ndarray | None:
        """A ray of the LP is one of the integer points' hull too (Meyer)."""
        up, down = np.isinf(block.upper), np.isinf(block.lower)
        if not ((up & (block.cost < 0)) | (down & (block.cost > 0))).any():
            return None
        rows, scale = block.rows, abs(block.cost).max()
        cone = Rows(
            rows.coefficients, *(np.where(np.isinf(side), side, 0) for side in (rows.lower, rows.upper))
        )
        directions = Matrix(
            block.cost * (2**_COST_BITS / scale), 0, -1.0 * down, 1.0 * up, 0 * block.integer, cone
        )
        lp = highs.loaded(directions, _LP)
        if highs.run_within(lp, budget) != "optimal" or (ray := highs.solution_of(lp)) is None:
            return None
        return ray if block.cost @ ray < -_NOISE * max(scale, 1) else None

    def _by_highs(self, block: Matrix, budget: Budget) -> Least:
        columns = self._scaling.columns
        size = abs(block.cost * columns).max(initial=0)
        unit = 2.0 ** min(_COST_BITS - math.frexp(size)[1], _MOST_GAIN_BITS)
        lower, upper = block.lower / columns, block.upper / columns
        scaled = Matrix(block.cost * columns * unit, 0, lower, upper, block.integer, self._rows)
        is_mip, bound, point = block.integer.any(), -math.inf, None
        if is_mip:
            solver = highs.loaded(scaled, _EXACT)
            ending, point = highs.run_within(solver, budget), highs.solution_of(solver)
            if not self.doubt and ending == "infeasible":
                return Least(math.inf)
            if not self.doubt and (
                ending == "optimal" or (ending == "stopped" and solver.getInfo().mip_node_count > 0)
            ):
                bound = solver.getInfo().mip_dual_bound
                bound -= _TOLERANCE + 1e-12 * abs(bound)
        if not math.isfinite(bound):
            bound, optimum = verified_lp(scaled, budget)
            point = point if is_mip else optimum
        return Least(bound / unit, None if point is None else _cleaned(block, point * columns, budget))


def verified_lp(matrix: Matrix, budget: Budget) -> tuple[float, np.ndarray | None]:
    """Return what an LP's duals or its ray prove, and its optimum if that was found."""
    lp, dual = highs.loaded(matrix.relaxed(), _LP), DualBound(matrix)
    ending = highs.run_within(lp, budget)
    if ending == "infeasible" and dual.refutes(highs.dual_ray(lp), matrix.lower, matrix.upper):
        return math.inf, None
    solution = lp.getSolution()
    duals = np.nan_to_num(solution.row_dual) if solution.dual_valid else np.zeros(len(matrix.rows))
    return dual.at(duals, matrix.lower, matrix.upper)[0], highs.solution_of(lp)


def _cleaned(block: Matrix, x: np.ndarray, budget: Budget) -> np.ndarray | None:
    """A binary at 0.999999 times a big M makes a point that the block does not have."""
    whole = np.where(block.integer, x.round(), np.where(abs(x) < 1e-11, 0, x))
    if abs(whole - x).max(initial=0) < 1e-11 and not block.rows.violated_by(whole).any():
        return whole
    return highs.completed(block, np.where(block.integer, whole, np.nan), budget)[1]
