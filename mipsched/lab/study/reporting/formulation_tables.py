"""The tables that a paper on formulations has: bounds, dominance, model size, and each instance."""

from collections.abc import Iterator

import pandas as pd

from .. import measures
from ..dominance import lp_dominance
from .formats import INVALID, UNFINISHED, UNPROVED, Table, cost, figure, group_name, percent

_SIZES = {"variables": "variables", "integers": "integer", "constraints": "rows", "nonzeros": "nonzeros"}
_EFFORT = {
    **{name: name for name in ("iterations", "columns", "cuts")},
    "master_time": "master (s)",
    "subproblem_time": "subproblems (s)",
}


def tables(runs: pd.DataFrame) -> Iterator[Table]:
    """Yield the five, of which any may have no rows."""
    yield from (make(runs) for make in (_bounds, _dominance, _model_size, _effort, _instances) if len(runs))


def _bounds(runs: pd.DataFrame) -> Table:
    rows, first = [], int(runs.instance_class.nunique() == 1)
    for name, own in runs.groupby("instance_class"):
        for row in measures.bound_strength(own).itertuples():
            mark = UNFINISHED * bool(row.unfinished)
            cells = [percent(row.lp_error), percent(row.mre) + mark, figure(row.root_time) + mark]
            rows.append([name, row.method, *([INVALID] * 3 if row.invalid else cells)])
    mark = UNPROVED * (not runs.best_proven.all())
    caption = (
        "Mean distance below the best value, the strongest root first. An LP has its formulation's cuts."
    )
    header = ["class", "method", f"LP bound{mark}", f"root bound{mark}", "root time (s)"]
    return Table(
        "bounds", caption, header[first:], [row[first:] for row in _without_repeats(rows)], (0, 1 - first)
    )


def _dominance(runs: pd.DataFrame) -> Table:
    pairs = lp_dominance(runs)
    relation = {(pair.method, pair.other): pair.relation for pair in pairs.itertuples()}
    errors = runs.groupby("method").lp_error.mean()
    groups: list[list[str]] = []
    for method in sorted(pairs.method.unique(), key=lambda name: round(errors.fillna(1)[name], 7)):
        same = next((group for group in groups if relation.get((method, group[0])) == "equal"), None)
        groups.append([method]) if same is None else same.append(method)

    def those(group: list[str], wanted: str) -> str:
        ranks = [str(k) for k, other in enumerate(groups, 1) if relation.get((group[0], other[0])) == wanted]
        return ", ".join(ranks) or "-"

    rows = [
        [
            str(k),
            ", ".join(group),
            percent(errors[group[0]]),
            those(group, "dominates"),
            those(group, "incomparable"),
        ]
        for k, group in enumerate(groups, 1)
    ]
    count = runs.dropna(subset="lp_bound").instance.nunique()
    caption = (
        "Formulations in one row have the same LP bound on every instance. "
        "One dominates another if its LP bound is "
        f"never lower and somewhere higher. This is observed on {count} instance{'s' * (count != 1)}, "
        "and is no theorem."
    )
    header = ["", "LP of", "below best", "dominates", "incomparable with"]
    if runs.instance_class.nunique() > 1:  # a mean over classes would say little
        return Table(
            "dominance", caption, header[:2] + header[3:], [row[:2] + row[3:] for row in rows], (0, 1, 2, 3)
        )
    return Table("dominance", caption, header, rows, (0, 1, 3, 4))


def _model_size(runs: pd.DataFrame) -> Table:
    sizes = measures.model_size(runs, by_class=True)
    with_class = sizes.instance_class.nunique() > 1
    rows = [
        [
            group_name(row.instance_class, row.size, with_class),
            row.method,
            *(f"{getattr(row, name):,.0f}" for name in _SIZES),
            figure(row.build_time),
        ]
        for row in sizes.itertuples()
    ]
    caption = "Mean size of the model as built, before the solver's presolve and any cuts or columns."
    header = ["instances", "method", *_SIZES.values(), "build (s)"]
    return Table("model-size", caption, header, _without_repeats(rows), (0, 1))


def _effort(runs: pd.DataFrame) -> Table:
    runs = runs.dropna(subset="iterations")
    means = runs.groupby(["instance_class", "size", "method"], sort=False)[list(_EFFORT)].mean()
    with_class = runs.instance_class.nunique() > 1
    rows = [
        [group_name(name, size, with_class), method, *map(figure, values)]
        for (name, size, method), values in means.sort_index(level=[0, 1], sort_remaining=False).iterrows()
    ]
    caption = "Mean work of the decompositions. An iteration solves each subproblem once."
    return Table(
        "decomposition", caption, ["instances", "method", *_EFFORT.values()], _without_repeats(rows), (0, 1)
    )


def _instances(runs: pd.DataFrame) -> Table:
    rows, seeds = [], runs.seed.nunique() > 1
    for run in runs.itertuples():
        root = cost(run.root_bound) + UNFINISHED * (not run.root_finished and not pd.isna(run.root_bound))
        bounds = [INVALID] * 3 if run.invalid else [root, cost(run.bound), percent(run.gap)]
        best = cost(run.best) + UNPROVED * (not run.best_proven and not pd.isna(run.best))
        figures = [cost(run.objective), *bounds, figure(run.nodes), figure(run.runtime)]
        rows.append([run.instance, best, run.method, *[str(run.seed)] * seeds, *figures])
    header = [
        "instance",
        "best",
        "method",
        *["seed"] * seeds,
        "cost",
        "root",
        "bound",
        "gap",
        "nodes",
        "time (s)",
    ]
    return Table("instances", "Every run.", header, _without_repeats(rows, 2), (0, 2))


def _without_repeats(rows: list[list[str]], width: int = 1) -> list[list[str]]:
    """Leave the first cells empty where they are those of the row above."""
    return [
        [""] * width + row[width:] if k and row[:width] == rows[k - 1][:width] else row
        for k, row in enumerate(rows)
    ]
