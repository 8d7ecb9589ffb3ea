"""What each operation waits for: the one before it in its order, and other orders."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from ....files.grids import finder, text_of
from ....files.written_numbers import NumberReader
from ...model.account import Account
from ...model.plant import Wait
from ...model.wording import listed
from ..cells.measures import in_units_of
from ..cells.titles import names_in
from ..settings import TableSettings
from ..tables.columns import Table, is_number
from ..tables.quantities import quantities, shares
from ..tables.times import TimeReader
from ..vocabulary import WAIT_EITHER_WAY
from .steps import Step

_LIST = re.compile(r"\s*[,;\n]\s*")
_NO_ORDER = ("-", "0", "none", "n/a")


def routes_of(steps: Sequence[Step]) -> dict[str, list[int]]:
    """Return each order's rows in running order, one for each of its operations."""
    routes: dict[str, dict[str, int]] = {}
    for k in sorted(range(len(steps)), key=lambda k: steps[k].rank):
        routes.setdefault(steps[k].order, {}).setdefault(steps[k].id, k)
    return {order: list(rows.values()) for order, rows in routes.items()}


class LinkReader:
    """Gives each row its `links`, and the time that must pass after it before its order is done."""

    def __init__(
        self,
        table: Table,
        steps: Sequence[Step],
        times: TimeReader,
        numbers: NumberReader,
        settings: TableSettings,
        account: Account,
    ) -> None:
        self._table, self._steps, self._numbers, self._account = table, steps, numbers, account
        self._routes = routes = routes_of(steps)
        self.links: list[list[Wait]] = [[] for _ in steps]
        earlier = self._earlier_rows()
        is_chosen = (
            "wait" in settings.column or "routings.wait" in settings.column or _is_saved(table, settings)
        )
        if "wait" in table.fields and not is_chosen:
            self._doubt_the_wait(earlier)
        wait, longest, after, move = (
            times.lengths(table.fields[name]) if name in table.fields else [None] * len(steps)
            for name in ("wait", "max_wait", "wait_after", "move_time")
        )
        shares_ahead = self._shares_ahead()
        for k, rows in enumerate(earlier):
            for before in rows:
                least = (wait[k] or 0) + (after[before] or 0) + (move[before] or 0)
                if (most := longest[k]) is not None and most < least:
                    raise table.fields["max_wait"].error(
                        "it is less than the wait", table.fields["max_wait"].lines[k]
                    )
                percent = (
                    shares_ahead[k] if steps[before].order == steps[k].order or not steps[k].number else 100
                )
                self.links[k].append(Wait(steps[before].id, least, most, percent))
        self.tails = [(after[k] or 0) * (routes[step.order][-1] == k) for k, step in enumerate(steps)]
        if not any(earlier):
            for column in filter(None, map(table.fields.get, ("max_wait", "send_ahead", "move_time"))):
                if any(text.strip("0.,:") for text in column.texts):
                    cause = "it is not used, as no operation follows another"
                    account.doubts.append(column.doubt(cause, None, column.to_ignore(), unused=column.title))

    def _earlier_rows(self) -> list[list[int]]:
        earlier: list[list[int]] = [[] for _ in self._steps]
        for rows in self._routes.values():
            for before, k in pairwise(rows):
                earlier[k].append(before)
        for k, before in self._named("after", -1):
            earlier[k].append(before)
        for before, k in self._named("before", 0):
            earlier[k].append(self._routes[self._steps[before].order][-1])
        earlier = [list(dict.fromkeys(rows)) for rows in earlier]
        try:
            TopologicalSorter({k: rows for k, rows in enumerate(earlier) if rows}).prepare()
        except CycleError as cycle:
            names = " before ".join(self._steps[k].id for k in cycle.args[1][:8])
            raise self._table.grid.error(
                f"the orders wait for one another: {names}", self._table.lines[cycle.args[1][0]]
            ) from None
        return earlier

    def _named(self, name: str, end: int) -> Iterator[tuple[int, int]]:
        """Yield each row with each row that its cell names: an operation, or that `end` of an order."""
        if (column := self._table.fields.get(name)) is None:
            return
        rows = {step.id: k for k, step in reversed(list(enumerate(self._steps)))}
        rows |= {order: its[end] for order, its in self._routes.items()}
        rows = {text.lstrip("0"): k for text, k in rows.items() if text.isdigit()} | rows
        find, unknown = finder(rows), {}
        for k, (step, text) in enumerate(zip(self._steps, column.texts, strict=True)):
            for part in filter(None, [text] if find(text) else _LIST.split(text)):
                if found := find(part) or find(f"{step.order}/{part}"):
                    if rows[found] != k and (found != step.order or not step.number):
                        yield k, rows[found]
                elif part.lower() not in _NO_ORDER:
                    unknown[part] = column.lines[k]
        if unknown:
            cause = f"there is no order {listed(list(unknown), 5)} in the file, so nothing waits for that"
            self._account.doubts.append(column.doubt(cause, min(unknown.values())))

    def _doubt_the_wait(self, earlier: list[list[int]]) -> None:
        """Some systems mean the time after an operation. A wait on a first operation shows that."""
        fields, column = self._table.fields, self._table.fields["wait"]
        waits = [k for k, text in enumerate(column.texts) if re.search(r"[1-9]", text)]
        firsts = {rows[0] for rows in self._routes.values() if not earlier[rows[0]]}
        on_first = any(k in firsts for k in waits)
        if waits and (on_first or column.parsed.name in names_in(WAIT_EITHER_WAY)):
            is_after = on_first and "wait_after" not in fields
            if is_after:
                fields["wait_after"] = fields.pop("wait")
            choices = column.read_as("wait_after", "it comes after"), column.read_as("wait", "before")
            cause = f"it is read as the wait {'after' if is_after else 'before'} its operation"
            self._account.doubts.append(column.doubt(cause, None, *choices))

    def _shares_ahead(self) -> list[int]:
        """Return the per cent of the earlier operation after which each may begin."""
        table, numbers = self._table, self._numbers
        if (column := table.fields.get("send_ahead")) is None:
            return [100] * len(self._steps)
        # A spreadsheet keeps 25% as 0.25.
        is_percent = "%" in column.title or (
            column.mostly(is_number) and all(0 <= numbers.read(c) < 1 for c in column.filled if is_number(c))
        )
        marked = replace(
            column, cells=[c if is_percent or text_of(c).endswith("%") else None for c in column.cells]
        )
        counted = replace(
            column, cells=[a if b is None else None for a, b in zip(column.cells, marked.cells, strict=True)]
        )
        amounts = quantities(
            replace(table, fields={**table.fields, "send_ahead": counted}), "send_ahead", numbers
        )
        wholes, percents = quantities(table, "quantity", numbers), []
        for row, share, part, whole in zip(
            column.lines, shares(marked, numbers, 0, 1), amounts, wholes, strict=True
        ):
            if part and part.amount:
                if not (whole and whole.amount):
                    raise column.error("a quantity needs the order's quantity. For a share, write 25%", row)
                try:
                    share = in_units_of(whole.measure, *part) / whole.amount
                except ValueError as failure:
                    raise column.failed(failure, row) from None
            percents.append(min(math.ceil(100 * share), 100) if share else 100)
        return percents


def _is_saved(table: Table, settings: TableSettings) -> bool:
    column = table.fields.get("wait")
    return column is not None and column.title in settings.reading.of(column.grid, column.grid.role).columns
