"""Means, profiles and tests that compare methods."""

from collections.abc import Iterable
from itertools import combinations

import numpy as np
import pandas as pd

from .validity import ranked

_SHORTEST_TIME = 0.01


def shifted_geometric_mean(values: Iterable[float], shift: float = 1) -> float:
    """Return the geometric mean of the values plus `shift`, less `shift`. NaN stands for no value."""
    array = np.fromiter(values, float)
    array = array[~np.isnan(array)]
    return max(0.0, float(np.exp(np.log(array + shift).mean()) - shift)) if len(array) else np.nan


def performance_profile(runs: pd.DataFrame) -> pd.DataFrame:
    """Return each method's steps: the `share` of its runs proved within `ratio` of the fastest."""
    runs = ranked(runs[runs.kind == "method"])
    seconds = runs.runtime.clip(lower=_SHORTEST_TIME).where(runs.status.isin(["optimal", "infeasible"]))
    ratios = seconds / seconds.groupby([runs.instance, runs.seed]).transform("min")
    rows = []
    for method, own in ratios.groupby(runs.method, sort=False):
        finite = np.sort(own.dropna())
        steps = np.unique([1.0, *finite])
        shares = np.searchsorted(finite, steps, side="right") / len(own)
        rows += [(method, *step) for step in zip(steps, shares, strict=True)]
    return pd.DataFrame(rows, columns=["method", "ratio", "share"])


def paired_tests(runs: pd.DataFrame, measure: str = "primal_gap", against: str | None = None) -> pd.DataFrame:
    """Compare each pair of methods, or each with the one to test `against`, on a column of the runs.

    `difference` is the mean of `method` less `other`, and `low` and `high` bound its 95% interval.
    `p` is Wilcoxon's two-sided signed-rank test, and `p_holm` allows for the number of pairs.
    """
    runs = ranked(runs[runs.kind == "method"])
    means = runs.groupby(["instance", "method"])[measure].mean().unstack()
    methods = list(runs.method.unique())
    pairs = list(combinations(methods, 2))
    if against:
        pairs = [(name, against) for name in methods if name != against and against in methods]
    rows = [(one, other, *_compared((means[one] - means[other]).dropna().to_numpy())) for one, other in pairs]
    columns = ["method", "other", "instances", "lower", "higher", "difference", "low", "high", "p"]
    table = pd.DataFrame(rows, columns=columns)
    rising = table.p.dropna().sort_values()
    return table.assign(p_holm=(rising * np.arange(len(rising), 0, -1)).cummax().clip(upper=1))


def _compared(differences: np.ndarray) -> tuple[float, ...]:
    from scipy.special import stdtrit

    n, differences = len(differences), differences.round(12)
    counts = n, int((differences < 0).sum()), int((differences > 0).sum())
    if n < 2:
        return *counts, differences.mean() if n else np.nan, np.nan, np.nan, np.nan
    mean, margin = differences.mean(), stdtrit(n - 1, 0.975) * differences.std(ddof=1) / np.sqrt(n)
    return *counts, mean, mean - margin, mean + margin, _signed_rank(differences[differences != 0])


def _signed_rank(differences: np.ndarray) -> float:
    if len(differences) < 2:
        return 1.0
    from scipy.stats import wilcoxon

    return float(wilcoxon(differences).pvalue)
