"""The measures of a study, from its frame of runs. docs/studies.md defines them."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .statistics import shifted_geometric_mean
from .validity import with_validity

Traces = Mapping[str, np.ndarray]

TIME_SHIFT = 1
NODE_SHIFT = 100


def relative_error(value: Any, best: Any) -> np.ndarray:
    """Return `(value - best) / best`: 0 where both are 0, and NaN where there is none."""
    value, best = np.asarray(value, float), np.asarray(best, float)
    with np.errstate(all="ignore"):
        return np.where(value == best, 0.0, np.where(best != 0, (value - best) / abs(best), np.nan))


def primal_gap(value: Any, best: Any) -> np.ndarray:
    """Return `(value - best) / value`, which is never above 1, and 1 where there is no schedule."""
    value, best = np.asarray(value, float), np.asarray(best, float)
    with np.errstate(all="ignore"):
        return np.where(
            np.isnan(value),
            1.0,
            np.where(value == best, 0.0, np.fmin((value - best) / np.fmax(abs(value), abs(best)), 1)),
        )


def primal_integral(trace: np.ndarray, best: float, time_limit: float) -> float:
    """Return the primal gap integrated over the time limit, after Berthold."""
    edges = np.concatenate(([0], np.minimum(trace[:, 0], time_limit), [time_limit]))
    return float(np.diff(edges) @ np.concatenate(([1], primal_gap(trace[:, 1], best))))


def with_errors(runs: pd.DataFrame, traces: Traces) -> pd.DataFrame:
    """Add the columns that set each run beside its instance's best value."""
    cheapest = (
        np.fmin(np.fmin(runs.objective, runs.refuting_objective), runs.reference)
        .groupby(runs.instance)
        .transform("min")
    )
    runs = with_comparisons(runs.assign(best=np.fmin(cheapest, runs.known)))
    integrals = map(primal_integral, (traces[key] for key in runs.key), runs.best, runs.time_limit)
    return runs.assign(primal_integral=np.fromiter(integrals, float))


