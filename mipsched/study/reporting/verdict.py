"""What a study shows, in a few sentences."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from .. import measures
from ..results import Results
from ..statistics import paired_tests
from .tables import figure, percent, probability

_SIGNIFICANT = 0.05


def verdict(results: Results) -> list[str]:
    runs = results.runs
    sentences = []
    if len(runs) < results.planned:
        sentences.append(f"The study is unfinished: {len(runs):,} of {results.planned:,} runs are done.")
    sentences += [*_on_methods(runs), *_on_bounds(runs)]
    if len(failed := runs.outcome[runs.outcome != "finished"].value_counts()):
        counts = ", ".join(f"{count} {outcome}" for outcome, count in failed.items())
        sentences.append(f"Of {len(runs):,} runs, {failed.sum()} did not finish: {counts}.")
    if len(results.environments) > 1:
        sentences.append("The runs were made with different hardware or versions. Compare times with care.")
    return sentences


def _on_methods(runs: pd.DataFrame) -> Iterator[str]:
    summary = measures.summary(runs)
    if summary.empty:
        return
    if (summary.no_schedule == summary.runs).all():
        yield "No method found a schedule."
        return
    first, *others = summary.itertuples()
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
    bounds = runs[(runs.kind == "bound") & runs.best.notna()]
    if bounds.bound.notna().any():
        # Costs are never negative, so a run with no bound has proved 0.
        distance = pd.Series(measures.relative_error(bounds.bound.fillna(0), bounds.best), bounds.index)
        means = distance.groupby(bounds.method, sort=False).mean().dropna()
        if len(means):
            yield (
                f"The strongest bound is {means.idxmin()}, on average {percent(means.min())} below the best "
                "value, with a missing bound counted as 0."
            )
    elif (runs.kind == "bound").any() and runs.best.isna().all():
        yield "There is no schedule to measure the bounds against. Add a method or known values."
