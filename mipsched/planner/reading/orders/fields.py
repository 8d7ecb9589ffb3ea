"""The open orders' dates, weights and rules, read from their columns."""

from collections.abc import Sequence
from fractions import Fraction

from ....core.errors import InputError
from ....files.grids import text_of
from ....files.written_numbers import UNIT_WORDS, NumberReader
from ....single_machine.instance import Job
from ...model.clock import UNITS
from ..settings import TableSettings
from ..tables.columns import Table
from ..tables.times import MOMENTS, Span, TimeReader
from .leftovers import ambiguous_weight
from .status import yes_or_no

WEIGHTS = {"earliness_weight": ("alpha", 0), "tardiness_weight": ("beta", 1)}
"""Each one's flag for a cost by quantity, and its default."""


class OrderFields:
    """Times are seconds, and weights are costs for a second."""

    def __init__(
        self, table: Table, times: TimeReader, numbers: NumberReader, settings: TableSettings
    ) -> None:
        self._table, self._times, self._numbers, self._settings = table, times, numbers, settings
        self.remarks: list[str] = []
        self.warnings: list[str] = []
        self.how: dict[str, str] = {}
        fields, nothing = table.fields, [None] * len(table.lines)
        self.moments: dict[str, Sequence[Span | None]] = {
            name: times.moments(fields[name], until=name in ("due", "deadline"))
            if name in fields
            else nothing
            for name in MOMENTS
        }
        self.undated = self._undated()
        self.weights = {name: self._weights(name) for name in WEIGHTS}
        pauses = fields["can_pause"].converted(yes_or_no) if "can_pause" in fields else nothing
        self.pausable = [answer is not False for answer in pauses]
        if "deadline" in fields:
            self.how["deadline"] = (
                f"{times.how.get(fields['deadline'].key, 'empty').partition(';')[0]}; no order may end later"
            )

    def _undated(self) -> frozenset[int]:
        if "due" not in self._table.fields:
            self.remarks.append('no column holds due, so every order is due at time 0 (--column "due=TITLE")')
            return frozenset()
        column = self._table.fields["due"]
        empty = frozenset(k for k, due in enumerate(self.moments["due"]) if due is None)
        on_calendar = self._times.is_calendar(column) or (not column.filled and self._times.start is not None)
        if empty:
            meaning = "are never early or late" if on_calendar else "are due at time 0"
            self.remarks.append(f"{len(empty)} order(s) have no due date and {meaning}")
        return empty if on_calendar else frozenset()

    def _weights(self, name: str) -> list[Fraction]:
        flag, default = WEIGHTS[name]
        column, rate, unit = self._table.fields.get(name), getattr(self._settings, flag), self._times.unit
        weights: Sequence[Fraction | None] = [None] * len(self._table.lines)
        if rate is not None:
            if column:
                raise column.error(f"--{flag} gives the same weights. Leave it out, or add --column {name}=")
            quantity = self._table.require("quantity")
            quantity.require_filled()
            try:
                factor = NumberReader([rate], ".").amount(rate)
            except ValueError as failure:
                raise InputError(f"--{flag}: {failure}") from None
            weights = quantity.converted(lambda cell: factor * self._numbers.amount(cell))
            self.how["quantity"] = "scales the weights"
            self.remarks.append(f"{name} is {text_of(rate)} x quantity, for each {UNIT_WORDS[unit]}")
        elif column:
            weights, unit = column.converted(self._numbers.amount), column.unit or unit
            self.how[name] = f"cost for each {UNIT_WORDS[unit]}" + f", {default} if empty" * (None in weights)
            if name not in self._settings.column:
                self.warnings += ambiguous_weight(column, self._times.start is not None)
        else:
            self.remarks.append(f"{name} is {default} for each {UNIT_WORDS[unit]}")
        weights = [Fraction(0) if k in self.undated else weight for k, weight in enumerate(weights)]
        return [Fraction(default if weight is None else weight) / UNITS[unit] for weight in weights]

    def job(self, k: int, name: str, not_before: int, tick: int, cost_scale: int) -> Job:
        """Return an order's dates and weights in whole numbers, as a job of no length."""
        release, opens, due = (self.moments[field][k] for field in ("release", "due_from", "due"))
        due, row = due or Span(0, 0), self._table.lines[k]
        due_from = opens.first if opens and k not in self.undated else due.first
        if due_from > due.last:
            raise self._table.fields["due_from"].error("the due window opens after the due date", row)
        times = (
            seconds // tick
            for seconds in (max(release.first if release else 0, not_before), due.last, due_from)
        )
        try:
            return Job(name, 0, *times, *(int(each[k] * tick * cost_scale) for each in self.weights.values()))
        except InputError as failure:
            raise self._table.grid.error(str(failure), row) from None
