"""The report's tables, as text that the page and LaTeX both show."""

from collections.abc import Callable, Container, Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from .. import measures
from ..statistics import paired_tests
from ..validity import invalid_methods, ranked
from . import formulation_tables
from .formats import INVALID, UNFINISHED, UNPROVED, Table, figure, group_name, percent, probability

BY_GROUP = ("error", "final-gap", "run-time", "solved", "lp-error", "root-error", "root-time")
NAMES = {
    *BY_GROUP,
    "summary",
    "bounds",
    "dominance",
    "model-size",
    "decomposition",
    "instances",
    "warm-start",
    "tests",
    "failures",
}

_TESTED = {"primal_gap": "primal gap", "primal_integral": "primal integral", "time_to_proof": "time to proof"}

Columns = dict[str, tuple[str, Callable[[Any], str]]]


def all_tables(runs: pd.DataFrame, wanted: Container[str] = NAMES) -> list[Table]:
    """Return the tables that have something to show. An invalid method is marked in each."""
    invalid = invalid_methods(runs)

    def marked(table: Table) -> Table:
        at = table.header.index("method") if "method" in table.header else None
        rows = [
            [f"{cell} ({INVALID})" if k == at and cell in invalid else cell for k, cell in enumerate(row)]
            for row in table.rows
        ]
        return replace(table, rows=rows)

    return [
        marked(table) for table in _tables(runs, "tests" in wanted) if table.name in wanted and table.rows
    ]


def _tables(runs: pd.DataFrame, with_tests: bool) -> Iterator[Table]:
    if len(summary := measures.summary(runs)):
        yield _summary(summary if runs.instance_class.nunique() == 1 else summary.drop(columns="final_gap"))
        yield from _of_methods(runs)
    yield from _of_bounds(runs)
    yield from formulation_tables.tables(runs)
    if len(starts := measures.warm_start_effect(runs)):
        yield _warm_starts(starts)
    if with_tests and (summary.invalid == 0).sum() > 1 and runs.instance.nunique() > 1:
        yield _tests(ranked(runs), summary.method[0])
    if len(failed := runs[runs.outcome != "finished"]):
        yield _failures(failed)


def _of_methods(runs: pd.DataFrame) -> Iterator[Table]:
    yield _by_group(
        "error",
        "Mean relative error. Runs that it has no value for are counted in brackets.",
        measures.mean_relative_error(runs, by_class=True),
        lambda row: _mean_with(row.mre, "", no_schedule=row.no_schedule, missed_0=row.missed_zero),
        against_best=True,
    )
    yield _by_group(
        "final-gap",
        "Mean final optimality gap, (cost - bound) / cost. "
        "A run with no schedule or no bound counts as 100%.",
        measures.final_gap(runs, by_class=True),
        lambda row: INVALID if row.invalid else percent(row.final_gap),
    )
    times = measures.run_time(runs, by_class=True)
    yield _by_group("run-time", "Mean run time in seconds.", times, lambda row: figure(row.runtime))
    yield _by_group(
        "solved",
        "Runs with a proof / with a schedule / in all.",
        times,
        lambda row: f"{row.proven} / {row.scheduled} / {row.runs}",
    )


def _of_bounds(runs: pd.DataFrame) -> Iterator[Table]:
    if not len(roots := measures.root_error(runs, by_class=True)):
        return
    yield _by_group(
        "lp-error",
        "Mean distance of the LP bound below the best value. "
        "Runs whose LP was not solved are counted in brackets.",
        roots[roots.groupby("method").lp_error.transform("count") > 0],
        lambda row: INVALID if row.invalid else _mean_with(row.lp_error, "", no_LP=row.no_lp),
        against_best=True,
    )

    def root_cell(row: Any) -> str:
        mark = UNFINISHED * bool(row.unfinished)
        return (
            INVALID if row.invalid else _mean_with(row.mre, mark, no_bound=row.no_bound, no_best=row.no_best)
        )

    yield _by_group(
        "root-error",
        "Mean distance of the root bound below the best value. "
        "Runs with no bound, or no best value to divide by, are counted in brackets.",
        roots,
        root_cell,
        against_best=True,
    )
    yield _by_group(
        "root-time",
        "Mean seconds to the root bound.",
        roots,
        lambda row: INVALID if row.invalid else figure(row.root_time) + UNFINISHED * bool(row.unfinished),
    )


def _mean_with(mean: float, mark: str, **counts: int) -> str:
    others = ", ".join(f"{count} {name.replace('_', ' ')}" for name, count in counts.items() if count)
    return percent(mean) + (f" ({others})" if others else "") + mark


def _from_columns(name: str, caption: str, frame: pd.DataFrame, columns: Columns) -> Table:
    rows = [[show(row[column]) for column, show in columns.values()] for row in frame.to_dict("records")]
    texts = tuple(index for index, (_, show) in enumerate(columns.values()) if show is _text)
    return Table(name, caption, list(columns), rows, texts)


def _text(value: Any) -> str:
    return value if isinstance(value, str) else "-"


def _summary(summary: pd.DataFrame) -> Table:
    columns: Columns = {
        "method": ("method", _text),
        "runs": ("runs", str),
        "proved": ("proven", str),
        "at best": ("at_best", str),
        "failed": ("failed", str),
        "invalid runs": ("invalid", str),
        "primal gap": ("primal_gap", percent),
        "final gap": ("final_gap", percent),
        "MRE": ("mre", percent),
        "no schedule": ("no_schedule", str),
        "missed a best of 0": ("missed_zero", str),
        "primal integral (s)": ("primal_integral", figure),
        "time to proof (s)": ("time_to_proof", figure),
        "nodes": ("nodes", figure),
    }
    columns = {title: each for title, each in columns.items() if each[0] in summary}
    mishaps = ("failed", "invalid", "no_schedule", "missed_zero")
    return _from_columns(
        "summary",
        "The best method first. The primal gap is (cost - best) / cost, "
        "the final gap (cost - bound) / cost, and "
        "each is 100% where one of the two is missing. MRE divides by the best value. "
        "Time to proof and nodes "
        "are shifted geometric means, and a run with no proof counts its whole limit.",
        summary,
        {title: each for title, each in columns.items() if each[0] not in mishaps or summary[each[0]].any()},
    )


def _by_group(
    name: str, caption: str, frame: pd.DataFrame, cell: Callable[[Any], str], against_best: bool = False
) -> Table:
    """Return a column for each class and size of instance."""
    proved = frame.groupby(["instance_class", "size"], sort=False).best_proven.all()
    with_class = frame.instance_class.nunique() > 1
    titles = [
        group_name(name, size, with_class) + UNPROVED * (against_best and not ok)
        for (name, size), ok in proved.items()
    ]
    cells = {(row.method, row.instance_class, row.size): cell(row) for row in frame.itertuples()}
    rows = [
        [method, *(cells.get((method, *group), "") for group in proved.index)]
        for method in frame.method.unique()
    ]
    return Table(name, caption, ["method", *titles], rows)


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