def with_comparisons(runs: pd.DataFrame) -> pd.DataFrame:
    """Add those of them that need no trace. A bound above the best value has a negative error."""
    runs = with_validity(runs)
    infeasible = runs.status == "infeasible"
    return runs.assign(
        error=relative_error(runs.objective, runs.best),
        root_error=0 - relative_error(runs.root_bound, runs.best),
        lp_error=0 - relative_error(runs.lp_bound, runs.best),
        primal_gap=np.where(infeasible, 0.0, primal_gap(runs.objective, runs.best)),
        final_gap=np.where(infeasible, 0.0, runs.gap.fillna(1)),
        time_to_proof=runs.runtime.where(infeasible | (runs.status == "optimal"), runs.time_limit),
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
    return frame.groupby(by, sort=False).agg(runs=("seed", "size"), **columns).reset_index()


def _by_size(frame: pd.DataFrame, by_class: bool, /, **columns: Any) -> pd.DataFrame:
    groups = ["instance_class", "size"] if by_class else ["size"]
    marks = {"invalid": ("invalid", "sum"), "best_proven": ("best_proven", "all")}
    return _grouped(frame, ["method", *groups], **columns, **marks).sort_values(
        groups, kind="stable", ignore_index=True
    )


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a row a method, the best first. One with `invalid` runs comes last."""
    table = _grouped(
        _of_methods(runs),
        ["method"],
        proven=("proven", "sum"),
        at_best=("at_best", "sum"),
        failed=("failed", "sum"),
        invalid=("invalid", "sum"),
        **_ERRORS,
        final_gap=("final_gap", "mean"),
        primal_integral=("primal_integral", "mean"),
        time_to_proof=("time_to_proof", partial(shifted_geometric_mean, shift=TIME_SHIFT)),
        nodes=("nodes", partial(shifted_geometric_mean, shift=NODE_SHIFT)),
    )
    ranks = table.assign(
        out=table.invalid > 0, unproven=1 - table.proven / table.runs, gap=table.primal_gap.round(12)
    )
    order = ranks.sort_values(["out", "gap", "unproven", "time_to_proof"], kind="stable").index
    return table.loc[order].reset_index(drop=True)


def mean_relative_error(runs: pd.DataFrame, *, by_class: bool = False) -> pd.DataFrame:
    """Return the thesis's MRE by method and size, with counts of the runs that it has no value for."""
    return _by_size(_of_methods(runs), by_class, **_ERRORS)


def final_gap(runs: pd.DataFrame, *, by_class: bool = False) -> pd.DataFrame:
    """Return the mean optimality gap at the end, by method and size. With no schedule or bound it is 1."""
    return _by_size(_of_methods(runs), by_class, final_gap=("final_gap", "mean"))


def run_time(runs: pd.DataFrame, *, by_class: bool = False) -> pd.DataFrame:
    """Return the mean run time and the numbers of schedules and proofs, by method and size."""
    counts = {name: (name, "sum") for name in ("scheduled", "proven")}
    return _by_size(_of_methods(runs), by_class, runtime=("runtime", "mean"), **counts)


def model_size(runs: pd.DataFrame, *, by_class: bool = False) -> pd.DataFrame:
    """Return the mean numbers of variables, rows and nonzeros, and the time to build, by method and size."""
    built = runs.dropna(subset="variables")
    means = {
        name: (name, "mean") for name in ("variables", "integers", "constraints", "nonzeros", "build_time")
    }
    return _by_size(built, by_class, **means)


def _of_bounds(runs: pd.DataFrame) -> pd.DataFrame:
    """Bounds, and the methods that have a root. One that had to withdraw all of them still shows."""
    has_root = runs.root_bound.notna() | runs.root_time.notna()
    runs = runs[(runs.kind == "bound") | has_root.groupby(runs.method).transform("any").astype(bool)]
    return runs.assign(
        no_bound=runs.root_bound.isna(),
        no_best=runs.root_bound.notna() & runs.root_error.isna(),
        no_lp=runs.lp_bound.isna(),
        unfinished=runs.root_bound.notna() & ~runs.root_finished,
    )


_ROOTS = {
    "mre": ("root_error", "mean"),
    **{name: (name, "sum") for name in ("no_bound", "no_best")},
    "root_time": ("root_time", "mean"),
    "lp_error": ("lp_error", "mean"),
    **{name: (name, "sum") for name in ("no_lp", "unfinished")},
}


def root_error(runs: pd.DataFrame, *, by_class: bool = False) -> pd.DataFrame:
    """Return how far bounds, root bounds and LP bounds lie below the best value, and the time, by size."""
    return _by_size(_of_bounds(runs), by_class, **_ROOTS)


def bound_strength(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the same over all sizes, the strongest first.

    A missing bound ranks as 0, an invalid one last.
    """
    runs = _of_bounds(runs)
    runs = runs.assign(distance=runs.root_error.mask(runs.no_bound & (runs.best > 0), 1.0))
    table = _grouped(runs, ["method"], **_ROOTS, invalid=("invalid", "sum"), distance=("distance", "mean"))
    order = (
        table.assign(out=table.invalid > 0).sort_values(["out", "distance", "lp_error"], kind="stable").index
    )
    return table.loc[order].reset_index(drop=True)


def _moments(runs: pd.DataFrame, times: Sequence[float] | None) -> np.ndarray:
    """By default 100 moments on a log scale, over the last three decades of the limit."""
    limit = runs.time_limit.max() if len(runs) else 1.0
    return np.geomspace(limit / 1000, limit, 100) if times is None else np.asarray(times, float)


def bound_over_time(runs: pd.DataFrame, traces: Traces, times: Sequence[float] | None = None) -> pd.DataFrame:
    """Return the mean `distance` of each method's bound below the best value, by class. With none it is 1."""
    runs = _of_methods(runs)
    runs = runs[runs.best.notna() & (runs.groupby("method").bound.transform("count") > 0)]
    moments, tables = _moments(runs, times), []
    for (instance_class, method), group in runs.groupby(["instance_class", "method"], sort=False):
        bounds = np.nan_to_num([_steps(traces[key], 2, moments) for key in group.key])
        distance = pd.DataFrame(0 - relative_error(bounds, group.best.to_numpy()[:, None])).mean()
        tables.append(
            pd.DataFrame(
                {"method": method, "instance_class": instance_class, "time": moments, "distance": distance}
            )
        )
    columns = ["method", "instance_class", "time", "distance"]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)


def error_over_time(runs: pd.DataFrame, traces: Traces, times: Sequence[float] | None = None) -> pd.DataFrame:
    """Return each method's MRE at `times`: by default 100 moments, on a log scale, up to the limit."""
    runs = _of_methods(runs)
    moments = _moments(runs, times)
    columns = ["method", "time", "runs", *_ERRORS]
    tables = []
    for method, group in runs.groupby("method", sort=False):
        values = np.array([_steps(traces[key], 1, moments) for key in group.key])
        best = group.best.to_numpy()[:, None]
        errors = pd.DataFrame(relative_error(values, best))
        absent = np.isnan(values).sum(axis=0)
        counts = absent, errors.isna().sum().to_numpy() - absent
        parts = method, moments, len(group), errors.mean(), *counts, primal_gap(values, best).mean(axis=0)
        tables.append(pd.DataFrame(dict(zip(columns, parts, strict=True))))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)


def _steps(trace: np.ndarray, column: int, moments: np.ndarray) -> np.ndarray:
    return np.concatenate(([np.nan], trace[:, column]))[np.searchsorted(trace[:, 0], moments, side="right")]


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
