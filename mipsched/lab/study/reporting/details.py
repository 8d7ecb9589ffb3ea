"""Each run's own data for the page, packed so that the browser unpacks only what is looked at."""

import base64
import json
import zlib
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import pandas as pd

from ....core.problem import Instance
from ....core.registry import problem_of
from ....core.schedule import Schedule
from ....files.pages import chart_data
from ..cases import unpacked
from ..results import Results
from ..store import Store

_LISTED = ("instance", "method", "seed", "outcome", "status", "objective", "bound", "gap", "runtime", "nodes")
_NO_TABLES = ("schedule", "trace", "notes")


def run_list(runs: pd.DataFrame) -> dict[str, Any]:
    """Return the rows of the page's list of runs."""
    marked = runs.assign(status=runs.status.mask(runs.invalid, "invalid"))
    listed = marked[list(_LISTED)].astype(object)
    return {"columns": _LISTED, "rows": listed.where(listed.notna(), None).to_numpy().tolist()}


def packed_details(results: Results) -> Iterator[str]:
    """Yield one text a run, one at a time: together they can be large."""
    store = Store(results.folder)
    hashes = {case["label"]: case["hash"] for case in results.manifest["instances"]}

    @lru_cache(1)  # the runs come instance by instance
    def instance_named(label: str) -> Instance | None:
        packed = store.packed_instance(hashes[label])
        return unpacked(packed) if packed else None

    for label, key in zip(results.runs.instance, results.runs.key, strict=True):
        record = store.record(key) or {}
        result = record.get("result") or {}
        detail = {
            "message": record.get("message", ""),
            "output": record.get("output", ""),
            "facts": {
                name: {key: value for key, value in result[name].items() if key != "counterexample"}
                for name in ("options", "warm_start", "stats")
                if result.get(name)
            },
            "trace": [[round(p["time"], 4), p["objective"], p["bound"]] for p in result.get("trace", ())],
        }
        if result.get("schedule") and (instance := instance_named(label)):
            tables = {k: v for k, v in result.items() if isinstance(v, list) and k not in _NO_TABLES}
            detail["chart"] = chart_data(
                problem_of(instance).chart(instance, Schedule(result["schedule"], tables))
            )
        yield base64.b64encode(zlib.compress(json.dumps(detail, separators=(",", ":")).encode(), 3)).decode()
