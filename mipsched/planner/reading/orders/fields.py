"""The open orders' dates, weights and rules, read from their columns."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from ....files.doubts import Choice, Doubt, Question, such_as
from ....files.grids import text_of
from ....files.written_numbers import UNIT_WORDS, UNITS, NumberReader
from ...model.account import Account
from ...model.plant import Span
from ..cells.yes_no import yes_or_no
from ..settings import TableSettings
from ..tables.columns import Column, Table, is_number
from ..tables.times import MOMENTS, TimeReader
from ..vocabulary import in_words

WEIGHTS = {"earliness_weight": ("alpha", 0), "tardiness_weight": ("beta", 1)}
"""Each one's flag for a cost by quantity, and its default."""


class OrderFields:
    """Times are seconds, and weights are costs for a second."""

    def __init__(
        self,
        table: Table,
        times: TimeReader,
        numbers: NumberReader,
        settings: TableSettings,
        account: Account,
    ) -> None:
        self._table, self._times, self._numbers, self._settings = table, times, numbers, settings
        self._account = account
        self.how: dict[str, str] = {}
        fields, nothing = table.fields, [None] * len(table.lines)
        self.moments: dict[str, Sequence[Span | None]] = {
            name: times.moments(fields[name], until=name in ("due", "deadline"))
            if name in fields
            else nothing
            for name in (*MOMENTS, "material_date")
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
            self._account.remarks.append(
                Doubt(
                    "no column holds the due date, so every order is due at time 0",
                    (such_as("column", "TITLE", "due"),),
                )
            )
            return frozenset()
        column = self._table.fields["due"]
        empty = frozenset(k for k, due in enumerate(self.moments["due"]) if due is None)
        on_calendar = self._times.is_calendar(column) or (not column.filled and self._times.start is not None)
        if empty:
            meaning = "are never early or late" if on_calendar else "are due at time 0"
            self._account.remarks.append(f"{len(empty)} order(s) have no due date and {meaning}")
        return empty if on_calendar else frozenset()

    def _weights(self, name: str) -> list[Fraction]:
        flag, default = WEIGHTS[name]
        column, rate, unit = self._table.fields.get(name), getattr(self._settings, flag), self._times.unit
        weights: Sequence[Fraction | None] = [None] * len(self._table.lines)
        if rate is not None:
            if column:
                raise column.error(
                    f"the setting {flag} gives the same weights. Leave that out",
                    None,
                    Choice("column", "", name),
                )
            quantity = self._table.require("quantity")
            quantity.require_filled()
            try:
                factor = NumberReader([rate], ".").amount(rate)
            except ValueError as failure:
                raise Question(str(failure), setting=flag) from None
            weights = quantity.converted(lambda cell: factor * self._numbers.amount(cell))
            self.how["quantity"] = "scales the weights"
            self._account.remarks.append(
                f"the {in_words(name)} is {text_of(rate)} x quantity, for each {UNIT_WORDS[unit]}"
            )
        elif column:
            weights, unit = column.converted(self._numbers.amount), column.unit or unit
            if unit not in UNITS:
                raise column.error("a cost must be for a minute, an hour or a day")
            self.how[name] = f"cost for each {UNIT_WORDS[unit]}" + f", {default} if empty" * (None in weights)
            if name not in self._settings.column:
                self._account.doubts += _ambiguous_weight(column, self._times.start is not None)
        else:
            self._account.remarks.append(f"the {in_words(name)} is {default} for each {UNIT_WORDS[unit]}")
        for_a_second = {
            each: Fraction(default if each is None else each) / UNITS[unit] for each in set(weights)
        }
        return [for_a_second[weight] for weight in weights]

    def of(self, k: int) -> dict[str, Any]:
        """Return an order's dates, weights and rules, as the fields of an `Operation`."""
        release, opens, due, deadline, fixed = (self.moments[name][k] for name in MOMENTS)
        due = None if k in self.undated else due or Span(0, 0)
        if opens and due and opens.first > due.last:
            raise self._table.fields["due_from"].error(
                "the due window opens after the due date", self._table.lines[k]
            )
        return {
            "release": max(span.first if span else 0 for span in (release, self.moments["material_date"][k])),
            "due": due,
            "due_from": opens and opens.first,
            "deadline": deadline and deadline.last,
            "fixed_start": fixed and fixed.first,
            "can_pause": self.pausable[k],
            "early_cost": self.weights["earliness_weight"][k],
            "late_cost": self.weights["tardiness_weight"][k],
        }


def _ambiguous_weight(column: Column, on_calendar: bool) -> Iterator[Doubt]:
    """To a researcher, Weight is a cost. In a plant's export it is as likely to be kilograms."""
    is_heavy = any(is_number(cell) and len(re.split(r"[.,]", str(cell))[0]) > 2 for cell in column.filled)
    if column.parsed.name == "weight" and not column.unit and (on_calendar or is_heavy):
        yield column.doubt(
            "it is read as the cost of being late",
            None,
            column.to_ignore("it is a mass"),
            column.read_as("tardiness_weight", "not"),
        )
