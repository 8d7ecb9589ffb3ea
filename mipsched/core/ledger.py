"""The best checked schedule and the best proven bounds of one run, and how they came about."""

import threading
import warnings
from collections.abc import Callable
from typing import Any

from .budget import Budget
from .errors import ContradictionWarning
from .problem import Instance
from .registry import problem_of
from .result import Point, Result, Status
from .schedule import Cost, Schedule, in_user_units

# Events closer than this share of the elapsed time are merged, which keeps traces short.
_TRACE_RESOLUTION = 0.01


class Ledger:
    """Safe to share between threads. It ends its budget as soon as nothing is left to find."""

    def __init__(
        self, instance: Instance, budget: Budget, forward: Callable[[Schedule], object] | None = None
    ) -> None:
        self.instance = instance
        self.budget = budget
        self.best: tuple[Schedule, Cost] | None = None
        self.bounds: dict[int, int] = {}
        self.infeasible = False
        self.gap_goal = 0.0
        self.stats: dict[str, Any] = {}
        self.notes: list[str] = []
        self.warm_start: dict[str, Any] | None = None
        self.reviews: list[Callable[[Result], Result]] = []
        """Second looks at the result. They come once the clock has stopped, so no method is credited."""
        self._problem = problem_of(instance)
        self._forward = forward
        self.withdrawn = False
        """Whether a claim turned out false. No bound counts from then on."""
        self.dependents: list[Ledger] = []
        """Those with a bound that rests on ours."""
        self._trace: list[Point] = []
        self._point_opened = 0.0
        self._lock = threading.RLock()

    def offer(self, schedule: Schedule, wins_ties: bool = False) -> bool:
        cost = self._problem.check(self.instance, schedule)
        with self._lock:
            kept = self.best[1] if self.best else None
            is_tie = wins_ties and kept and cost.criteria == kept.criteria
            if kept and not is_tie and (cost.criteria, cost.tie_break) >= (kept.criteria, kept.tie_break):
                return False
            self.best = schedule, cost
            for level, value in enumerate(cost.criteria):
                if value == self._problem.least_cost:
                    self.bounds.setdefault(level, value)
            self._changed()
        if self._forward:
            self._forward(schedule)
        return True

    def prove(self, bound: int, level: int) -> None:
        bound = int(max(bound, self._problem.least_cost))
        with self._lock:
            if not (self.withdrawn or self.infeasible) and bound > self.bounds.get(level, bound - 1):
                self.bounds[level] = bound
                self._changed()

    def prove_infeasible(self) -> None:
        with self._lock:
            self.infeasible = not self.withdrawn
            self.bounds = {}  # a bound on no schedule says nothing
            self._changed()

    def stop_at_gap(self, gap: float) -> None:
        """End the budget once the proven gap is this small."""
        self.gap_goal = gap

    def note(self, text: str) -> None:
        with self._lock:
            if text not in self.notes:
                self.notes.append(text)

    @property
    def status(self) -> Status:
        if self.best is None:
            return "infeasible" if self.infeasible else "unknown"
        proven = all(self.bounds.get(level) == value for level, value in enumerate(self.best[1].criteria))
        return "optimal" if proven else "feasible"

    def point(self) -> Point:
        with self._lock:
            objective = self.best[1].objective if self.best else None
            return Point(self.budget.elapsed, self._unscaled(objective), self._unscaled(self.bounds.get(0)))

    def result(self, **described: Any) -> Result:
        result = self._result(**described)
        for review in self.reviews:
            result = review(result)
        return result

    def _result(self, **described: Any) -> Result:
        with self._lock:
            runtime, objective, bound = self.point()
            schedule, cost = self.best or (Schedule([]), Cost(()))
            figures = dict(cost.figures)
            if 1 in self.bounds:
                figures["second_bound"] = self.bounds[1]
            return Result(
                status=self.status,
                objective=objective,
                bound=bound,
                runtime=runtime,
                schedule=schedule.rows,
                tables=dict(schedule.tables),
                figures=figures,
                problem=self.instance.problem,
                instance=self.instance.name,
                trace=list(self._trace),
                stats=dict(self.stats),
                notes=list(self.notes),
                warnings=list(getattr(self.instance, "warnings", ())),
                warm_start=self.warm_start and dict(self.warm_start),
                signal=self.budget.signal,
                **described,
            )

    def _unscaled(self, cost: int | None) -> float | None:
        return None if cost is None else in_user_units(cost, self.instance.cost_scale)

    def _changed(self) -> None:
        self._withdraw_false_claims()
        point = self.point()
        merge = len(self._trace) > 8 and point.time - self._point_opened < _TRACE_RESOLUTION * point.time
        if merge:
            self._trace[-1] = point
        else:
            self._trace.append(point)
            self._point_opened = point.time
        close_enough = self.gap_goal > 0 and point.gap is not None and point.gap <= self.gap_goal
        if close_enough or self.status in ("optimal", "infeasible"):
            self.budget.stop()

    def _withdraw_false_claims(self) -> None:
        if self.best is None:
            return
        claim = "that no schedule exists" if self.infeasible else None
        for level, value in enumerate(self.best[1].criteria):
            if self.bounds.get(level, value) > value:
                claim = f"a bound of {self._unscaled(self.bounds[level])}"
            if self.bounds.get(level) != value:
                break
        if claim:
            self.withdraw(
                f"The method claimed {claim}, yet a checked schedule costs "
                f"{self._unscaled(self.best[1].objective)}. Its bounds are withdrawn. "
                "If it is a formulation, run `mipsched audit` on it."
            )
            warnings.warn(self.notes[-1], ContradictionWarning, stacklevel=1)

    def withdraw(self, reason: str) -> None:
        """Take back every bound, and those that were derived from them."""
        with self._lock:
            self.withdrawn, self.infeasible, self.bounds = True, False, {}
            self._trace = [point._replace(bound=None) for point in self._trace]
            self.stats["contradiction"] = True
            self.note(reason)
        for dependent in self.dependents:
            if not dependent.withdrawn:
                dependent.withdraw(reason)
