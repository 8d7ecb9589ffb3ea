"""The measures of a study, from its frame of runs. docs/studies.md defines them."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .statistics import shifted_geometric_mean

Traces = Mapping[str, np.ndarray]

TIME_SHIFT = 1
NODE_SHIFT = 100


def relative_error(value: Any, best: Any) -> np.ndarray:
    """Return `|value - best| / best`: 0 where both are 0, and NaN where there is none."""
    value, best = np.asarray(value, float), np.asarray(best, float)
    with np.errstate(all="ignore"):
        return np.where(value == best, 0.0, np.where(best > 0, np.abs(value - best) / best, np.nan))


def primal_gap(value: Any, best: Any) -> np.ndarray:
    """Return `(value - best) / value`, which is never above 1, and 1 where there is no schedule."""
    value, best = np.asarray(value, float), np.asarray(best, float)
    with np.errstate(all="ignore"):
        return np.where(np.isnan(value), 1.0, np.where(value == best, 0.0, (value - best) / value))


def primal_integral(trace: np.ndarray, best: float, time_limit: float) -> float:
    edges = np.concatenate(([0], np.minimum(trace[:, 0], time_limit), [time_limit]))
    return float(np.diff(edges) @ np.concatenate(([1], primal_gap(trace[:, 1], best))))


def with_errors(runs: pd.DataFrame, traces: Traces) -> pd.DataFrame:
    """Add the columns that set each run beside its instance's best value."""
    best = np.fmin(runs.groupby("instance").objective.transform("min"), runs.known)
    proven = runs.status.isin(["optimal", "infeasible"])
    integrals = map(primal_integral, (traces[key] for key in runs.key), best, runs.time_limit)
    return runs.assign(
        best=best,
        error=relative_error(runs.objective, best),
        root_error=relative_error(runs.root_bound, best),
        primal_gap=np.where(runs.status == "infeasible", 0.0, primal_gap(runs.objective, best)),
        primal_integral=np.fromiter(integrals, float),
        time_to_proof=runs.runtime.where(proven, runs.time_limit),
    )


def _of_methods(runs: pd.DataFrame) -> pd.DataFrame:
    runs = runs[runs.kind == "method"]
    return runs.assign(
        scheduled=runs.objective.notna(),
        no_schedule=runs.objective.isna(),
        missed_zero=runs.objective.notna() & runs.error.isna(),
        proven=runs.status.isin(["optimal", "infeasible"]),
        at_best=runs.objective == runs.best,
        failed=runs.outcome != "finished",
    )


_ERRORS = {
    "mre": ("error", "mean"),
    "no_schedule": ("no_schedule", "sum"),
    "missed_zero": ("missed_zero", "sum"),
    "primal_gap": ("primal_gap", "mean"),
}


def _grouped(frame: pd.DataFrame, by: list[str], /, **columns: Any) -> pd.DataFrame:
    table = frame.groupby(by, sort=False).agg(runs=("seed", "size"), **columns).reset_index()
    return table.sort_values("size", kind="stable", ignore_index=True) if "size" in by else table


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a row a method, the best first."""
    table = _grouped(
        _of_methods(runs),
        ["method"],
        proven=("proven", "sum"),
        at_best=("at_best", "sum"),
        failed=("failed", "sum"),
        **_ERRORS,
        primal_integral=("primal_integral", "mean"),
        time_to_proof=("time_to_proof", partial(shifted_geometric_mean, shift=TIME_SHIFT)),
        nodes=("nodes", partial(shifted_geometric_mean, shift=NODE_SHIFT)),
    )
    ranks = table.assign(unproven=1 - table.proven / table.runs, gap=table.primal_gap.round(12))
    order = ranks.sort_values(["gap", "unproven", "time_to_proof"], kind="stable").index
    return table.loc[order].reset_index(drop=True)


def mean_relative_error(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the thesis's MRE by method and size, with counts of the runs that it has no value for."""
    return _grouped(_of_methods(runs), ["method", "size"], **_ERRORS)


def run_time(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the mean run time and the numbers of schedules and proofs, by method and size."""
    counts = {name: (name, "sum") for name in ("scheduled", "proven")}
    return _grouped(_of_methods(runs), ["method", "size"], runtime=("runtime", "mean"), **counts)


def root_error(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the MRE of bounds and of methods' root bounds by size, and the mean time to reach them."""
    runs = runs[(runs.kind == "bound") | runs.groupby("method").root_bound.transform("count").gt(0)]
    return _grouped(
        runs.assign(
            no_bound=runs.root_bound.isna(), no_best=runs.root_bound.notna() & runs.root_error.isna()
        ),
        ["method", "size"],
        mre=("root_error", "mean"),
        no_bound=("no_bound", "sum"),
        no_best=("no_best", "sum"),
        root_time=("root_time", "mean"),
    )


def error_over_time(runs: pd.DataFrame, traces: Traces, times: Sequence[float] | None = None) -> pd.DataFrame:
    """Return each method's MRE at `times`: by default 100 moments, on a log scale, up to the limit."""
    runs = _of_methods(runs)
    limit = runs.time_limit.max() if len(runs) else 1.0
    moments = np.geomspace(limit / 1000, limit, 100) if times is None else np.asarray(times, float)
    columns = ["method", "time", "runs", *_ERRORS]
    tables = []
    for method, group in runs.groupby("method", sort=False):
        values = np.array([_incumbents(traces[key], moments) for key in group.key])
        best = group.best.to_numpy()[:, None]
        errors = pd.DataFrame(relative_error(values, best))
        absent = np.isnan(values).sum(axis=0)
        counts = absent, errors.isna().sum().to_numpy() - absent
        parts = method, moments, len(group), errors.mean(), *counts, primal_gap(values, best).mean(axis=0)
        tables.append(pd.DataFrame(dict(zip(columns, parts, strict=True))))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)


def _incumbents(trace: np.ndarray, moments: np.ndarray) -> np.ndarray:
    return np.concatenate(([np.nan], trace[:, 1]))[np.searchsorted(trace[:, 0], moments, side="right")]


def warm_start_effect(runs: pd.DataFrame) -> pd.DataFrame:
    """Return each warm-started method beside its start and, if it was run, the same method with none."""
    runs = _of_methods(runs)
    keys = ["identity", "instance", "seed"]
    cold = runs[runs.warm_start == ""].drop_duplicates(keys)[[*keys, "method", "primal_gap", "proven"]]
    pairs = runs[runs.warm_start != ""].merge(cold, "left", keys, suffixes=("", "_cold"))
    return _grouped(
        pairs.assign(
            start_gap=primal_gap(pairs.start_objective, pairs.best),
            improved=pairs.objective < pairs.start_objective,
            better=pairs.primal_gap < pairs.primal_gap_cold,
            worse=pairs.primal_gap > pairs.primal_gap_cold,
        ),
        ["method"],
        start_taken=("start_taken", "sum"),
        improved=("improved", "sum"),
        start_gap=("start_gap", "mean"),
        primal_gap=("primal_gap", "mean"),
        cold=("method_cold", "first"),
        cold_gap=("primal_gap_cold", "mean"),
        better=("better", "sum"),
        worse=("worse", "sum"),
    )
