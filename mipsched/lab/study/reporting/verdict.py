"""What a study shows, in a few sentences."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from .. import measures
from ..results import Results
from ..statistics import paired_tests
from ..validity import invalid_methods, ranked
from .formats import figure, percent, probability

_SIGNIFICANT = 0.05
_FEW_ARCS_A_JOB = 2
_LIBRARIES = {"highs": "highspy", "scip": "pyscipopt"}
_TITLES = {
    "highspy": "HiGHS",
    "pyscipopt": "PySCIPOpt",
    "ortools": "OR-Tools",
    "pyomo": "Pyomo",
    "python": "Python",
}
_ON_CP_SAT = ("auto", "cp", "lns", "two-phase")


def verdict(results: Results) -> list[str]:
    """Return the sentences. They leave out whatever is invalid."""
    runs = results.runs
    sentences = []
    if len(runs) < results.planned:
        sentences.append(f"The study is unfinished: {len(runs):,} of {results.planned:,} runs are done.")
    if invalid := sorted(invalid_methods(runs)):
        sentences.append(f"Invalid, and ranked nowhere: {', '.join(invalid)}.")
    sentences += _on_methods(ranked(runs))
    sentences += _on_reductions(runs)
    classes = ranked(runs).groupby("instance_class")
    for name, own in classes:
        sentences += [f"On {name}: {each}" if len(classes) > 1 else each for each in _on_bounds(own)]
    if len(failed := runs.outcome[runs.outcome != "finished"].value_counts()):
        counts = ", ".join(f"{count} {outcome}" for outcome, count in failed.items())
        sentences.append(f"Of {len(runs):,} runs, {failed.sum()} did not finish: {counts}.")
    if len(results.environments) > 1:
        sentences.append("The runs were made with different hardware or versions. Compare times with care.")
    return sentences


def scope(results: Results) -> str:
    """Say what was run."""
    cases, methods = results.manifest["instances"], results.manifest["methods"]
    sizes, limits = sorted({case["size"] for case in cases}), sorted({each["time_limit"] for each in methods})
    what = cases[0]["label"] if len(cases) == 1 else f"{len(cases):,} instances"
    jobs, seconds = (
        " to ".join(dict.fromkeys(f"{end:,g}" for end in (each[0], each[-1]))) for each in (sizes, limits)
    )
    return f"{results.planned:,} runs on {what}, with {jobs} jobs and {seconds} s for each run."


def setting(results: Results) -> str:
    """Say by which solvers, versions and machine the runs were made, and within which limits."""
    runs, methods = results.runs, results.manifest["methods"]
    used = {_LIBRARIES.get(name, name) for name in runs.solver if name}
    if used:
        used.add("pyomo")
    if any(each["name"].rpartition(":")[2] in _ON_CP_SAT for each in methods):
        used.add("ortools")
    parts = []
    for each in results.environments:
        versions, hardware = each["versions"], each["hardware"]
        names = ["mipsched", *sorted(used), "python"]
        software = ", ".join(f"{_TITLES.get(name, name)} {versions.get(name, '')}".strip() for name in names)
        machine = f"{hardware['processor']}, {hardware['cores']} cores, {hardware['memory_gb']} GB"
        parts.append(f"{software}; on {machine}, {hardware['system']}.")
    seconds, threads = (
        " or ".join(f"{value:,g}" for value in sorted({each[name] for each in methods}))
        for name in ("time_limit", "threads")
    )
    return " ".join([*parts, f"Time limit {seconds} s, on {threads} thread{'s' * (threads != '1')}."])


def _on_reductions(runs: pd.DataFrame) -> Iterator[str]:
    reduced = runs.dropna(subset="arcs_left")
    if len(settled := reduced[reduced.arcs_left <= _FEW_ARCS_A_JOB * reduced["size"]]):
        yield (
            f"In {len(settled)} of its {len(reduced)} runs, reduce left little but one schedule: "
            f"{(settled.arcs_left / settled['size']).mean():.1f} arcs a job. "
            "Even a model with no rows against overlap can prove those, so they do not rank the "
            "formulations. Try sublimate = false, or more jobs."
        )


def _on_methods(runs: pd.DataFrame) -> Iterator[str]:
    summary = measures.summary(runs)
    if summary.empty:
        return
    if (summary.no_schedule == summary.runs).all():
        yield "No method found a schedule."
        return
    first, *others = summary.itertuples()
    if len(others) > 1 and (summary.proven == summary.runs).all():
        yield (
            f"All {len(summary)} methods end every run with a proof, "
            f"in {figure(summary.time_to_proof.min())} to "
            f"{figure(summary.time_to_proof.max())} s."
        )
    record = (
        f"a mean primal gap of {percent(first.primal_gap)} and a proof in {first.proven} of {first.runs} runs"
    )
    if level := [other.method for other in others if _level(first, other)]:
        yield f"{', '.join([first.method, *level[:-1]])} and {level[-1]} are level at the top, with {record}."
        return
    yield f"{first.method} {'does best, with' if others else 'has'} {record}."
    if not others:
        return
    second = others[0]
    if _same_gap(first, second):
        measure = "time_to_proof"
        yield (
            f"{second.method} finds schedules as good and proves {second.proven} of {second.runs}, with a "
            f"time to proof of {figure(second.time_to_proof)} s against {figure(first.time_to_proof)} s."
        )
    else:
        measure = "primal_gap"
        yield f"Next is {second.method}, with {percent(second.primal_gap)} and {second.proven} proved."
    test = paired_tests(runs, measure, first.method).set_index("method").loc[second.method]
    if math.isnan(test.p_holm):
        yield "One instance cannot show whether that holds in general."
    else:
        strength = "significant" if test.p_holm < _SIGNIFICANT else "not significant"
        yield f"Over {test.instances} instances the difference is {strength} (p: {probability(test.p_holm)})."


def _same_gap(one: Any, other: Any) -> bool:
    return math.isclose(one.primal_gap, other.primal_gap, abs_tol=1e-12)


def _level(one: Any, other: Any) -> bool:
    """Whether only the noise of timing sets two methods apart."""
    as_fast = not one.proven or math.isclose(
        one.time_to_proof, other.time_to_proof, rel_tol=0.05, abs_tol=0.1
    )
    return _same_gap(one, other) and one.proven * other.runs == other.proven * one.runs and as_fast


def _on_bounds(runs: pd.DataFrame) -> Iterator[str]:
    if runs.best.isna().all():
        if (runs.kind == "bound").any():
            yield "There is no schedule to measure the bounds against. Add a method or known values."
        return
    best = "the optimum" if runs.best_proven.all() else "the best value"
    strength = measures.bound_strength(runs[runs.kind == "bound"]).dropna(subset="mre")
    if len(strength):
        yield (
            f"The strongest bound is {strength.method.iloc[0]}, "
            f"on average {percent(strength.distance.iloc[0])} "
            f"below {best}, with a missing bound counted as 0."
        )
    lps = measures.bound_strength(runs[runs.kind == "method"]).query("no_lp == 0").dropna(subset="lp_error")
    if len(lps) > 1 and lps.lp_error.max() - lps.lp_error.min() > 1e-6:
        first, worst = lps.lp_error.min(), lps.lp_error.max()
        names = " and ".join(lps.method[lps.lp_error <= first + 1e-6])
        yield (
            f"The strongest LP is that of {names}, {percent(first)} below {best}. "
            f"The weakest is {percent(worst)} below."
        )
