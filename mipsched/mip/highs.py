"""HiGHS, the default solver, and the one that solves every LP."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import highspy
import numpy as np

from ..core.budget import Budget
from ..core.errors import InputError, Refusal, unknown_name
from .engine import Ending, Outcome, Request
from .matrix import Matrix, Rows
from .scaling import Scaling

_Status = highspy.HighsModelStatus
_ENDINGS: dict[Any, Ending] = {
    _Status.kOptimal: "optimal",
    _Status.kModelEmpty: "optimal",
    _Status.kInfeasible: "infeasible",
    _Status.kUnboundedOrInfeasible: "undecided",
    _Status.kUnbounded: "unbounded",
    _Status.kSolutionLimit: "node limit",
    _Status.kTimeLimit: "stopped",
    _Status.kIterationLimit: "stopped",
    _Status.kInterrupt: "stopped",
    _Status.kObjectiveBound: "stopped",
    _Status.kObjectiveTarget: "stopped",
}
# The default relative gap would call a schedule optimal that is 1,000 off at an objective of 1e7.
_EXACT = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.5}
# Presolve divides by a weight of 1e9, and by default drops what it gets as too small.
_EXACT |= {"small_matrix_value": 1e-12}
# At the default of 1e-6, an incumbent with a weight of 1e9 can seem 1,000 cheaper, and prune the optimum.
_LARGE_NUMBERS = {"mip_feasibility_tolerance": 1e-9}

# Over many short solves, what pays off once costs more than it saves.
MANY_SOLVES = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


@cache
def option_names() -> list[str]:
    """Return the names of HiGHS's options."""
    return [name for name in dir(highspy.HighsOptions) if not name.startswith("_")]


def configured(options: Mapping[str, Any]) -> Any:
    """Return a solver with our options and then these, or raise InputError."""
    highs = highspy.Highs()
    for name, value in {**_EXACT, **options}.items():
        text = str(value).lower() if isinstance(value, bool) else str(value)
        if highs.getOptionType(name)[0] != highspy.HighsStatus.kOk:
            raise InputError(unknown_name("HiGHS option", name, option_names()))
        if highs.setOptionValue(name, text) != highspy.HighsStatus.kOk:
            raise InputError(f"HiGHS does not accept {value!r} for its option {name}")
    return highs


def loaded(matrix: Matrix, options: Mapping[str, Any]) -> Any:
    """Return a solver that holds the model."""
    highs, rows = configured(options), matrix.rows
    status = highs.passModel(
        len(matrix.cost),
        len(rows),
        rows.coefficients.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        matrix.offset,
        matrix.cost,
        matrix.lower,
        matrix.upper,
        rows.lower,
        rows.upper,
        rows.coefficients.indptr.astype(np.int32),
        rows.coefficients.indices.astype(np.int32),
        rows.coefficients.data,
        matrix.integer.astype(np.int32),
    )
    _require_accepted(status)
    return highs


def add_rows(highs: Any, rows: Rows) -> None:
    """Add rows to a loaded model."""
    sparse = rows.coefficients
    starts, columns = sparse.indptr[:-1].astype(np.int32), sparse.indices.astype(np.int32)
    _require_accepted(
        highs.addRows(len(rows), rows.lower, rows.upper, sparse.nnz, starts, columns, sparse.data)
    )


