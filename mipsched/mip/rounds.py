"""Solves a model with a MIP solver: root cuts, warm start, then rounds until no lazy cut is left.

The solver's bound is taken only within its safe range. Past that, our own tree checks its answer.
"""

import math
from typing import Any

import numpy as np

from ..core.run import whole_bound
from . import trust
from .claims import Claims
from .engine import Outcome, Request
from .matrix import Rows
from .options import MipOptions
from .relaxation import solve_relaxation
from .scaling import solve_scaled
from .session import tolerance
from .tree import Tree
from .verified import VerifiedLP

_ROOT_CUTS_SHARE = 0.5
_ALLOWANCE_ON_LARGE_OBJECTIVES = 1e-5
"""What is taken off a bound whose size is the only doubt: a hundred times the solvers' tolerance."""


class Rounds:
    """One search. With `root_only` it ends after the solver's root node."""

    def __init__(self, claims: Claims, options: MipOptions, root_only: bool) -> None:
        self.claims, self.options, self.root_only = claims, options, root_only
        self.run, self.session = claims.run, claims.session
        self.lazy = self.session.formulation.has("lazy_cuts")
        self.found: list[np.ndarray] = []
        self.rounds = self.earlier_nodes = 0
        self.excluded: list[Rows] = []
        """Rows against schedules already priced. They leave the solver a bound on the others alone."""
        self.doubt: str | None = None
        """Why the solver's word is no proof here."""
        self.withholds = False

    def solve(self) -> None:
        """Search until the proof is complete, time is up, or nothing more can be learnt."""
        run, session, engine = self.run, self.session, self.options.engine()
        self._weigh(session.matrix.rows)
        if session.formulation.has("cuts") or self.doubt:
            rows, budget = len(session.matrix.rows), run.budget.part(_ROOT_CUTS_SHARE * run.budget.remaining)
            solve_relaxation(run, session, budget, self.claims.prove)
            self.claims.record_root(finished=run.ledger.status == "optimal")
            self._weigh(session.matrix.rows[np.arange(rows, len(session.matrix.rows))])
        if self.root_only and self.withholds:
            self.claims.record_root(finished=False)
            run.note(f"{self.doubt}, so the bound is that of the LP, which is verified.")
            return
        outcome = None
        while not run.over:
            self.found = []
            outcome = solve_scaled(engine, self._request())
            self._record(outcome)
            goes_on = not run.over and self._tighten(outcome)
            if self.lazy:
                self._record_round()
            if not goes_on:
                break
        if outcome:
            self._conclude(outcome)

    def _weigh(self, rows: Rows) -> None:
        if self.withholds or self.options.trust_solver:
            return
        if doubt := trust.doubt(self.options.solver, trust.magnitudes(self.session.matrix, rows)):
            self._withhold(doubt)
        elif trust.sets_a_cutoff(self.options.solver_options):
            self._withhold(f"With a cutoff, {self.options.solver} passes over part of the model")

    def _withhold(self, doubt: str) -> None:
        self.doubt, self.withholds = doubt, True
        self.run.stats["solver_trusted"] = False

    def _request(self) -> Request:
        run, start, matrix = self.run, None, self.session.matrix
        if run.incumbent and (self.rounds or run.start) and not self.root_only and not self.excluded:
            start = self.claims.start_point(run.incumbent, explain=not self.rounds)
            matrix = self.session.matrix
        for rows in self.excluded:
            matrix = matrix.with_rows(rows)
        return Request(
            matrix=matrix,
            budget=run.budget,
            seed=run.seed,
            threads=run.threads,
            options=self.options.options_without_time_limit,
            start=start,
            root_only=self.root_only,
            proves=not self.withholds,
            on_solution=self._on_solution,
            on_bound=self._on_bound,
            on_start_taken=run.start_taken if not self.rounds else lambda: None,
            lazy_rows=self._lazy_rows if self.lazy else None,
        )

    def _on_solution(self, x: np.ndarray) -> None:
        if not self.found or not np.array_equal(x, self.found[-1]):
            self.found = [*self.found, x] if self.lazy else [x]
            self.claims.offer(x)

    def _lazy_rows(self, x: np.ndarray) -> Rows:
        self._weigh(rows := self.claims.lazy_rows(x))
        return rows

    def _on_bound(self, bound: float, nodes: int) -> None:
        if math.isfinite(bound) and not self.withholds:
            doubt = trust.doubt(self.options.solver, trust.Magnitudes(0, 0, bound))
            if doubt and not self.options.trust_solver:
                self.doubt, self.run.stats["solver_trusted"] = doubt, False
                bound -= _ALLOWANCE_ON_LARGE_OBJECTIVES * abs(bound)
            proven, cost = whole_bound(bound), self.run.objective
            # Rounding can lift the solver's bound a hair above the schedule that it has found.
            if cost is not None and proven > cost and (self.excluded or bound <= cost + 0.5):
                proven = cost
            self.claims.prove(proven)
        if not self.rounds and nodes <= 1:
            self.claims.record_root(finished=False)
        elif not self.rounds:
            self.run.stats["root_finished"] = not self.withholds
        self.claims.record_search(self.earlier_nodes + nodes)

    def _record(self, outcome: Outcome) -> None:
        ended = outcome.ending in ("optimal", "node limit") or self.run.ledger.status == "optimal"
        if not self.rounds and ended and not self.withholds:
            self.run.stats["root_finished"] = True
        self.rounds += 1
        self.earlier_nodes += outcome.nodes or 0
        self.claims.record_search(None if outcome.nodes is None else self.earlier_nodes)

    def _record_round(self) -> None:
        rounds: list[dict[str, Any]] = self.run.stats.setdefault("rounds", [])
        cuts = self.claims.lazy_cuts - sum(each["cuts"] for each in rounds)
        rounds.append(self.run.ledger.point()._asdict() | {"cuts": cuts})
        stats, separating = (
            self.run.stats,
            sum(self.session.seconds_in[each] for each in ("cuts", "lazy_cuts")),
        )
        stats["cuts"] = stats.get("cuts", 0) + cuts
        stats.update(
            iterations=len(rounds),
            subproblem_time=separating,
            master_time=max(stats["solve_time"] - separating, 0),
        )

    def _tighten(self, outcome: Outcome) -> bool:
        """Add the rows that the round calls for, and say whether another is worth running."""
        session = self.session
        if self.root_only or outcome.ending != "optimal" or outcome.solution is None:
            return False
        rows_before, final = len(session.matrix.rows), session.rounded(outcome.solution)
        for x in self.found if self.lazy else ():
            session.add(self._lazy_rows(x))
        broken = session.matrix.rows.violated_by(final)
        if broken[rows_before:].any() and not broken[:rows_before].any():
            return True
        if self.doubt or self.run.stats.get("contradiction"):
            return False
        return self._exclude_if_tolerance_made_it_cheap(outcome.solution)

    def _stopped_at_users_gap(self, x: np.ndarray | None) -> bool:
        names = (name.lower() for name in self.options.solver_options)
        return x is not None and any("gap" in name or "ratio" in name for name in names)

    def _exclude_if_tolerance_made_it_cheap(self, x: np.ndarray) -> bool:
        """A binary at 0.999999 times a big M and a large weight can undercut a schedule's true cost."""
        claims, session, matrix = self.claims, self.session, self.session.matrix
        if matrix.value(x) > claims.cutoff() - 0.5 and self._stopped_at_users_gap(x):
            return False
        ending, exact = session.completed(session.integer_part(x))
        claims.illegal = None
        is_schedule = exact is not None and claims.offer(exact)
        cost = claims.cutoff()
        priced_right = exact is not None and cost < math.inf and matrix.value(exact) > cost - tolerance(cost)
        if exact is not None and not priced_right:
            fault = "costs more than the model says" if is_schedule else f"is no schedule: {claims.illegal}"
            hint = session.formulation.hint_for(session.instance)
            self.run.note(f"The optimum of {claims.name} {fault}. `mipsched audit` can say why.{hint}")
            return False
        binary = (matrix.lower[matrix.integer] >= 0).all() and (matrix.upper[matrix.integer] <= 1).all()
        if not binary or not (priced_right or ending == "infeasible"):
            self.doubt = f"The tolerances of {self.options.solver} let it undercut a schedule's cost"
            return False
        self.excluded.append(matrix.row_against(x))
        return True

    def _conclude(self, outcome: Outcome) -> None:
        run, claims, solver = self.run, self.claims, self.options.solver
        if run.ledger.status == "optimal" and not self.doubt:
            return
        if outcome.ending == "failed" and self.doubt and not self.root_only:
            self.doubt = f"{solver} failed: {outcome.failure}"
            self._verify(outcome)
        elif outcome.ending == "failed":
            run.note(f"{solver} failed: {outcome.failure}. What had been found by then is kept.")
        elif outcome.ending == "unbounded" and not self.doubt:
            raise self.session.formulation.fault("the model is unbounded")
        elif outcome.ending == "undecided" and not self.doubt:
            run.note(f"{solver} calls {claims.name} infeasible or unbounded, which proves neither.")
        elif outcome.ending == "infeasible" and not self.doubt and self._believes_infeasible():
            claims.prove_up_to_cutoff(math.inf) if self.excluded else claims.no_solution()
        elif self.doubt or outcome.ending == "infeasible":
            self._verify(outcome)

    def _believes_infeasible(self) -> bool:
        """CBC says so when time ends in its presolve, too. And where schedules must exist, we ask again."""
        expected = self.session.formulation.link.may_be_infeasible or self.excluded or self.run.incumbent
        return self.options.solver in ("highs", "scip") and bool(expected)

    def _verify(self, outcome: Outcome) -> None:
        run, claims = self.run, self.claims
        doubt = self.doubt or f"{self.options.solver} calls the model infeasible, which needs a proof"
        how = "the bound is that of the LP, which is verified" if self.withholds else "its bound is weakened"
        ended_early = outcome.ending in ("stopped", "node limit") or self._stopped_at_users_gap(
            outcome.solution
        )
        if run.over or self.root_only or ended_early:
            run.note(f"{doubt}, so {how}." if self.doubt else f"{doubt}. There was no time to seek one.")
            return
        run.note(f"{doubt}. The bound comes from a branch and bound whose every LP is verified.")

        def on_bound(bound: float, nodes: int) -> None:
            run.stats["verified_nodes"] = nodes
            claims.record_search(run.stats.get("nodes"))
            claims.prove_up_to_cutoff(bound)

        lp = VerifiedLP(self.session.matrix, run.budget, claims.lazy_rows if self.lazy else None)
        Tree(self.session.matrix, lp, claims, run.budget, on_bound).search()
