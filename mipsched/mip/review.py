"""A second look at a formulation's result, once its clock has stopped.

A short search that shares nothing with the model tries to beat the bound. Its schedule only ever
refutes: it is kept beside the result, and is not the result's.
"""

import math
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from ..core.budget import Budget
from ..core.errors import ContradictionWarning, MipschedError, ScheduleFault
from ..core.problem import Instance, load
from ..core.registry import problem_of
from ..core.result import RESULT_FORMAT, Result
from ..core.run import Run
from ..core.schedule import Schedule, in_user_units
from ..core.supervisor import OutOfTime, supervise
from . import highs
from .formulation import Formulation
from .scaling import Scaling
from .session import Session, tolerance

_SEARCH_SECONDS = 2.0
_DIAGNOSIS_SECONDS = 0.7
_LP_SECONDS, _QUICK_LP_NONZEROS = 0.7, 300_000
"""All three fit in the 5 s by which a command may pass its limit."""
_SECONDS_A_JOB = 0.02
"""The heuristic reaches the optimum of a few jobs at once, and cannot know it."""
_LOADING_SECONDS = 1.5
"""More for the first search of a process, which spends about that on loading compiled code."""
_SEARCHED: set[str] = set()


def best_known(
    instance: Instance, formulation: Formulation, start: Schedule | None, budget: Budget
) -> Schedule | None:
    """Return the best schedule of a short search that owes nothing to the formulation."""
    if found := formulation.link.challenge(instance, start, budget):
        return found
    problem = problem_of(instance)
    heuristic = load(problem.methods[problem.heuristic])
    loading = 0 if problem.name in _SEARCHED else _LOADING_SECONDS
    run = Run.alone(instance, budget.part(loading + 0.1 + _SECONDS_A_JOB * instance.size))
    _SEARCHED.add(problem.name)
    if start:
        run.offer(start)
    with suppress(MipschedError):
        supervise(lambda: heuristic.work(replace(run, start=start), heuristic.options()), run.budget)
    return run.incumbent


@dataclass
class Review:
    """The runner keeps `claim`, its highest bound, up to date, and hands in its session when it ends."""

    instance: Instance
    formulation: Formulation
    solver: str
    claim: float = -math.inf
    session: Session | None = None

    def __call__(self, result: Result) -> Result:
        """Return the result, less a bound that a schedule refutes, and with the caveats that it needs."""
        held = result.as_schedule() if result.schedule else None
        if result.stats.get("contradiction") and held:
            return self._with_counterexample(result, held)
        ours, is_proof = self.formulation.is_built_in, result.status in ("optimal", "infeasible")
        if self.claim <= problem_of(self.instance).least_cost or (ours and not is_proof):
            return result
        # In `auto` the proof may be another's.
        is_whole_claim = not held or self.claim >= self._cost(held)
        if (is_proof and is_whole_claim) or (not ours and not result.signal):
            better = best_known(self.instance, self.formulation, held, Budget(_SEARCH_SECONDS))
            if better and self._cost(better) < self.claim:
                return self._withdrawn(result, better)
        if ours:
            return result
        name, what = self.formulation.name, "proof" if is_proof else "bound"
        note = f"The {what} holds only if {name} is right. `mipsched audit --instance` tries it on your data."
        return replace(
            result, notes=[*result.notes, note], stats=result.stats | {"unvouched_formulation": True}
        )

    def with_lp_bound(self, result: Result) -> Result:
        """Add the LP bound of a model whose search never solved its plain LP, if that is quickly done."""
        session = self.session
        if (
            not session
            or result.signal
            or "lp_bound" in result.stats
            or result.stats["nonzeros"] > _QUICK_LP_NONZEROS
        ):
            return result
        matrix = session.compiled.matrix
        scaling = Scaling.of(matrix)
        lp = highs.loaded(scaling.matrix(matrix.relaxed()), {"threads": 1})
        if highs.run_within(lp, Budget(_LP_SECONDS)) != "optimal":
            return result
        value = lp.getObjectiveValue() / scaling.unit / self.instance.cost_scale
        return replace(result, stats=result.stats | {"lp_bound": value, "lp_finished": True})

    def _cost(self, schedule: Schedule) -> int:
        return problem_of(self.instance).check(self.instance, schedule).objective

    def _withdrawn(self, result: Result, better: Schedule) -> Result:
        claim = "that no schedule exists" if result.status == "infeasible" else f"a bound of {result.bound}"
        cost = in_user_units(self._cost(better), self.instance.cost_scale)
        note = f"{self.formulation.name} claimed {claim}, yet a separate search found a schedule of {cost}."
        warnings.warn(note, ContradictionWarning, stacklevel=1)
        stats = result.stats | {"contradiction": True}
        withdrawn = replace(
            result,
            status="feasible" if result.schedule else "unknown",
            bound=None,
            trace=[point._replace(bound=None) for point in result.trace],
            stats=stats,
            notes=[*result.notes, f"{note} The bound is withdrawn."],
        )
        return self._with_counterexample(withdrawn, better)

    def _with_counterexample(self, result: Result, schedule: Schedule) -> Result:
        fault, why = self._diagnosis(schedule)
        cost = in_user_units(self._cost(schedule), self.instance.cost_scale)
        document: dict[str, Any] = {"format": RESULT_FORMAT, "objective": cost, "schedule": schedule.rows}
        stats: dict[str, Any] = result.stats | {
            "fault": fault,
            "counterexample": document | dict(schedule.tables),
        }
        stats |= {name: None for name in ("root_bound", "lp_bound") if name in stats}
        if "rounds" in stats:
            stats["rounds"] = [each | {"bound": None} for each in stats["rounds"]]
        return replace(
            result,
            stats=stats,
            notes=[*result.notes, why + self.formulation.hint_for(self.instance) * (fault != "numerics")],
        )

    def _diagnosis(self, schedule: Schedule) -> tuple[str, str]:
        """Put the schedule into the model. If it fits at its true cost, the solver overlooked it."""
        session, cost = self.session, self._cost(schedule)
        if session and self.formulation.can_write(session.model):
            session.budget = Budget(_DIAGNOSIS_SECONDS)
            with suppress(OutOfTime, MipschedError):
                try:
                    ending, x = session.placed(schedule)
                except ScheduleFault:
                    ending, x = "infeasible", None
                if x is not None and session.matrix.value(x) <= cost + tolerance(cost):
                    return "numerics", (
                        f"The numerics are at fault: the model admits that schedule at its true cost, and "
                        f"{self.solver} overlooked it. Use larger units or a smaller big M."
                    )
                if ending in ("optimal", "infeasible"):
                    does = "cuts that schedule off" if x is None else "overcharges that schedule"
                    return "model", f"The model is at fault, not its numerics: it {does}."
        return "unknown", (
            "The model is the likely fault, as its numbers are in the solver's safe range. "
            "The schedule could not be put into it to make sure."
        )
