"""The LP bound, with the formulation's own cuts added until none is broken."""

import math
from typing import Any

import numpy as np

from ..core.budget import Budget
from ..core.run import Run, whole_bound
from . import highs
from .matrix import Matrix
from .session import Session

_STALL_ROUNDS = 10
_STALL_GAIN = 1e-5


def solve_relaxation(run: Run[Any], session: Session, budget: Budget, keep_every_cut: bool = False) -> None:
    """Prove each round's bound, and leave the cuts that bind in the session's matrix."""
    model = session.matrix
    held_back = session.compiled.rows_in(session.formulation.held_back)
    waiting, matrix = model.rows[held_back], model.relaxed().with_only(~held_back)
    is_cut = np.zeros(len(matrix.rows), bool)
    lp = highs.loaded(matrix, {"threads": 1, "random_seed": run.seed})
    history = [-math.inf] * _STALL_ROUNDS
    while True:
        ending = highs.run_within(lp, budget)
        solution = lp.getSolution()
        duals = np.array(solution.row_dual) if solution.dual_valid else np.zeros(len(matrix.rows))
        if ending == "infeasible":
            run.note(f"The LP relaxation of {session.formulation.name} is infeasible.")
        if math.isfinite(bound := matrix.bound_from(np.nan_to_num(duals))) and ending != "infeasible":
            run.prove(whole_bound(bound))
        if ending != "optimal":
            break
        history.append(matrix.value(x := np.array(solution.col_value)))
        run.stats.update(
            lp_bound=history[-1] / run.instance.cost_scale, cut_rounds=len(history) - _STALL_ROUNDS - 1
        )
        if budget.expired or history[-1] - history[-1 - _STALL_ROUNDS] <= _STALL_GAIN * abs(history[-1]):
            break
        broken = waiting.violated_by(x)
        cuts = session.cuts_at(x, "cuts")
        if not len(cuts) and not broken.any():
            break
        slack = is_cut & (duals == 0) & _loose(matrix, x)
        if history[-1] > history[-2] and slack.any() and not keep_every_cut:
            lp.deleteRows(int(slack.sum()), np.flatnonzero(slack).astype(np.int32))
            matrix, is_cut = matrix.with_only(~slack), is_cut[~slack]
        added = waiting[broken] + cuts
        highs.add_rows(lp, added)
        matrix, waiting = matrix.with_rows(added), waiting[~broken]
        is_cut = np.concatenate([is_cut, np.zeros(broken.sum(), bool), np.ones(len(cuts), bool)])
    session.add(matrix.rows[is_cut])
    run.stats["cuts"] = int(is_cut.sum())


def _loose(matrix: Matrix, x: np.ndarray) -> np.ndarray:
    activity = matrix.rows.coefficients @ x
    return np.minimum(activity - matrix.rows.lower, matrix.rows.upper - activity) > 1e-3 * (1 + abs(activity))
