"""Benders decomposition of any structure, with a variable and a cut for each subproblem.

The root separates between the master's optimum and a point that follows it slowly (the in-out scheme of
Ben-Ameur and Neto, as Fischetti, Ljubić and Sinnl use it).
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import sparse

from ..core.budget import Budget
from ..core.errors import Refusal
from ..mip import highs, trust
from ..mip.engine import Request
from ..mip.matrix import DualBound, Matrix, Rows
from ..mip.scaling import Scaling, solve_scaled
from ..mip.tree import Incumbent, Tree, reaches
from ..mip.verified import VerifiedLP
from .benders_cuts import Cut, Subproblem
from .candidates import unfit_for_benders
from .effort import Effort
from .searches import RELATIVE_GAP, OnBound, Search, Setting
from .structure import Block, Structure
from .subproblems import on_all_cores


@dataclass(frozen=True)
class BendersParams:
    outer_share: float = 0.2
    """Of the master's optimum, in the point that is separated. 1 is Kelley's plain loop."""
    following: float = 0.5
    """How far the inner point moves toward the optimum in each round."""
    patience: int = 5
    """After so many rounds with no better bound, the optimum itself is separated."""
    round_share: float = 0.95
    """Of the time left. The rest makes solutions of what the solver has found by then."""
    points_a_round: int = 5
    """Of the solutions that the solver met, so many last ones are separated."""
    least_rounds: int = 8
    least_round_gain: float = 0.1
    """Of the gap. Past those rounds, a solver that gains less by starting again gives way to our own tree."""
    nonzeros_worth_a_thread: int = 2000
    """A smaller subproblem takes less time than handing it over."""


class Benders(Search):
    """The master's columns are its own variables, then the cost of each distinct subproblem."""

    params = BendersParams()

    def __init__(self, setting: Setting, structure: Structure) -> None:
        if (column := unfit_for_benders(structure)) is not None:
            name = setting.model.columns.names()[column]
            raise Refusal(
                f"Benders needs a binary master for integer subproblems, and {name} is not binary. "
                "Put every integer variable into the master, or use dantzig-wolfe"
            )
        self.setting, self._structure, self.effort, self.notes = setting, structure, Effort(), []
        self._own = np.flatnonzero(structure.column_block < 0)
        self._seen: set[bytes] = set()

    def root(self, budget: Budget, on_bound: Callable[[float], object]) -> bool:
        self._budget = budget
        with self.effort.in_subproblems():
            self._begin()
        if any(each.least == math.inf for each in self._subproblems):
            on_bound(math.inf)
            return True
        return self._cut_the_relaxation(on_bound)

    def close_gap(self, incumbent: Incumbent, budget: Budget, on_bound: OnBound) -> None:
        self._budget, self._incumbent = budget, incumbent
        self._start: np.ndarray | None = None
        self._least_seen = math.inf
        if not self._solve_by_rounds(on_bound) and not budget.expired:
            with self.effort.in_master():
                lp = VerifiedLP(self._master, budget, self._lazy_rows, self._cuts_at)
                Tree(self._master, lp, self, budget, on_bound, whole=self.setting.model.whole).search()

    def cutoff(self) -> float:
        """With `offer` and `settle`, this makes it the incumbent of a tree over the master."""
        return self._incumbent.cutoff()

    def offer(self, point: np.ndarray) -> None:
        self._lazy_rows(point)

    def settle(self, values: np.ndarray) -> bool:
        whole = np.full(len(self._structure.column_block), np.nan)
        whole[self._own] = values[: len(self._own)]
        return self._incumbent.settle(whole)

    def _begin(self) -> None:
        matrix, structure = self.setting.model.matrix, self._structure
        firsts = (structure.blocks[twins[0]] for twins in structure.twins)
        self._subproblems = [Subproblem(matrix, block, self._own, self._budget) for block in firsts]
        is_slow = [
            each.own.integer.any() or each.own.rows.coefficients.nnz > self.params.nonzeros_worth_a_thread
            for each in self._subproblems
        ]
        self._threads, count = min(self.setting.threads, int(sum(is_slow))), len(is_slow)
        own = Block(np.flatnonzero(structure.linking), self._own).of(matrix)
        own.rows.coefficients.resize((len(own.rows), len(self._own) + count))
        self._master = Matrix(
            np.append(own.cost, [float(len(twins)) for twins in structure.twins]),
            matrix.offset,
            np.append(own.lower, [each.least for each in self._subproblems]),
            np.append(own.upper, np.full(count, np.inf)),
            np.append(own.integer, np.zeros(count, bool)),
            own.rows,
        )

    def _cut_the_relaxation(self, on_bound: Callable[[float], object]) -> bool:
        params, size, plain = self.params, len(self._own), self._master
        lp, inner, best, idle = _MasterLP(plain), None, -math.inf, 0
        cuts: list[tuple[int, Cut]] = []
        is_seeded = is_finished = False
        while not self._budget.expired:
            with self.effort.in_master():
                bound, point = lp.solve(self._budget)
            idle = 0 if bound > best + 1e-9 * abs(bound) else idle + 1
            on_bound(best := max(best, bound))
            if point is None and (is_seeded or bound == math.inf):
                break
            if point is None:
                new, is_seeded = self._cuts_of_the_whole_lp(), True
            else:
                y = point[:size]
                if inner is None:
                    low, high = (
                        np.where(np.isinf(each[:size]), y, each[:size]) for each in (plain.lower, plain.upper)
                    )
                    inner = (low + high) / 2
                new = []
                if idle < params.patience:
                    inner += params.following * (y - inner)
                    between = np.append(
                        inner + params.outer_share * (y - inner), np.full(len(point) - size, -np.inf)
                    )
                    new = self._broken(self._separated(between), point)
                if not (new := new or self._broken(self._separated(point), point)):
                    is_finished = not self._budget.expired
                    break
            cuts += new
            lp.add(self._rows(new))
        # Cuts with slack would only slow the tree down. It finds them again if it needs them.
        kept = [(k, self._subproblems[k].tightened(cut)) for k, cut in cuts]
        if is_finished:
            kept = [each for each, binds in zip(kept, lp.binding[len(plain.rows) :], strict=True) if binds]
        self._master, self._seen = plain.with_rows(self._rows(kept)), set()
        self._root_bound = best
        return is_finished or best == math.inf

    def _cuts_of_the_whole_lp(self) -> list[tuple[int, Cut]]:
        """They bound a master that is unbounded without cuts."""
        structure, duals = self._structure, self.setting.lp.duals
        found = (
            (k, self._subproblems[k].cut_from(duals[structure.blocks[block].rows]))
            for k, twins in enumerate(structure.twins)
            for block in twins
        )
        return [(k, cut) for k, cut in found if cut]

    def _separated(
        self, point: np.ndarray, whole: bool = False
    ) -> list[tuple[Cut | None, np.ndarray | None]]:
        """Return each subproblem's cut and optimum: those of the LPs, or else of the MIPs among them."""
        self.effort.iterations += 1
        works = [
            partial(
                each.whole_at if whole and each.own.integer.any() else each.relaxed_at,
                point[each.coupled],
                cost,
                self._budget,
            )
            for each, cost in zip(self._subproblems, point[len(self._own) :] + 1e-7, strict=True)
        ]
        with self.effort.in_subproblems():
            return on_all_cores(works, self._threads, self._budget)

    def _broken(
        self, found: list[tuple[Cut | None, np.ndarray | None]], point: np.ndarray, again: bool = False
    ) -> list[tuple[int, Cut]]:
        broken = []
        for k, (cut, _) in enumerate(found):
            if cut:
                value, key = cut.at(point[self._subproblems[k].coupled]), _key(k, cut)
                is_broken = value - (
                    0 if cut.is_feasibility else point[len(self._own) + k]
                ) > 1e-6 + 1e-10 * abs(value)
                # A solver may hold a cut to be met that we do not. Adding it again would never end.
                if is_broken and (again or key not in self._seen):
                    self.effort.cuts += key not in self._seen
                    self._seen.add(key)
                    broken.append((k, cut))
        return broken

    def _rows(self, cuts: list[tuple[int, Cut]]) -> Rows:
        columns = [np.append(self._subproblems[k].coupled, len(self._own) + k) for k, _ in cuts]
        values = [np.append(-cut.slope, not cut.is_feasibility) for _, cut in cuts]
        entries = sparse.csr_array(
            (
                np.concatenate([[], *values]),
                np.concatenate([np.zeros(0, int), *columns]),
                np.cumsum([0, *map(len, values)]),
            ),
            shape=(len(cuts), len(self._master.cost)),
        )
        entries.eliminate_zeros()
        return Rows(entries, np.array([cut.constant for _, cut in cuts], float), np.full(len(cuts), np.inf))

    def _cuts_at(self, point: np.ndarray) -> Rows:
        cuts = self._broken(self._separated(point), point)
        return self._rows([(k, self._subproblems[k].tightened(cut)) for k, cut in cuts])

    def _lazy_rows(self, point: np.ndarray) -> Rows:
        """Offer the solution that a master's point leads to, and return the cuts that it breaks."""
        master, size, structure = self._master, len(self._own), self._structure
        point = np.clip(np.where(master.integer, point.round(), point), master.lower, master.upper)
        found = self._separated(point)
        cuts, is_solved = self._broken(found, point, again=True), True
        if any(each.own.integer.any() for each in self._subproblems) and (is_solved := not cuts):
            found = self._separated(point, whole=True)
            cuts = self._broken(found, point, again=True)
        rows = self._rows([(k, self._subproblems[k].tightened(cut)) for k, cut in cuts])
        if is_solved and all(x is not None for _, x in found):
            x, costs = np.zeros(len(structure.column_block)), []
            x[self._own] = point[:size]
            for twins, subproblem, (_, optimum) in zip(
                structure.twins, self._subproblems, found, strict=True
            ):
                x[np.array([structure.blocks[block].columns for block in twins])] = optimum
                costs.append(subproblem.own.cost @ optimum)
            self._incumbent.offer(x)
            if len(own := self._own_lazy_rows(x)):
                return rows + own
            if (value := master.value(completed := np.append(point[:size], costs))) < self._least_seen:
                self._least_seen, self._start = value, completed
        return rows

    def _own_lazy_rows(self, x: np.ndarray) -> Rows:
        """A formulation's lazy cuts must fit the master."""
        if not self.setting.separate or not len(rows := self.setting.separate(x, "lazy_cuts")):
            return self._rows([])
        if (outside := self._structure.column_block[rows.coefficients.indices] >= 0).any():
            name = self.setting.model.columns.names()[rows.coefficients.indices[outside][0]]
            raise Refusal(f"a lazy cut holds {name}, so Benders needs that variable in its master")
        entries = rows.coefficients[:, self._own]
        entries.resize((len(rows), len(self._master.cost)))
        self.effort.cuts += len(rows)
        return replace(rows, coefficients=entries)

    def _solve_by_rounds(self, on_bound: OnBound) -> bool:
        """Solve the master until no cut is broken, on SCIP in one tree. Say whether that proved it."""
        setting, whole, nodes, best = self.setting, self.setting.model.whole, 0, -math.inf
        unit = 1.0 if whole else RELATIVE_GAP * max(abs(np.nan_to_num(self._root_bound, neginf=0)), 1)
        doubt, added, rounds = self._doubt(self._master.rows), set[bytes](), itertools.count(1)

        def lazy_rows(point: np.ndarray) -> Rows:
            nonlocal doubt
            doubt = self._doubt(rows := self._lazy_rows(point)) or doubt
            return rows

        def report(bound: float, more: int) -> None:
            nonlocal best
            if (
                not doubt
                and math.isfinite(bound)
                and abs(bound) < trust.SAFE_RANGES[setting.solver].objective
            ):
                on_bound(best := max(best, bound), nodes + more)

        while not (doubt or self._budget.expired or reaches(best, self.cutoff(), whole)):
            points, before = list[np.ndarray](), best
            request = Request(
                matrix=self._master,
                budget=self._budget.part(self.params.round_share * self._budget.remaining + 0.1),
                seed=setting.seed,
                threads=setting.threads,
                options=setting.options,
                start=self._start,
                root_only=False,
                on_solution=points.append,
                on_bound=report,
                on_start_taken=lambda: None,
                lazy_rows=lazy_rows,
                unit=unit,
            )
            with self.effort.in_master():
                outcome = solve_scaled(setting.engine, request)
            nodes += outcome.nodes or 0
            if outcome.ending == "infeasible" and not doubt and self._start is None:
                on_bound(math.inf, nodes)
                return True
            known = len(added)
            for point in list({each.tobytes(): each for each in points}.values())[
                -self.params.points_a_round :
            ]:
                rows = lazy_rows(point)
                if (
                    len(rows)
                    and (
                        key := rows.lower.tobytes()
                        + rows.coefficients.indices.tobytes()
                        + rows.coefficients.data.tobytes()
                    )
                    not in added
                ):
                    added.add(key)
                    self._master = self._master.with_rows(rows)
            is_slow = not best - before > self.params.least_round_gain * (self.cutoff() - best)
            if len(added) == known or (next(rounds) >= self.params.least_rounds and is_slow):
                break
        if doubt:
            self.notes.append(f"{doubt}. The bound comes from a branch and bound whose every LP is verified.")
        on_bound(best, nodes)
        return reaches(best, self.cutoff(), whole)

    def _doubt(self, rows: Rows) -> str | None:
        return trust.doubt(self.setting.solver, trust.magnitudes(self._master, rows))


