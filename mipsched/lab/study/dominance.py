"""Which formulation's LP is at least as strong as which, on the instances of a study."""

import numpy as np
import pandas as pd

from .validity import ranked

_RELATIVE_TOLERANCE = 1e-6


def lp_dominance(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each ordered pair: on how many instances `method`'s LP is higher, equal and lower.

    `relation` is `dominates`, `equal`, `dominated` or `incomparable`. It is observed, and no theorem.
    """
    runs = ranked(runs).dropna(subset="lp_bound")
    values = runs.groupby(["method", "instance"], sort=False).lp_bound.max().unstack() if len(runs) else runs
    methods, rows = list(runs.method.unique()), []
    for method in methods:
        for other in (other for other in methods if other != method):
            lead = (values.loc[method] - values.loc[other]).dropna()
            noise = _RELATIVE_TOLERANCE * (1 + np.abs(values.loc[method][lead.index]))
            higher, lower = int((lead > noise).sum()), int((lead < -noise).sum())
            relation = (
                ("incomparable" if lower else "dominates") if higher else "dominated" if lower else "equal"
            )
            if len(lead):
                rows.append((method, other, higher, len(lead) - higher - lower, lower, relation))
    return pd.DataFrame(rows, columns=["method", "other", "higher", "equal", "lower", "relation"])
