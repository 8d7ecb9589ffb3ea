"""Names the rows of a small model that together rule a point out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...mip import highs
from ...mip.matrix import Rows
from ...mip.session import Session

_TERMS_SHOWN = 8


def _written(rows: Rows, row: int, names: Sequence[str]) -> str:
    entries = rows.coefficients[[row]].tocoo()
    sign, side = (1, rows.lower[row]) if np.isfinite(rows.lower[row]) else (-1, rows.upper[row])
    pairs = zip(entries.col, entries.data, strict=True)
    terms = [f"{sign * value:+g} {names[column]}" for column, value in pairs]
    if len(terms) > _TERMS_SHOWN:
        terms[_TERMS_SHOWN:] = [f"and {len(terms) - _TERMS_SHOWN} more terms"]
    return f"{' '.join(terms)} {'==' if rows.lower[row] == rows.upper[row] else '>='} {sign * side + 0:g}"


def conflict(session: Session, values: np.ndarray, demands: Rows) -> list[str]:
    """Return constraints, bounds and cuts that cannot all hold with these `values` and `demands`.

    None of them can be left out, so if the rest of the model is right, the wrong one is among them.
    """
    matrix, compiled = session.matrix, session.compiled
    names = [variable.name for variable in compiled.variables]
    labels = [constraint.name for constraint in compiled.constraints]
    cuts = range(len(labels), len(matrix.rows))
    labels += [""] * len(cuts)
    identity, free = sparse.eye_array(len(names), format="csr"), np.full(len(names), np.inf)
    labels += [f"the bound {name} >= {low:g}" for name, low in zip(names, matrix.lower, strict=True)]
    labels += [f"the bound {name} <= {high:g}" for name, high in zip(names, matrix.upper, strict=True)]
    suspects = matrix.rows + Rows(identity, matrix.lower, free) + Rows(identity, -free, matrix.upper)
    unbounded = replace(matrix, cost=np.zeros(len(names)), lower=-free, upper=free)

    def feasible(kept: np.ndarray) -> bool:
        rows = suspects[kept] + demands
        return highs.completed(replace(unbounded, rows=rows), values, session.budget)[0] != "infeasible"

    # Drop ever smaller blocks of rows for as long as the rest still conflict.
    kept = np.isfinite(suspects.lower) | np.isfinite(suspects.upper)
    if feasible(kept):
        return []
    block = len(kept)
    while block > 1:
        block = (block + 1) // 2
        candidates = np.flatnonzero(kept)[::-1]
        for first in range(0, len(candidates), block):
            trial = kept.copy()
            trial[candidates[first : first + block]] = False
            if not feasible(trial):
                kept = trial
    found = np.flatnonzero(kept).tolist()
    # A cut comes first, as the likeliest to be wrong.
    written = [f"the cut {_written(matrix.rows, row, names)}" for row in found if row in cuts]
    return written + [labels[row] for row in found if row not in cuts]