def _key(subproblem: int, cut: Cut) -> bytes:
    return np.append(cut.slope, [cut.constant, subproblem, cut.is_feasibility]).tobytes()


class _MasterLP:
    """The master's relaxation, with bounds that its duals prove."""

    def __init__(self, master: Matrix) -> None:
        self._scaling = Scaling.of(master)
        self._matrix = self._scaling.matrix(master.relaxed())
        self._lp = highs.loaded(
            self._matrix, {"threads": 1, "presolve": "off", "dual_feasibility_tolerance": 1e-9}
        )

    def add(self, rows: Rows) -> None:
        highs.add_rows(self._lp, scaled := self._scaling.rows(rows))
        self._matrix = self._matrix.with_rows(scaled)

    def solve(self, budget: Budget) -> tuple[float, np.ndarray | None]:
        matrix, ending = self._matrix, highs.run_within(self._lp, budget)
        if ending == "infeasible" and DualBound(matrix).refutes(
            highs.dual_ray(self._lp), matrix.lower, matrix.upper
        ):
            return math.inf, None
        if ending != "optimal":
            self._lp.clearSolver()
            return -math.inf, None
        solution = self._lp.getSolution()
        duals, x = np.array(solution.row_dual), np.array(solution.col_value)
        slack = np.array(solution.row_value) - matrix.rows.lower
        self.binding = (duals != 0) | (slack < 1e-6 * (1 + abs(matrix.rows.lower)))
        return matrix.bound_from(duals) / self._scaling.unit, x * self._scaling.columns
