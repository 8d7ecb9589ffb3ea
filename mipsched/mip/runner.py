"""Solves a formulation: root cuts, warm start, then rounds of the solver until no lazy cut is left."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from ..core.errors import ScheduleFault
from ..core.run import Run, whole_bound
from ..core.schedule import Schedule
from .engine import Outcome, Request
from .formulation import Formulation
from .matrix import Rows
from .options import MipOptions
from .relaxation import solve_relaxation
from .session import Session

_ROOT_CUTS_SHARE = 0.5


def open_session(run: Run[Any], formulation: Formulation, options: MipOptions) -> Session:
    session = Session(formulation, run.instance, options, run.budget)
    run.stats.update(session.matrix.size(), solver=options.solver)
    run.stats.update(build_time=session.build_time, handover_time=session.handover_time)
    return session


class Search:
    def __init__(self, run: Run[Any], formulation: Formulation, options: MipOptions, root_only: bool) -> None:
        self.run, self.options, self.root_only = run, options, root_only
        self.name = formulation.name
        self.session = open_session(run, formulation, options)
        self.lazy = formulation.has("lazy_cuts")
        self.began = run.budget.elapsed
        self.found: list[np.ndarray] = []
        self.illegal: str | None = None
        self.rounds = self.earlier_nodes = self.lazy_cuts = 0
        # Rows that exclude schedules already priced leave the solver a bound on the others alone.
        self.excludes_schedules = False

    def solve(self) -> None:
        run, session, engine = self.run, self.session, self.options.engine()
        if session.formulation.has("cuts"):
            solve_relaxation(run, session, run.budget.part(_ROOT_CUTS_SHARE * run.budget.remaining))
            self._record_root()
        while not run.over:
            self.found = []
            outcome = engine(self._request())
            self.rounds += 1
            self.earlier_nodes += outcome.nodes or 0
            run.stats.update(nodes=None if outcome.nodes is None else self.earlier_nodes)
            run.stats.update(solve_time=run.budget.elapsed - self.began)
            goes_on = not self.root_only and not run.over and self._tighten(outcome)
            if self.lazy:
                self._record_round()
            if not goes_on:
                break

    def _request(self) -> Request:
        run, start = self.run, None
        schedule = run.incumbent if self.rounds else run.start
        if schedule and not self.root_only and not self.excludes_schedules:
            start = self._point_for(schedule)
        return Request(
            matrix=self.session.matrix,
            budget=run.budget,
            seed=run.seed,
            threads=run.threads,
            options=self.options.solver_options,
            start=start,
            root_only=self.root_only,
            on_solution=self._on_solution,
            on_bound=self._on_bound,
            on_start_taken=run.start_taken if not self.rounds else lambda: None,
            lazy_rows=self._lazy_rows if self.lazy else None,
        )

    def _point_for(self, schedule: Schedule) -> np.ndarray | None:
        point = self.session.point_for(schedule)
        if point is None and not self.rounds and not self.run.over:
            if self.session.formulation.can_write(self.session.model):
                self.run.note(f"{self.name} does not admit the warm start. `mipsched audit` can say why.")
            else:
                self.run.note(f"{self.name} needs a warm_start function to take a warm start.")
        return point

    def _offer(self, x: np.ndarray) -> None:
        try:
            self.run.offer(self.session.schedule_at(x))
        except ScheduleFault as fault:
            self.illegal = str(fault)

    def _on_solution(self, x: np.ndarray) -> None:
        if not self.found or not np.array_equal(x, self.found[-1]):
            self.found = [*self.found, x] if self.lazy else [x]
            self._offer(x)

    def _lazy_rows(self, x: np.ndarray) -> Rows:
        self._offer(x)
        rows = self.session.cuts_at(self.session.rounded(x), "lazy_cuts")
        self.lazy_cuts += len(rows)
        return rows

    def _on_bound(self, bound: float, nodes: int) -> None:
        run = self.run
        if math.isfinite(bound):
            proven = whole_bound(bound)
            # The solver's tolerances can lift its bound a hair above the schedule that it has found.
            allowance = math.inf if self.excludes_schedules else 1e-9 * abs(bound)
            if run.objective is not None and 0 < proven - run.objective <= math.ceil(min(allowance, 1e18)):
                proven = run.objective
            run.prove(proven)
        if not self.rounds and nodes <= 1:
            self._record_root()
        run.stats.update(nodes=self.earlier_nodes + nodes, solve_time=run.budget.elapsed - self.began)

    def _record_root(self) -> None:
        point = self.run.ledger.point()
        self.run.stats.update(root_bound=point.bound, root_time=point.time)

    def _record_round(self) -> None:
        point = self.run.ledger.point()
        rounds = self.run.stats.setdefault("rounds", [])
        rounds.append(point._asdict() | {"cuts": self.lazy_cuts - sum(each["cuts"] for each in rounds)})

    def _tighten(self, outcome: Outcome) -> bool:
        """Add the rows that the round calls for, and say whether another is worth running."""
        run = self.run
        if outcome.ending == "unbounded":
            raise self.session.formulation.fault("the model is unbounded")
        if outcome.ending == "infeasible":
            if self.excludes_schedules and run.objective is not None:
                run.prove(run.objective)
            elif self.session.formulation.link.may_be_infeasible or run.incumbent:
                run.prove_infeasible()
            else:
                run.note(f"{self.name} has no solution, yet schedules exist. `mipsched audit` can say why.")
        if outcome.ending != "optimal" or outcome.solution is None:
            return False
        rows_before = len(self.session.matrix.rows)
        final = self.session.rounded(outcome.solution)
        for x in self.found if self.lazy else ():
            self.session.add(self._lazy_rows(x))
        added = self.session.matrix.rows[np.arange(rows_before, len(self.session.matrix.rows))]
        already_broken = self.session.matrix.rows.violated_by(final)[:rows_before].any()
        if added.violated_by(final).any() and not already_broken:
            return True
        return self._exclude_if_tolerance_made_it_cheap(outcome.solution)

    def _exclude_if_tolerance_made_it_cheap(self, x: np.ndarray) -> bool:
        """A binary at 0.999999 times a big M and a large weight can undercut a schedule's true cost."""
        run, session, matrix = self.run, self.session, self.session.matrix
        if (
            run.objective is not None
            and matrix.value(x) > run.objective - 0.5
            and self.options.solver_options
        ):
            return False  # the user's own gap or limit ended the search
        ending, exact = session.completed(session.integer_part(x))
        priced_right = (
            exact is not None and run.objective is not None and matrix.value(exact) > run.objective - 0.5
        )
        binary = (matrix.lower[matrix.integer] >= 0).all() and (matrix.upper[matrix.integer] <= 1).all()
        if binary and (ending == "infeasible" or priced_right):
            chosen = matrix.integer & (x > 0.5)
            signs = sparse.csr_array([matrix.integer - 2.0 * chosen])
            session.add(Rows(signs, np.array([1.0 - chosen.sum()]), np.array([np.inf])))
            self.excludes_schedules = True
            return True
        if exact is not None and not priced_right:
            self.illegal = None
            self._offer(exact)
            fault = f"is no schedule: {self.illegal}" if self.illegal else "costs more than the model says"
            run.note(f"The optimum of {self.name} {fault}. `mipsched audit` can say why.")
        return False
