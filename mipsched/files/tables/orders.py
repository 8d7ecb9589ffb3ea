"""From a table of orders and its changeovers to an instance."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain

import numpy as np

from ...core.errors import InputError
from ...core.records import shown
from ...single_machine.instance import MAX_JOBS, START, Job
from .book import Book, Orders
from .changeovers import Amounts, read_changeovers
from .columns import ORDER_TITLES, Column, Table, table_of
from .dates import looks_like_date
from .grids import Cell, Grid, text_of
from .matching import kind_of, spread
from .settings import TableSettings
from .times import MOMENTS, TimeReader
from .values import UNIT_WORDS, UNITS, NumberReader

MAX_COST_SCALE = 10**9

_WEIGHTS = {"earliness_weight": ("alpha", 0), "tardiness_weight": ("beta", 1)}
_NUMERIC = ("processing_time", *MOMENTS, *_WEIGHTS, "quantity")
_LATEST_YEAR = 9000


def read_orders(
    name: str, grid: Grid, changeovers: Iterable[tuple[Grid, str]], settings: TableSettings
) -> Orders:
    """`changeovers` are tables, each with what it holds if it is a matrix: `time` or `cost`."""
    reader = _OrderReader(table_of(grid, ORDER_TITLES, settings.column), settings)
    for table, matrix_holds in changeovers:
        reader.add_changeovers(table, matrix_holds)
    return reader.instance(name)


class _OrderReader:
    """Reads times as seconds and weights as costs a second; `instance` turns them into whole numbers."""

    def __init__(self, table: Table, settings: TableSettings) -> None:
        self.table, self.settings, self.fields = table, settings, table.fields
        self.remarks = list(table.skipped)
        self.how: dict[str, str] = {}
        table.require("processing_time").require_filled()
        self.ids = self._ids(table.require("id"))
        family = self.fields.get("family")
        self.families = [text_of(cell) for cell in family.cells] if family else None
        cells = set(chain(*(self.fields[name].cells for name in _NUMERIC if name in self.fields)))
        undated = (cell for cell in cells if not looks_like_date(cell))
        self.numbers = NumberReader(undated, table.grid.decimal_hint, settings.decimal_mark)
        self.times = TimeReader(self.fields, self.numbers, settings)
        self.lengths = self.times.lengths(self.fields["processing_time"])
        nothing = [None] * len(self.ids)
        self.moments = {
            name: self.times.moments(self.fields[name], name) if name in self.fields else nothing
            for name in MOMENTS
        }
        self.undated = self._undated()
        self.weights = {name: self._weights(name) for name in _WEIGHTS}
        self.changeovers: dict[str, Amounts] = {}

    def _ids(self, column: Column) -> list[str]:
        column.require_filled()
        if len(column.cells) > MAX_JOBS:
            raise column.grid.error(f"it has {len(column.cells):,} orders, past the limit of {MAX_JOBS:,}")
        lines: dict[str, int] = {}
        for line, cell in zip(column.lines, column.cells, strict=True):
            if (first := lines.setdefault(text_of(cell), line)) != line:
                raise column.error(
                    f"duplicate id {shown(text_of(cell))}, already in {column.grid.noun} {first}", line
                )
        return list(lines)

    def _undated(self) -> frozenset[int]:
        if "due" not in self.fields:
            self.remarks.append('no column holds due, so every order is due at time 0 (--column "due=TITLE")')
            return frozenset()
        empty = frozenset(k for k, due in enumerate(self.moments["due"]) if due is None)
        on_calendar = self.times.is_calendar(self.fields["due"])
        if empty:
            meaning = "are never early or late" if on_calendar else "are due at time 0"
            self.remarks.append(f"{len(empty)} order(s) have no due date and {meaning}")
        return empty if on_calendar else frozenset()

    def _amount(self, cell: Cell) -> Fraction:
        if (amount := self.numbers.read(cell)) < 0:
            raise ValueError(f"{text_of(cell)} is negative")
        return amount

    def _weights(self, name: str) -> list[Fraction]:
        flag, default = _WEIGHTS[name]
        column, rate, unit = self.fields.get(name), getattr(self.settings, flag), self.times.unit
        weights: Sequence[Fraction | None] = [None] * len(self.ids)
        if rate is not None:
            if column:
                raise column.error(f"--{flag} gives the same weights. Leave it out, or add --column {name}=")
            quantity = self.table.require("quantity")
            quantity.require_filled()
            try:
                factor = NumberReader([rate], ".").read(rate)
                if factor < 0:
                    raise ValueError(f"{rate} is negative")
            except ValueError as failure:
                raise InputError(f"--{flag}: {failure}") from None
            weights = quantity.converted(lambda cell: factor * self._amount(cell))
            self.how["quantity"] = "scales the weights"
            self.remarks.append(f"{name} is {text_of(rate)} x quantity, for each {UNIT_WORDS[unit]}")
        elif column:
            weights, unit = column.converted(self._amount), column.unit or unit
            self.how[name] = f"cost for each {UNIT_WORDS[unit]}" + (
                f", {default} if empty" * (None in weights)
            )
        else:
            self.remarks.append(f"{name} is {default} for each {UNIT_WORDS[unit]}")
        weights = [Fraction(0) if k in self.undated else weight for k, weight in enumerate(weights)]
        return [Fraction(default if weight is None else weight) / UNITS[unit] for weight in weights]

    def add_changeovers(self, grid: Grid, matrix_holds: str) -> None:
        names = {*self.ids, *(self.families or ())}
        for what, amounts in read_changeovers(grid, matrix_holds, names, self.times, self.settings).items():
            if (earlier := self.changeovers.setdefault(what, amounts)) is not amounts:
                raise grid.error(f"the changeover {what}s are already given by {earlier.grid.origin}")

    def instance(self, name: str) -> Orders:
        grid, clock = self.table.grid, self.times.clock
        tick = UNITS[clock.tick]
        costs = self.changeovers["cost"].values if "cost" in self.changeovers else []
        rates = {rate * tick for rate in set(chain(*self.weights.values()))}
        scale = math.lcm(*{amount.denominator for amount in chain(rates, costs)})
        if scale > MAX_COST_SCALE:
            raise grid.error(
                "the weights or costs are fractional, with too many decimals to be exact. Round them"
            )
        jobs = [self._job(index, tick, scale) for index in range(len(self.ids))]
        times, setup_costs = self._matrix("time", Fraction(1, tick)), self._matrix("cost", Fraction(scale))
        if not self.changeovers:
            if self.settings.current_family is not None:
                raise InputError("--current-family needs changeovers. Give them with --setups FILE")
            self.remarks.append("there are no changeovers (--setups FILE, or a second sheet)")
        try:
            orders = Orders(
                jobs,
                *(None if matrix is None else matrix[:START] for matrix in (times, setup_costs)),
                *(None if matrix is None else matrix[START] for matrix in (times, setup_costs)),
                name=name,
                cost_scale=scale,
            )
        except InputError as failure:
            raise grid.error(str(failure)) from None
        reach = (
            max(orders.horizon, *(max(abs(job.due), abs(job.due_from)) for job in jobs))
            * tick
            / UNITS["d"]
            / 365
        )
        if clock.start and not reach < min(clock.start.year - 1, _LATEST_YEAR - clock.start.year):
            raise grid.error(f"the times reach {reach:,.0f} years from the start, past the calendar's limit")
        quantity = [self.fields["quantity"]] if "quantity" in self.fields else []
        carried = [(column.title, column.cells) for column in (*quantity, *self.table.others)]
        named_unit = self.times.named_unit or clock.tick != clock.unit
        orders.book = Book(clock, named_unit, self.families, carried, self.undated, self._reading())
        return orders

    def _job(self, index: int, tick: int, scale: int) -> Job:
        release, opens, due = (self.moments[name][index] or (0, 0) for name in MOMENTS)
        due_from = opens[0] if self.moments["due_from"][index] and index not in self.undated else due[0]
        line = self.fields["id"].lines[index]
        if due_from > due[1]:
            raise self.fields["due_from"].error("the due window opens after the due date", line)
        times = (int(seconds / tick) for seconds in (self.lengths[index] or 0, release[0], due[1], due_from))
        try:
            return Job(
                self.ids[index], *times, *(int(w[index] * tick * scale) for w in self.weights.values())
            )
        except InputError as failure:
            raise self.table.grid.error(str(failure), line) from None

    def _matrix(self, what: str, scale: Fraction) -> np.ndarray | None:
        if (amounts := self.changeovers.get(what)) is None:
            return None
        kind = kind_of(amounts, self.ids, self.families, self.settings)
        if kind == "family":
            self.fields["family"].require_filled()
        of_job = self.families if kind == "family" and self.families else self.ids
        matrix, left_out = spread(amounts, kind, of_job, scale, self.settings)
        zeros = f"; {left_out:,} pair(s) left out count as 0" if left_out else ""
        self.remarks.append(f"changeover {what}s by {kind}, from {amounts.grid.origin}: {amounts.how}{zeros}")
        return matrix

    def _reading(self) -> list[str]:
        clock = self.times.clock
        if "quantity" in self.fields:
            self.how.setdefault("quantity", "carried through; --alpha and --beta would weigh by it")
        meanings = {}
        for name, column in self.fields.items():
            how = self.how.get(name) or self.times.how.get(id(column))
            meanings[column.index] = column.title, name + (f" ({how})" if how else "")
        meanings |= {column.index: (column.title, "carried through") for column in self.table.others}
        width = min(30, max(len(title) for title, _ in meanings.values()))
        remarks = list(self.remarks)
        if self.numbers.mark == ",":
            remarks.append("the decimal mark is a comma")
        if clock.start:
            remarks.append(f"time 0 is {clock.start:%A %Y-%m-%d %H:%M}")
        if self.settings.current_family is not None:
            remarks.append(f"the machine is set up for {self.settings.current_family}")
        if clock.tick != clock.unit:
            remarks.append(f"times in a JSON result count {UNIT_WORDS[clock.tick]}s, so that all are whole")
        return [
            f"Read {len(self.ids):,} orders from {self.table.grid.origin}:",
            *(f"  {title:<{width}}  ->  {meaning}" for _, (title, meaning) in sorted(meanings.items())),
            *(f"  {remark}" for remark in remarks),
        ]
