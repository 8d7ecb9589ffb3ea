"""Runs a CP-SAT model under a `Run`: its limit, interrupts, seed and threads, and whole bounds."""

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ortools.sat.python import cp_model

from .core.errors import Refusal, unknown_name
from .core.run import Run

Values = cp_model.CpSolverSolutionCallback
"""Gives `value(expression)` and `boolean_value(literal)` for one solution."""

AT_ROOT = {"stop_after_root_propagation": True, "linearization_level": 2, "num_workers": 1}
"""The parameters of a root bound."""

_POLL_SECONDS = 0.02


@dataclass(frozen=True)
class Outcome:
    """What was proved of the model. Whether that holds for the instance is for the caller to say."""

    optimal: bool = False
    infeasible: bool = False
    bound: int | None = None
    branches: int = 0
    conflicts: int = 0

    @property
    def complete(self) -> bool:
        return self.optimal or self.infeasible


def solve_model(
    run: Run[Any],
    model: cp_model.CpModel,
    on_solution: Callable[[Values], object],
    on_bound: Callable[[int], object] | None = None,
    *,
    parameters: Mapping[str, Any] | None = None,
    stop_when: Callable[[], bool] = lambda: False,
) -> Outcome:
    """Minimise a whole objective that is never negative, until `run` is over or `stop_when` says so.

    `on_bound` gets each bound on the model's objective: pass `run.prove` if the model is exact.
    `parameters` are CP-SAT's, by name. What a callback raises ends the search and is raised here.
    """
    if run.over:
        return Outcome()
    solver = _configured(run, parameters or {})
    failures: list[BaseException] = []
    finished = threading.Event()

    def guarded(callback: Callable[[Any], object], argument: Any) -> None:
        try:
            callback(argument)
        except BaseException as failure:
            failures.append(failure)

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            guarded(on_solution, self)

    def watch() -> None:
        # A stop that comes before the search has begun is lost, so it is repeated.
        while not finished.wait(_POLL_SECONDS):
            if failures or run.over or stop_when():
                solver.stop_search()

    if on_bound:
        solver.best_bound_callback = lambda bound: guarded(on_bound, safe_bound(bound))
    threading.Thread(target=watch, daemon=True).start()
    try:
        status = solver.solve(model, Listener())
    finally:
        finished.set()
    if failures:
        raise failures[0]
    if status == cp_model.MODEL_INVALID:
        cause = (model.validate() or solver.solution_info()).splitlines()[0][:200]
        raise Refusal(f"CP-SAT rejects the model: {cause}. If numbers are too large, use coarser units")
    bound = None if status == cp_model.INFEASIBLE else safe_bound(solver.best_objective_bound)
    if on_bound and bound is not None:
        on_bound(bound)
    return Outcome(
        status == cp_model.OPTIMAL,
        status == cp_model.INFEASIBLE,
        bound,
        solver.num_branches,
        solver.num_conflicts,
    )


def safe_bound(value: float) -> int:
    """Return the whole bound that CP-SAT reported as a float, which past 2**53 may have been rounded up."""
    if not math.isfinite(value):
        return 0
    return math.ceil(value - 1e-3) if abs(value) < 2**53 else int(value - 2 * math.ulp(value))


def _configured(run: Run[Any], parameters: Mapping[str, Any]) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    ours = {"num_workers": run.threads, "random_seed": run.seed % 2**31, "catch_sigint_signal": False}
    ours["absolute_gap_limit"] = 0  # it is tested in doubles, which past 2**53 cannot tell two costs apart
    for name, value in {**ours, **parameters}.items():
        if not hasattr(solver.parameters, name):
            raise Refusal(unknown_name("CP-SAT parameter", name, dir(solver.parameters)))
        if isinstance(value, list | tuple):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    return solver
