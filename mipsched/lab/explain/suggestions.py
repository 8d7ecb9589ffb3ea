"""Tries ways to a stronger bound: a smaller big M, our families of cuts, and a decomposition."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from scipy import sparse

from ...core.budget import Budget
from ...decomposition import survey
from ...decomposition.models import of_compiled
from ...decomposition.searches import PlainLP, Setting
from ...mip import trust
from ...mip.matrix import Matrix, Rows
from ...mip.propagation import with_smaller_big_ms
from ...mip.session import Session
from .facts import Suggestion

_MOST_ROUNDS = 30
_SECONDS_TO_DECOMPOSE = 5.0
"""It is a hint. `decompose` gives the full answer."""

Solver = Callable[[Matrix, Budget], Any]
"""Returns an LP's optimum, with its `value` and `x`, or a word for how it ended."""


def suggestions(
    session: Session, solved: Solver, x: np.ndarray, best: float, budget: Budget
) -> Iterator[Suggestion]:
    """Yield each change to the plain model with the bound that it gave. `x` is the plain LP's optimum."""
    matrix, scale = session.matrix, session.instance.cost_scale
    families = dict(session.formulation.link.cuts(session.model, session.instance))
    known = session.compiled.rows_of(families.pop("horizon", list)())
    if trust.big_m_of(matrix, matrix.rows) > 1:
        ceiling = Rows(
            sparse.csr_array([matrix.cost]), np.array([-np.inf]), np.array([best - matrix.offset + 0.5])
        )
        smaller = with_smaller_big_ms(matrix, known + ceiling)
        if not isinstance(found := solved(smaller, budget.part(budget.remaining / 4)), str):
            less = 1 - _sum_of_big_ms(smaller) / _sum_of_big_ms(matrix)
            fixed = (matrix.integer & (smaller.lower == smaller.upper) & (matrix.lower < matrix.upper)).sum()
            how = f"{less:.0%} smaller on average" + f", and {fixed:,} binaries fixed" * bool(fixed)
            how += ", once the best schedule's cost bounds the variables"
            yield Suggestion("big M", "a smaller big M", found.value / scale, how)
    for name, separate in families.items():
        bound, count = _after_cuts(session, solved, x, separate, budget.part(budget.remaining / 3))
        yield Suggestion("cuts", name, bound / scale, f"{count:,} row{'s' * (count != 1)}, as in `tight`")
    yield from _decomposition(session, budget.part(_SECONDS_TO_DECOMPOSE))


def _sum_of_big_ms(matrix: Matrix) -> float:
    sizes = abs(matrix.rows.coefficients)
    return float(
        (sizes @ (matrix.integer & (matrix.lower < matrix.upper)))[sizes @ ~matrix.integer > 0].sum()
    )


def _after_cuts(
    session: Session, solved: Solver, x: np.ndarray, separate: Callable[[], Iterable[Any]], budget: Budget
) -> tuple[float, int]:
    matrix = session.matrix
    for _ in range(_MOST_ROUNDS):
        session.load(x)
        rows = session.compiled.rows_of(separate())
        if not len(rows := rows[rows.violated_by(x)]) or isinstance(
            found := solved(matrix.with_rows(rows), budget), str
        ):
            break
        matrix, x = matrix.with_rows(rows), found.x
    return matrix.value(x), len(matrix.rows) - len(session.matrix.rows)


def _decomposition(session: Session, budget: Budget) -> Iterator[Suggestion]:
    model, trials = of_compiled(session.compiled, session.matrix), list[survey.Trial]()
    if listed := survey.chosen(model, "dantzig-wolfe", None, None, None, budget):
        setting = Setting(model, PlainLP.of(model.matrix, budget))
        survey.try_each(setting, listed, budget, trials, lambda bound: None, goes_on=False)
        if math.isfinite((best := survey.ranked(trials)[0]).bound):
            how = f"--set decompose=dantzig-wolfe --set linking={','.join(best.structure.names)}"
            how += "; one block, so pricing is nearly the whole problem" * (best.structure.count == 1)
            how += "" if best.finished else "; its root had not finished"
            yield Suggestion(
                "decomposition",
                "a Dantzig-Wolfe decomposition",
                float(best.bound) / session.instance.cost_scale,
                how,
            )
