"""What the CP-SAT models share: a machine's circuit, and solving under a `Run` with whole bounds."""

import math
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

from .core.errors import Refusal, unknown_name
from .core.run import Run

Values = cp_model.CpSolverSolutionCallback
"""Gives `value(expression)` and `boolean_value(literal)` for one solution."""

AT_ROOT = {"stop_after_root_propagation": True, "linearization_level": 2, "num_workers": 1}
"""The parameters of a root bound."""

EDGE = -1
"""A circuit's node for the machine's start, and for its end."""

_POLL_SECONDS = 0.02


class Circuit:
    """One machine's order as a circuit through `nodes`, which are its jobs and `EDGE`.

    Only direct successors pay a setup, so the setups need no triangle inequality. `apart(i, j)` may add
    and return the constraint that holds if `j` directly follows `i`. A job in `present` runs here only
    if its literal is true, and the arc from `EDGE` to itself leaves the machine idle.
    """

    def __init__(
        self,
        model: cp_model.CpModel,
        nodes: Sequence[int],
        arcs: Iterable[tuple[int, int]],
        apart: Callable[[int, int], Any] = lambda i, j: None,
        present: Mapping[int, Any] | None = None,
    ) -> None:
        self._model, present = model, present or {}
        self.follows: dict[tuple[int, int], Any] = {}
        for arc in arcs:
            self.follows[arc] = literal = model.new_bool_var("")
            if (constraint := apart(*arc)) is not None:
                constraint.only_enforce_if(literal)
        place = {node: k for k, node in enumerate(nodes)}
        # CP-SAT knows a node only by its arcs, so one that has none gets a loop that it cannot take.
        loops = dict.fromkeys(place.keys() - {i for i, _ in self.follows}, False)
        loops |= {job: ~literal for job, literal in present.items()}
        model.add_circuit(
            [(place[i], place[j], literal) for (i, j), literal in self.follows.items()]
            + [(place[job], place[job], literal) for job, literal in loops.items()]
        )
        for literal in present.values() if (EDGE, EDGE) in self.follows else ():
            model.add_implication(literal, ~self.follows[EDGE, EDGE])

    def total(self, amount: Callable[[int, int], int]) -> cp_model.LinearExpr:
        """Return the sum of an amount, such as a setup's time or cost, over the arcs that are taken."""
        terms = [(literal, value) for arc, literal in self.follows.items() if (value := amount(*arc))]
        return cp_model.LinearExpr.weighted_sum([x for x, _ in terms], [value for _, value in terms])

    def hint(self, order: Iterable[int]) -> None:
        """Suggest the arcs of an order."""
        taken, hint = set(pairwise((EDGE, *order, EDGE))), self._model.proto.solution_hint
        hint.vars.extend([literal.index for literal in self.follows.values()])
        hint.values.extend([int(arc in taken) for arc in self.follows])

    def order(self, values: Any, likely: Iterable[int]) -> list[int]:
        """Follow a solution's arcs through the jobs that run here. It is quick if `likely` is near."""
        left, order = list(likely), [EDGE]
        while left:
            arcs = ((order[-1], job) for job in left)
            order.append(next(a for a in arcs if a in self.follows and values.value(self.follows[a]))[1])
            left.remove(order[-1])
        return order[1:]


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
