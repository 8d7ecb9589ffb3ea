"""The exact solver: a good tour, the LP's reduced costs to drop arcs, then the MIP on what is left."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from ..core.budget import Budget
from ..core.supervisor import supervise
from .assignment import Assignment, assignment_bound, cycles_of
from .costs import budget_for
from .model import ArcModel, Status
from .relaxation import Relaxation
from .tours import tour_from

_COST_BITS = 28
_HIGHS_OPTIONS = {
    "mip_rel_gap": 0.0,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 2,
}


@dataclass(frozen=True)
class Solution:
    """`assignment <= lp <= bound <= length`. The bounds are `inf` once it is proved that no tour exists."""

    assignment: float
    lp: float
    bound: float
    length: float | None
    tour: list[int] | None
    """From node 0. The way back to node 0 counts in the length."""

    @property
    def optimal(self) -> bool:
        return self.bound == self.length


def solve(
    matrix: Any,
    *,
    budget: Budget | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[Solution], object] | None = None,
) -> Solution:
    """Return a shortest tour, or the best tour and bounds when time is up. `progress` sees each advance."""
    budget = budget_for(budget, time_limit)
    solver = _Solver(assignment_bound(matrix), budget, seed, progress)
    supervise(solver.work, budget)
    solver.progress = None
    return solver.solution()


class _Solver:
    """Lengths and bounds are kept as whole excesses over the assignment bound."""

    def __init__(
        self, assignment: Assignment, budget: Budget, seed: int, progress: Callable[[Solution], object] | None
    ) -> None:
        self.assignment, self.budget, self.seed, self.progress = assignment, budget, seed, progress
        self.relaxation = Relaxation(assignment)
        self.best: tuple[float, list[int] | None] = math.inf, None
        self.proved: float = 0

    @property
    def bound(self) -> float:
        excess = self.relaxation.excess
        return min(self.best[0], max(self.proved, math.ceil(excess) if excess < math.inf else excess))

    @property
    def over(self) -> bool:
        return self.bound >= self.best[0] or self.budget.expired

    def solution(self) -> Solution:
        unscaled, base = self.assignment.costs.unscaled, self.assignment.whole_value
        lp, bound, (excess, tour) = self.relaxation.value, self.bound, self.best
        length = None if tour is None else unscaled(base + excess)
        return Solution(unscaled(base), unscaled(lp), unscaled(base + bound), length, tour)

    def work(self) -> None:
        if not self.assignment.successors:
            return
        n = len(self.assignment.successors)
        self._search_from(self.assignment.successors, 10 * n, self.budget.part(self.budget.remaining / 4))
        if not self.over:
            self.relaxation.solve(self.budget, self._report)
        if not self.over:
            rounded = assignment_bound(np.rint(-1000 * self.relaxation.x)).successors
            self._search_from(rounded, 200 * n, self.budget.part(self.budget.remaining / 2))
        subtours, excluded = list(self.relaxation.binding), list[list[int]]()
        while not self.over and self._round(subtours, excluded):
            self._report()

    def _report(self) -> None:
        if progress := self.progress:
            progress(self.solution())

    def _search_from(self, successors: list[int], kicks: int, budget: Budget) -> None:
        self._offer(tour_from(self.assignment, successors, budget, self.seed, kicks))

    def _offer(self, tour: list[int]) -> None:
        length = self.assignment.costs.length(tour)
        if length is not None and length - self.assignment.whole_value < self.best[0]:
            self.best = length - self.assignment.whole_value, tour
            self._report()

    def _round(self, subtours: list[list[int]], excluded: list[list[int]]) -> bool:
        """Look for an assignment cheaper than the best tour, and cut off all that turn up."""
        relaxation, ceiling = self.relaxation, self.best[0]
        slack = (ceiling - 1 - relaxation.excess) + 1e-12 * ceiling
        usable = relaxation.allowed & (relaxation.reduced <= slack) & (relaxation.weights < ceiling)
        if not (usable.any(axis=0).all() and usable.any(axis=1).all()):
            self.proved = ceiling
            return False
        # Costs too long for HiGHS are rounded down. Tours that this flatters are excluded one by one.
        unit = int(np.gcd.reduce(relaxation.weights[usable])) or 1
        unit <<= max(0, (int(relaxation.weights[usable].max()) // unit).bit_length() - _COST_BITS)
        model = self._model(usable, unit, subtours, excluded)
        if ceiling < math.inf:
            model.highs.setOptionValue("objective_bound", (ceiling - 1) // unit + 0.5)
        found = []

        def keep(event: Any) -> None:
            chosen = np.asarray(event.data_out.mip_solution) > 0.5
            found.append(model.heads[chosen].tolist())

        def prove(bound: float) -> None:
            if math.isfinite(bound):
                whole = math.ceil(bound - 1e-4 - 1e-11 * abs(bound))
                self.proved = max(self.proved, min(ceiling, whole * unit))

        def poll(event: Any) -> None:
            prove(event.data_out.mip_dual_bound)
            event.interrupt(self.budget.expired)

        model.highs.cbMipSolution.subscribe(keep)
        model.highs.cbMipInterrupt.subscribe(poll)
        status = model.run(clock_restarts=True)
        if status in (Status.kInfeasible, Status.kObjectiveBound):
            self.proved = ceiling
        elif status == Status.kOptimal:
            prove(model.highs.getInfo().mip_dual_bound)
            found.append(model.arc_values().argmax(axis=1).tolist())
        for successors in map(list, dict.fromkeys(map(tuple, found))):
            self._search_from(successors, 5 * model.n, self.budget)
            if len(cycles := cycles_of(successors)) > 1:
                subtours += cycles
            else:
                self._offer(cycles[0])
                excluded.append(successors)
        return status == Status.kOptimal

    def _model(
        self, usable: np.ndarray, unit: int, subtours: list[list[int]], excluded: list[list[int]]
    ) -> ArcModel:
        model = ArcModel(self.relaxation.weights // unit, self.budget)
        model.add_arcs(usable)
        model.add_subtours(subtours)
        for successors in excluded:
            model.at_most(np.array(successors)[model.tails] == model.heads, model.n - 1)
        count = len(model.tails)
        integer = np.full(count, int(highspy.HighsVarType.kInteger), np.uint8)
        model.highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), integer)
        for name, value in _HIGHS_OPTIONS.items():
            model.highs.setOptionValue(name, value)
        return model
