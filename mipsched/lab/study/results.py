"""A study's stored runs as pandas frames."""

import csv
import math
import pkgutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...core.atomic import PathLike, write_text, write_there_or_beside
from ...core.errors import InputError
from ...files.safe_csv import dump_csv, unescaped
from .classes import class_from_name, merged
from .measures import Traces, with_comparisons, with_errors
from .store import RunRecord, Store, reference_key

_TIME_TO_SPARE = 0.9
_ANSWER = ("objective", "bound", "gap", "runtime")
_STATS = (
    *("root_bound", "root_time", "nodes", "variables", "integers", "constraints", "nonzeros"),
    *("build_time", "handover_time", "solve_time"),
)
_EFFORT = ("iterations", "columns", "cuts", "master_time", "subproblem_time")
_TEXT = (
    *("instance", "method", "status", "outcome", "problem", "kind"),
    *("warm_start", "identity", "solver", "message", "key", "instance_class", "claimed"),
)
_FLAGS = (
    "known_proven",
    "start_taken",
    "contradiction",
    "root_finished",
    "invalid",
    "best_proven",
    "reference_proven",
)
_COLUMNS = (
    *("instance", "method", "seed", "status", *_ANSWER, "outcome", "problem", "size", "kind", "time_limit"),
    *("threads", "known", "known_proven", *_STATS, "solver", "warm_start", "start_objective", "start_taken"),
    *("contradiction", "peak_memory_mb", "message", "identity", "key"),
    *("instance_class", "lp_bound", "root_finished", "refuting_objective"),
    *(*_EFFORT, "arcs_left", "reference", "reference_proven"),
)


@dataclass
class Results:
    """`runs` has a row for each stored run. `traces` has its rows of time, objective and bound, by `key`."""

    folder: Path
    title: str
    runs: pd.DataFrame = field(repr=False)
    traces: Traces = field(repr=False)
    planned: int
    manifest: dict[str, Any] = field(repr=False)
    environments: list[dict[str, Any]] = field(repr=False)
    signal: int | None = None
    """The number of the signal that interrupted the study, if one did."""

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The report's tables as text, by name."""
        return {
            each.name: pd.DataFrame(each.rows, columns=each.header)
            for each in _shown("tables.all_tables")(self.runs)
        }

    def _repr_html_(self) -> str:
        return str(_shown("for_notebook")(self))


def _shown(name: str) -> Any:
    # The report lies above its results, and loads Matplotlib.
    return pkgutil.resolve_name(f"{__package__}.reporting:{name}")


def load(folder: PathLike) -> Results:
    """Read a study's folder, finished or not."""
    store = Store(folder)
    manifest = store.manifest()
    rows, traces, environments = [], {}, []
    stored = (store.record(reference_key(case["hash"])) or {} for case in manifest["instances"])
    references = [record.get("result") or {} for record in stored]
    for case, contender, seed, key in sorted(manifest["runs"]):
        if record := store.record(key):
            described = manifest["instances"][case], manifest["methods"][contender]
            rows.append(_row(*described, seed, key, record, references[case]))
            points = (record["result"] or {}).get("trace", [])
            columns = [(point["time"], point["objective"], point["bound"]) for point in points]
            traces[key] = np.array(columns, float).reshape(-1, 3)
            setting = {k: v for k, v in record.get("environment", {}).items() if k != "host"}
            if setting and setting not in environments:
                environments.append(setting)
    runs = with_errors(_typed(pd.DataFrame(rows, columns=None if rows else _COLUMNS)), traces)
    return Results(
        store.folder, manifest["title"], runs, traces, len(manifest["runs"]), manifest, environments
    )


def _row(
    case: dict[str, Any],
    contender: dict[str, Any],
    seed: int,
    key: str,
    record: RunRecord,
    reference: dict[str, Any],
) -> dict[str, Any]:
    result = record["result"] or {"status": "unknown", "runtime": record.get("wall_time")}
    stats, start = result.get("stats", {}), result.get("warm_start") or {}
    row = {
        "instance": case["label"],
        "method": contender["label"],
        "seed": seed,
        **{name: result.get(name) for name in ("status", *_ANSWER)},
        **{name: case[name] for name in ("problem", "size", "known")},
        "known_proven": case["proven"],
        **{name: contender[name] for name in ("kind", "time_limit", "threads", "warm_start", "identity")},
        **{name: stats.get(name) for name in (*_STATS, *_EFFORT, "solver", "contradiction")},
        "arcs_left": stats.get("reduction", {}).get("arcs_left"),
        "reference": reference.get("objective"),
        "reference_proven": reference.get("status") == "optimal",
        "start_objective": start.get("objective"),
        "start_taken": start.get("accepted"),
        "peak_memory_mb": record.get("peak_memory") and round(record["peak_memory"] / 2**20),
        **{name: record[name] for name in ("outcome", "message")},
        "key": key,
        "instance_class": case["instance_class"],
        "refuting_objective": stats.get("counterexample", {}).get("objective"),
    }
    if contender["kind"] == "bound":
        row |= {"root_bound": row["bound"], "root_time": None if row["bound"] is None else row["runtime"]}
    # A run that does not say whether its root finished has done so if it had time to spare.
    reached = row["root_time"] is not None and row["root_time"] < _TIME_TO_SPARE * row["time_limit"]
    row["root_finished"] = stats.get("root_finished", reached)
    is_lp_final = stats.get("lp_finished", row["root_finished"])
    row["lp_bound"] = stats.get("lp_bound") if is_lp_final else None
    return {name: row[name] for name in _COLUMNS}


def _typed(frame: pd.DataFrame) -> pd.DataFrame:
    for name in frame:
        if name in _TEXT:
            frame[name] = frame[name].fillna("").astype(str)
        elif name in _FLAGS:
            frame[name] = frame[name].isin([True, "True"])
        else:
            frame[name] = pd.to_numeric(frame[name]).astype(int if name in ("seed", "size") else float)
    return frame


def write_runs(results: Results) -> None:
    """Write `runs.csv`."""
    rows = (map(_cell, row) for row in results.runs.itertuples(index=False))
    text = dump_csv(list(results.runs), rows)
    write_there_or_beside(results.folder / "runs.csv", lambda path: write_text(path, text))


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return None if math.isnan(value) else int(value) if value.is_integer() else value
    return value


def _upgraded(runs: pd.DataFrame) -> pd.DataFrame:
    """Work out the columns that the first release did not write."""
    names = list(runs.instance.unique())
    classes = dict(zip(names, merged(list(map(class_from_name, names))), strict=True))
    finished = runs.root_time < _TIME_TO_SPARE * runs.time_limit
    added = {"lp_bound": np.nan, "root_finished": finished, "refuting_objective": np.nan}
    return with_comparisons(runs.assign(instance_class=runs.instance.map(classes), **added))


def read_runs(path: PathLike) -> pd.DataFrame:
    """Read a `runs.csv` into the frame that it was written from."""
    try:
        with Path(path).open(encoding="utf-8-sig", newline="") as stream:
            rows = [[unescaped(cell) or None for cell in row] for row in csv.reader(stream)]
        runs = pd.DataFrame(rows[1:], columns=rows[0])
        runs = _typed(
            runs.assign(**{name: None for name in _COLUMNS[_COLUMNS.index(_EFFORT[0]) :] if name not in runs})
        )
        return runs if "invalid" in runs else _upgraded(runs)
    except (OSError, ValueError, LookupError, AttributeError, csv.Error) as failure:
        raise InputError(f"{path}: cannot read it as a study's runs: {failure}") from None