def _require_accepted(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise Refusal(
            "HiGHS rejects the model's numbers, as it does coefficients above 1e15. Use larger units"
        )


def run_within(highs: Any, budget: Budget) -> Ending:
    """Solve until the budget ends, also if that is by an interrupt."""

    def interrupt(event: Any) -> None:
        event.data_in.user_interrupt = budget.expired

    polls = (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt)
    reset_threads()
    for poll in polls:
        poll.subscribe(interrupt)
    try:
        return rerun(highs, budget)
    finally:
        for poll in polls:
            poll.unsubscribe(interrupt)


def reset_threads() -> None:
    """A thread keeps the number of workers that its first run asked for, unless it is reset."""
    highspy.Highs.resetThreadScheduler(True)


def rerun(highs: Any, budget: Budget) -> Ending:
    """Solve within the time left, without polling for an interrupt: for LPs of a few pivots."""
    # HiGHS counts its limit over all the runs of one model.
    highs.setOptionValue("time_limit", min(highs.getRunTime() + budget.remaining, 1e9))
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == _Status.kNotset:
        reset_threads()  # a user's hook has run HiGHS in this thread with another number of workers
        highs.run()
    if highs.getModelStatus() == _Status.kMemoryLimit:
        raise MemoryError
    return _ENDINGS.get(highs.getModelStatus(), "failed")


def dual_ray(highs: Any) -> np.ndarray | None:
    """Return the multipliers by which the simplex method found an LP infeasible."""
    _, exists, ray = highs.getDualRay()
    return np.array(ray) if exists else None


def solution_of(highs: Any) -> np.ndarray | None:
    """Return the solver's point, if it is feasible."""
    feasible = highs.getInfo().primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    return np.array(highs.getSolution().col_value) if feasible else None


def completed(matrix: Matrix, values: np.ndarray, budget: Budget) -> tuple[Ending, np.ndarray | None]:
    """Return `values` with each NaN replaced so that the point is feasible and cheapest."""
    if np.any((values < matrix.lower - 1e-6) | (values > matrix.upper + 1e-6)):
        return "infeasible", None
    free = np.isnan(values)
    if not free.any():
        return ("infeasible", None) if matrix.rows.violated_by(values).any() else ("optimal", values)
    rest = matrix.restricted(values)
    scaling = Scaling.of(rest)
    options = {"threads": 1, "mip_abs_gap": 1e-3 * scaling.unit, "mip_heuristic_run_feasibility_jump": False}
    highs = loaded(scaling.matrix(rest), options)
    ending = run_within(highs, budget)
    if ending in ("undecided", "failed"):  # without presolve, the simplex method says which it is
        highs = loaded(scaling.matrix(rest), options | {"presolve": "off"})
        ending = run_within(highs, budget)
    if (found := solution_of(highs)) is None:
        return ending, None
    values = values.copy()
    values[free] = found * scaling.columns
    return ending, values


def solve(request: Request) -> Outcome:
    """The `Engine` for HiGHS."""
    settings: dict[str, Any] = {"threads": request.threads, "random_seed": request.seed}
    settings |= _LARGE_NUMBERS if request.is_scaled else {}
    settings |= {"mip_abs_gap": 0.5 * request.unit, **request.options}
    if request.lazy_rows:
        settings = MANY_SOLVES | settings
    if request.root_only:
        settings["mip_max_nodes"] = 1
    highs = loaded(request.matrix, settings)
    start_value = -math.inf
    if request.start is not None:
        start = highspy.HighsSolution()
        start.col_value = request.start
        highs.setSolution(start)
        start_value = request.matrix.value(request.start)
    failures: list[BaseException] = []
    first = True

    def confirm_start(incumbent: float) -> None:
        # HiGHS drops a start in silence, so its first incumbent has to tell.
        nonlocal first
        if first and math.isfinite(incumbent):
            first = False
            if incumbent <= start_value + 0.5 * request.unit:
                request.on_start_taken()

    def improved(event: Any) -> None:
        try:
            confirm_start(event.data_out.objective_function_value)
            request.on_solution(np.array(event.data_out.mip_solution))
        except BaseException as failure:  # it must not cross the solver's own frames
            failures.append(failure)
            request.budget.stop()

    def polled(event: Any) -> None:
        try:
            confirm_start(event.data_out.mip_primal_bound)
            request.on_bound(event.data_out.mip_dual_bound, event.data_out.mip_node_count)
        except BaseException as failure:
            failures.append(failure)
            request.budget.stop()

    # With lazy rows, a solution that is no better still gives cuts.
    (highs.cbMipSolution if request.lazy_rows else highs.cbMipImprovingSolution).subscribe(improved)
    highs.cbMipInterrupt.subscribe(polled)
    ending = run_within(highs, request.budget)
    if failures:
        raise failures[0]
    info, solution = highs.getInfo(), solution_of(highs)
    nodes = max(info.mip_node_count, 0)
    if solution is not None:
        confirm_start(info.objective_function_value)
        request.on_solution(solution)
    if not request.matrix.integer.any():
        if ending == "optimal":
            request.on_bound(info.objective_function_value, nodes)
    elif ending == "optimal" or highs.getModelStatus() in _CLEAN_STOPS:
        request.on_bound(info.mip_dual_bound, nodes)
    return Outcome(ending, solution, nodes, highs.modelStatusToString(highs.getModelStatus()))


_CLEAN_STOPS = (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit, _Status.kObjectiveTarget)
