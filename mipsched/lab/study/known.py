"""Known values from CSV files."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ...core.errors import InputError, unknown_name
from ...files.grids import text_grid
from ...files.source import Source
from ...files.written_numbers import NumberReader


class Known(NamedTuple):
    value: float
    proven: bool
    objective: str


class KnownValues:
    """The rows of one file, or only those of one `objective`."""

    def __init__(self, path: Path, objective: str | None) -> None:
        self.path, self.objective = path, objective
        self._rows: dict[str, list[Known]] = {}
        grid = text_grid(Source.open(path))
        (line, titles), *rows = grid.rows or [(1, [])]
        header = [str(title).lower() for title in titles]
        for column in ("instance", "value"):
            if column not in header:
                raise grid.error(f"there is no column {column!r}", line)
        records = [(line, dict(zip(header, cells, strict=False))) for line, cells in rows]
        numbers = NumberReader((record.get("value") for _, record in records), grid.decimal_hint)
        objectives = {record.get("objective") or "": None for _, record in records}
        if objective is not None and objective not in objectives:
            raise grid.error(unknown_name("objective", objective, objectives))
        for line, record in records:
            if record.get("value") is None or objective not in (None, record.get("objective")):
                continue
            try:
                value = float(numbers.read(record["value"]))
            except ValueError as failure:
                raise grid.error(f"value: {failure}", line) from None
            if not 0 <= value < math.inf:
                raise grid.error(f"value: {value:g} is no cost of a schedule", line)
            proven = str(record.get("proven")).lower() in ("yes", "true", "1")
            known = Known(value, proven, record.get("objective") or "")
            self._rows.setdefault(str(record.get("instance")), []).append(known)

    def find(self, names: Iterable[str]) -> Known | None:
        """Return the best value under the first of an instance's `names` that has one."""
        for name in names:
            if rows := self._rows.get(name):
                if len(objectives := sorted({row.objective for row in rows})) > 1:
                    raise InputError(
                        f"{self.path}: {name} has values for {' and '.join(objectives)}. Choose with "
                        f'known = {{ path = "...", objective = "{objectives[0]}" }}'
                    )
                return min(rows, key=lambda row: (row.value, not row.proven))
        return None
