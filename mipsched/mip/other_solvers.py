"""Any other solver that Pyomo can call. It reports only when it ends, so its trace has few points."""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.opt import TerminationCondition

from ..core.errors import InputError, Refusal, unknown_name
from .engine import Ending, Outcome, Request
from .matrix import Matrix

# What each family of solvers calls its relative gap, threads and seed.
_OPTION_NAMES: dict[str, tuple[str, str | None, str]] = {
    "gurobi": ("MIPGap", "Threads", "Seed"),
    "cplex": ("mip_tolerances_mipgap", "threads", "randomseed"),
    "xpress": ("miprelstop", "threads", "randomseed"),
    "cbc": ("ratioGap", "threads", "randomCbcSeed"),
    "glpk": ("mipgap", None, "seed"),
    "highs": ("mip_rel_gap", None, "random_seed"),
    "scip": ("limits/gap", None, "randomization/randomseedshift"),
}
_ENDINGS: dict[Any, Ending] = {
    TerminationCondition.optimal: "optimal",
    TerminationCondition.infeasible: "infeasible",
    TerminationCondition.infeasibleOrUnbounded: "infeasible",
    TerminationCondition.unbounded: "unbounded",
}


def installed(name: str) -> Any:
    if name not in list(pyo.SolverFactory):
        raise InputError(unknown_name("solver", name, [each for each in pyo.SolverFactory if each[0] != "_"]))
    solver = pyo.SolverFactory(name)
    try:
        available = solver.available(exception_flag=False)
    except Exception:
        available = False
    if not available:
        raise Refusal(f"Pyomo cannot find the solver {name!r} on this machine. Install it, or use highs")
    return solver


def family_of(name: str) -> str | None:
    return next((family for family in _OPTION_NAMES if family in name), None)


def _as_model(matrix: Matrix) -> Any:
    model = pyo.ConcreteModel()
    model.x = pyo.Var(
        range(len(matrix.cost)),
        domain=lambda _, k: pyo.Integers if matrix.integer[k] else pyo.Reals,
        bounds=lambda _, k: (float(matrix.lower[k]), float(matrix.upper[k])),
    )

    def linear(columns: np.ndarray, values: np.ndarray) -> Any:
        pairs = zip(columns.tolist(), values.tolist(), strict=True)
        return LinearExpression([MonomialTermExpression((value, model.x[column])) for column, value in pairs])

    model.cost = pyo.Objective(expr=matrix.offset + linear(np.arange(len(matrix.cost)), matrix.cost))
    model.rows = pyo.ConstraintList()
    sparse = matrix.rows.coefficients
    for row, (low, high) in enumerate(
        zip(matrix.rows.lower.tolist(), matrix.rows.upper.tolist(), strict=True)
    ):
        span = slice(sparse.indptr[row], sparse.indptr[row + 1])
        body = linear(sparse.indices[span], sparse.data[span])
        model.rows.add(body == low if low == high else (low, body, high))
    return model


def solve(name: str, request: Request) -> Outcome:
    solver, model = installed(name), _as_model(request.matrix)
    if family := family_of(name):
        common = zip(_OPTION_NAMES[family], (0.0, request.threads, request.seed + 1), strict=True)
        solver.options.update({option: value for option, value in common if option})
    solver.options.update({option: _typed(value) for option, value in request.options.items()})
    arguments: dict[str, Any] = {"load_solutions": False}
    if math.isfinite(request.budget.remaining):
        # Its answer counts only if it arrives in time, so leave a margin for reading it back.
        arguments["timelimit"] = max(1, int(0.95 * request.budget.remaining))
    if request.start is not None and getattr(solver, "warm_start_capable", bool)():
        model.x.set_values(dict(enumerate(request.start.tolist())), skip_validation=True)
        arguments["warmstart"] = True
    try:
        results = solver.solve(model, **arguments)
    except Exception as failure:
        if request.budget.expired:
            return Outcome("stopped", None, None)
        raise Refusal(f"the solver {name} failed: {' '.join(str(failure).split())}") from failure
    solution = _solution(model, results, request.matrix)
    if solution is not None:
        request.on_solution(solution)
        start = request.start if "warmstart" in arguments else None
        if start is not None and request.matrix.value(solution) <= request.matrix.value(start) + 0.5:
            request.on_start_taken()
    ending = _ENDINGS.get(results.solver.termination_condition, "stopped")
    if family and ending == "optimal" and solution is not None and not request.options:
        # We set the gap to zero, and some solvers print their bound with few digits.
        request.on_bound(request.matrix.value(solution), 2)
    elif isinstance(bound := results.problem.lower_bound, int | float) and ending != "infeasible":
        request.on_bound(bound - (1e-5 * abs(bound) if family in ("cbc", "glpk") else 0), 2)
    return Outcome(ending, solution, None)


def _typed(value: Any) -> Any:
    for kind in (int, float) if isinstance(value, str) else ():
        try:
            return kind(value)
        except ValueError:
            continue
    return value


def _solution(model: Any, results: Any, matrix: Matrix) -> np.ndarray | None:
    if not len(results.solution):
        return None
    results.solver.status = pyo.SolverStatus.ok
    model.solutions.load_from(results)
    x = np.array([variable.value or 0.0 for variable in model.x.values()])
    # A solver stopped before its first incumbent may hand back its LP point.
    return x if np.allclose(x[matrix.integer], np.round(x[matrix.integer]), rtol=0, atol=1e-4) else None
