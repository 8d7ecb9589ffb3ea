"""Compares a formulation with the true costs on one instance."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ...core.budget import Budget
from ...core.errors import ScheduleFault
from ...core.hooks import HookClock
from ...core.problem import Instance
from ...core.records import Options
from ...core.run import Run
from ...core.schedule import Schedule
from ...core.supervisor import OutOfTime
from ...decomposition.sessions import PricedSession, open_session
from ...mip import highs, trust
from ...mip.engine import Request
from ...mip.formulation import Formulation
from ...mip.matrix import Matrix
from ...mip.relaxation import solve_relaxation
from ...mip.scaling import solve_scaled
from ...mip.session import Session, tolerance
from ...mip.tree import Tree

Stage = Literal["placing", "searching", "placing again", "optimum"]
Symptom = Literal["unstated", "unbounded", "too strict", "illegal", "too cheap", "misread", "optimum missed"]

_SEARCH_NODES, _SEARCH_ROUNDS = 30, 8
"""A search for illegal points ends there: where a model has any, they come with its first solutions."""
_CUT_ROUNDS = 5
"""At one schedule. A wrong cut shows in the first, and a right one may only change its idle time."""
_QUICK = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}
_QUICK |= {f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost")}


@dataclass(frozen=True)
class Fault:
    """What went wrong, as it was seen. `findings` puts it into words."""

    symptom: Symptom
    session: Session
    schedule: Schedule | None = None
    """The legal schedule that was put in, or else the one that came out."""
    x: np.ndarray | None = None
    cause: str = ""
    stage: Stage = "placing"


class Examination:
    """Puts schedules into a model and compares their costs, then lets the model choose and checks that."""

    def __init__(
        self, formulation: Formulation, instance: Instance, options: Options, budget: Budget, clock: HookClock
    ) -> None:
        self.instance, self.budget, self.formulation = instance, budget, formulation
        self.session = open_session(formulation, instance, options, budget, clock)
        self.can_write = formulation.can_write(self.session.model)
        self.placed = 0
        self._is_priced = formulation.has("price")
        if formulation.has("cuts") and not self._is_priced:
            run = Run.alone(instance, budget)
            solve_relaxation(run, self.session, run.budget, run.prove, keep_every_cut=True)

    def first_fault(
        self, schedules: list[Schedule], optimum_only: bool, searches: int, forbidden: Iterable[Schedule] = ()
    ) -> Fault | None:
        """Return the first fault. With `optimum_only`, the model may cut off all but the best cost."""
        session, best = self.session, min(schedules, key=self.session.cost_of, default=None)
        if self.can_write and (fault := self._mishandled(schedules, optimum_only)):
            return fault
        for schedule in forbidden if self.can_write else ():
            with suppress(ScheduleFault):
                if (x := session.placed(schedule)[1]) is not None and (fault := self._too_lax(x)):
                    return replace(fault, stage="searching")
        if searches and not self._is_priced and (fault := self._admitted(searches)):
            return replace(fault, stage="searching")
        # A cut made for one point must hold for those looked at before it.
        has_grown = len(session.matrix.rows) > len(session.compiled.constraints)
        if (
            self.can_write
            and has_grown
            and not optimum_only
            and (fault := self._mishandled(schedules, False))
        ):
            return replace(fault, stage="placing again")
        if (
            best
            and (optimum_only or self._is_priced or not self.can_write)
            and (fault := self._optimum_missed(best))
        ):
            return replace(fault, stage="optimum")
        return None

    def replayed(self, fault: Fault) -> Fault | None:
        """Try the integer values of another instance's faulty point, in a model with the same variables."""
        if fault.x is None or len(fault.x) != len(self.session.matrix.cost):
            return None
        exact = self._exact(fault.x)
        again = None if exact is None else self._too_lax(exact)
        return again and replace(again, stage=fault.stage)

    def _mishandled(self, schedules: list[Schedule], may_cut_off: bool) -> Fault | None:
        for count, schedule in enumerate(schedules, 1):
            fault = self._misplaced(schedule)
            self.placed = max(self.placed, count)
            if fault and not (may_cut_off and fault.symptom in ("unstated", "too strict")):
                return fault
        return None

    def _misplaced(self, schedule: Schedule) -> Fault | None:
        session = self.session
        cost = session.cost_of(schedule)
        try:
            values, demands = session.stated(schedule)
        except ScheduleFault as cause:
            return Fault("unstated", session, schedule, cause=str(cause))
        for _ in range(_CUT_ROUNDS):
            ending, x = session.completed(values, demands)
            if ending == "unbounded":
                return Fault("unbounded", session, schedule)
            if ending not in ("optimal", "infeasible"):
                raise OutOfTime
            if x is None or session.matrix.value(x) > cost + tolerance(cost):
                return Fault("too strict", session, schedule, x)
            # A separation routine is the best judge of whether one of its cuts excludes this very point.
            if self._is_priced or not len(cuts := session.cuts_at(session.rounded(x), "cuts")):
                break
            session.add(cuts)
        if x is not None and np.isnan(values[session.matrix.integer]).any():
            x = self._exact(x)
        if x is None:
            return None
        if fault := self._too_lax(x):
            return replace(fault, schedule=schedule) if self.formulation.has_own_link else fault
        if self.formulation.has_own_link and not session.stands_for(x, schedule):
            return Fault("misread", session, schedule, x)
        return None

    def _exact(self, x: np.ndarray) -> np.ndarray | None:
        """Solving again with the integers fixed takes out what their tolerance let in."""
        ending, exact = self.session.completed(self.session.integer_part(x))
        return exact if ending == "optimal" else None

    def _too_lax(self, x: np.ndarray) -> Fault | None:
        session, timed = self.session, None
        try:
            schedule = session.schedule_at(x)
            cost = session.cost_of(schedule)
            if timed := self.formulation.link.read_as_timed(session.model, self.instance):
                session.cost_of(timed)
        except ScheduleFault as fault:
            return Fault("illegal", session, timed, x, str(fault))
        if session.matrix.value(x) < cost - tolerance(cost) and not getattr(
            session.model, "is_relaxation", False
        ):
            return Fault("too cheap", session, schedule, x)
        return None

    def _admitted(self, searches: int) -> Fault | None:
        """Look at the far corners that random objectives lead to, and last near the optimum."""
        matrix, chance = self.session.matrix, np.random.default_rng(0)
        pulls = [chance.normal(size=len(matrix.cost)) * matrix.integer * 100 for _ in range(searches - 1)]
        for cost in (*pulls, matrix.cost):
            for x in self._points(
                replace(matrix, cost=cost), {"mip_max_nodes": _SEARCH_NODES}, _SEARCH_ROUNDS
            ):
                if (exact := self._exact(x)) is not None and (fault := self._too_lax(exact)):
                    return fault
        return None

    def _points(self, objective: Matrix, options: dict[str, Any], rounds: float) -> Iterator[np.ndarray]:
        """Yield the solver's last point, again and again while lazy rows cut that off."""
        session, extra = (
            self.session,
            objective.rows[np.arange(len(self.session.matrix.rows), len(objective.rows))],
        )
        while rounds > 0:
            rounds, known = rounds - 1, len(session.matrix.rows)
            matrix = replace(objective, rows=session.matrix.rows + extra)
            request = Request(
                matrix, self.budget, 0, 1, _QUICK | options, None, False, _ignore, _ignore, _ignore, None
            )
            outcome = solve_scaled(highs.solve, request)
            if outcome.ending == "stopped":
                raise OutOfTime
            if outcome.solution is None:
                return
            session.add(session.cuts_at(session.rounded(outcome.solution), "lazy_cuts"))
            yield outcome.solution
            if len(session.matrix.rows) == known:
                return

    def _optimum_missed(self, best: Schedule) -> Fault | None:
        session, cost = self.session, self.session.cost_of(best)
        if self._is_priced:
            return self._missed_by_pricing(best, cost)
        if self.can_write and self._misplaced(best) is None:
            return None
        matrix, ceiling = session.matrix, cost + tolerance(cost)
        if trust.doubt("highs", trust.magnitudes(matrix, matrix.rows, cost)):
            return None
        for x in self._points(matrix, {"objective_bound": ceiling + 1}, math.inf):
            if matrix.value(x) > ceiling:
                break
            if (exact := self._exact(x)) is not None and (fault := self._too_lax(exact)):
                return fault
            # With no cut left against it, the point is as good as the best, or tolerances made it seem so.
            if (
                not session.matrix.rows[np.arange(len(matrix.rows), len(session.matrix.rows))]
                .violated_by(session.rounded(x))
                .any()
            ):
                return None
        return Fault("optimum missed", session, best)

    def _missed_by_pricing(self, best: Schedule, cost: int) -> Fault | None:
        """Pricing that overlooks a column makes the Lagrangian bounds too high."""
        if getattr(self.session.model, "is_relaxation", False):
            return None
        assert isinstance(self.session, PricedSession)
        found, columns, bounds = _Points(self.session), self.session.column_generation, [-math.inf]
        columns.begin_root(bounds.append)
        Tree(self.session.matrix, columns, found, self.budget, _ignore).search()
        if self.budget.expired:
            raise OutOfTime
        if found.x is not None and (fault := self._too_lax(found.x)):
            return fault
        if max(*bounds, found.cutoff()) > cost + tolerance(cost):
            return Fault(
                "optimum missed", self.session, best, cause="`price` may be missing its cheapest column."
            )
        return None


class _Points:
    """A `tree.Incumbent` that goes by the model's own costs."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.x: np.ndarray | None = None

    def cutoff(self) -> float:
        return math.inf if self.x is None else round(self._session.matrix.value(self.x))

    def offer(self, x: np.ndarray) -> None:
        if self._session.matrix.value(x) < self.cutoff():
            self.x = x

    def settle(self, values: np.ndarray) -> bool:
        return True


def _ignore(*_: Any) -> Any:
    return None
