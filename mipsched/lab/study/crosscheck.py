"""Finds results that cannot all be true."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from .validity import TOLERANCE


def cross_check(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each run that another run, a known value or a schedule of its own contradicts."""
    claims = np.fmax(np.fmax(runs.bound, runs.root_bound), runs.lp_bound)
    suspect = runs.invalid | (runs.known_proven & (runs.objective < runs.known - TOLERANCE))
    scheduled = runs.dropna(subset="objective").sort_values("status", ascending=False, kind="stable")
    cheapest = scheduled.sort_values("objective", kind="stable").drop_duplicates("instance")
    witnesses = {run.instance: run for run in cheapest.itertuples()}
    rows = [
        (run.instance, run.method, run.seed, message)
        for run in runs.assign(claim=claims)[suspect].itertuples()
        for message in _faults(run, witnesses.get(run.instance))
    ]
    return pd.DataFrame(rows, columns=["instance", "method", "seed", "message"])


def _faults(run: Any, witness: Any) -> Iterator[str]:
    found = witness is not None and witness.objective == run.best
    if found:
        verb = "proved an optimum" if witness.status == "optimal" else "found a schedule"
        evidence = f"{witness.method} {verb} of {run.best:.15g}"
    elif run.known == run.best:
        evidence = f"the known value is {run.best:.15g}"
    else:
        evidence = f"a separate search found a schedule of {run.best:.15g}"
    if run.contradiction:
        cost = np.fmin(run.objective, run.refuting_objective)
        yield f"{run.method} claimed a bound above a schedule of {cost:.15g}, and the bound was withdrawn"
    elif run.claimed == "infeasible":
        yield f"{run.method} claims that no schedule exists, but {evidence}"
    elif run.invalid:
        claim = "an optimum" if run.claimed == "optimal" and run.claim == run.objective else "a bound"
        yield f"{run.method} claims {claim} of {run.claim:.15g}, but {evidence}"
    if run.known_proven and run.objective < run.known - TOLERANCE:
        yield f"{run.method} reached {run.objective:.15g}, below the known optimum {run.known:.15g}"
