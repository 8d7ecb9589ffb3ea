"""The report's tables, as text that the page and LaTeX both show."""

import math
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .. import measures
from ..statistics import paired_tests

NAMES = {
    "summary",
    "error",
    "run-time",
    "solved",
    "root-error",
    "root-time",
    "warm-start",
    "tests",
    "failures",
}

_TESTED = {"primal_gap": "primal gap", "primal_integral": "primal integral", "time_to_proof": "time to proof"}


@dataclass(frozen=True)
class Table:
    name: str
    caption: str
    header: list[str]
    rows: list[list[str]]
    text_columns: tuple[int, ...] = (0,)


def figure(value: float) -> str:
    """Return three significant digits, or a whole number where that has more."""
    if math.isnan(value):
        return "-"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}" if abs(value) >= 1e-3 else "0"


def percent(share: float) -> str:
    return "-" if math.isnan(share) else "<0.01%" if 0 < share < 1e-4 else f"{share:,.2%}"


def probability(p: float) -> str:
    return "-" if math.isnan(p) else "<0.001" if p < 0.001 else f"{p:.3f}"


def all_tables(runs: pd.DataFrame, wanted: Container[str] = NAMES) -> list[Table]:
    return [table for table in _tables(runs, "tests" in wanted) if table.name in wanted]


def _tables(runs: pd.DataFrame, with_tests: bool) -> Iterator[Table]:
    summary = measures.summary(runs)
    if len(summary):
        yield _summary(summary)
        yield _by_size(
            "error",
            "Mean relative error by number of jobs. Runs that it has no value for are counted in brackets.",
            measures.mean_relative_error(runs),
            lambda row: _mean_with(row.mre, no_schedule=row.no_schedule, missed_0=row.missed_zero),
        )
        times = measures.run_time(runs)
        yield _by_size("run-time", "Mean run time in seconds.", times, lambda row: figure(row.runtime))
        yield _by_size(
            "solved",
            "Runs with a proof / with a schedule / in all.",
            times,
            lambda row: f"{row.proven} / {row.scheduled} / {row.runs}",
        )
    if len(roots := measures.root_error(runs)):
        yield _by_size(
            "root-error",
            "Mean relative distance of the root bound from the best value. "
            "Runs with no bound, or no best value to divide by, are counted in brackets.",
            roots,
            lambda row: _mean_with(row.mre, no_bound=row.no_bound, no_best=row.no_best),
        )
        yield _by_size(
            "root-time", "Mean seconds to the root bound.", roots, lambda row: figure(row.root_time)
        )
    if len(starts := measures.warm_start_effect(runs)):
        yield _warm_starts(starts)
    if with_tests and len(summary) > 1 and runs.instance.nunique() > 1:
        yield _tests(runs, summary.method[0])
    if len(failed := runs[runs.outcome != "finished"]):
        yield _failures(failed)


def _mean_with(mean: float, **counts: int) -> str:
    others = ", ".join(f"{count} {name.replace('_', ' ')}" for name, count in counts.items() if count)
    return percent(mean) + (f" ({others})" if others else "")


def _from_columns(
    name: str, caption: str, frame: pd.DataFrame, columns: dict[str, tuple[str, Callable[[Any], str]]]
) -> Table:
    rows = [[show(row[column]) for column, show in columns.values()] for row in frame.to_dict("records")]
    texts = tuple(index for index, (_, show) in enumerate(columns.values()) if show is _text)
    return Table(name, caption, list(columns), rows, texts)


def _text(value: Any) -> str:
    return value if isinstance(value, str) else "-"


def _summary(summary: pd.DataFrame) -> Table:
    return _from_columns(
        "summary",
        "The best method first. The primal gap is (cost - best) / cost, and 100% with no schedule, so it "
        "covers every run. MRE divides by the best value and leaves out the runs counted beside it. Time to "
        "proof and nodes are shifted geometric means; a run with no proof counts its whole limit.",
        summary,
        {
            "method": ("method", _text),
            "runs": ("runs", str),
            "proved": ("proven", str),
            "at best": ("at_best", str),
            "failed": ("failed", str),
            "primal gap": ("primal_gap", percent),
            "MRE": ("mre", percent),
            "no schedule": ("no_schedule", str),
            "missed a best of 0": ("missed_zero", str),
            "primal integral (s)": ("primal_integral", figure),
            "time to proof (s)": ("time_to_proof", figure),
            "nodes": ("nodes", figure),
        },
    )


def _by_size(name: str, caption: str, frame: pd.DataFrame, cell: Callable[[Any], str]) -> Table:
    sizes = list(frame["size"].unique())
    cells = {(row.method, row.size): cell(row) for row in frame.itertuples()}
    rows = [[method, *(cells.get((method, size), "") for size in sizes)] for method in frame.method.unique()]
    return Table(name, caption, ["method", *(f"{size} jobs" for size in sizes)], rows)


def _warm_starts(starts: pd.DataFrame) -> Table:
    return _from_columns(
        "warm-start",
        "Mean primal gaps of the start, of the result, and of the same method with no start.",
        starts,
        {
            "method": ("method", _text),
            "runs": ("runs", str),
            "start taken": ("start_taken", str),
            "start improved": ("improved", str),
            "start": ("start_gap", percent),
            "result": ("primal_gap", percent),
            "cold": ("cold_gap", percent),
            "better than cold": ("better", str),
            "worse than cold": ("worse", str),
        },
    )


def _tests(runs: pd.DataFrame, leader: str) -> Table:
    rows = []
    for measure, title in _TESTED.items():
        if measure == "time_to_proof" and not runs.status.isin(["optimal", "infeasible"]).any():
            continue
        show = percent if measure == "primal_gap" else lambda seconds: f"{figure(seconds)} s"
        for test in paired_tests(runs, measure, leader).dropna(subset="low").itertuples():
            counts = f"{test.lower} / {test.instances - test.lower - test.higher} / {test.higher}"
            interval = f"{show(test.low)} to {show(test.high)}"
            rows.append(
                [title, test.method, counts, show(test.difference), interval, probability(test.p_holm)]
            )
    return Table(
        "tests",
        f"Each method less {leader}, paired by instance; a positive difference favours {leader}. "
        "p is Wilcoxon's signed-rank test, with Holm's correction within each measure.",
        ["measure", "method", "better / tied / worse", "mean difference", "95% interval", "p"],
        rows,
        (0, 1),
    )


def _failures(failed: pd.DataFrame) -> Table:
    groups = failed.groupby(["method", "outcome"], sort=False)
    first = groups.agg(runs=("seed", "size"), instance=("instance", "first"), message=("message", "first"))
    return _from_columns(
        "failures",
        "Runs that did not finish. Every table counts them.",
        first.reset_index(),
        {
            "method": ("method", _text),
            "outcome": ("outcome", _text),
            "runs": ("runs", str),
            "first on": ("instance", _text),
            "message": ("message", _text),
        },
    )
