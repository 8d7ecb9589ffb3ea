"""Works out how long each order takes: as given, from a time per piece, or from a quantity and a rate."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from statistics import median

from ....core.records import shown
from ....files.doubts import such_as
from ....files.grids import Cell, folded, key_of
from ....files.written_numbers import UNIT_NAMED, UNIT_WORDS, NumberReader
from ...model.account import Account
from ...model.changeovers import ANY
from ...model.clock import Clock
from ...model.plant import ProductionLine, Work
from ...model.wording import listed
from ..cells.measures import Measure, in_units_of
from ..cells.titles import SHIFT, names_in, parsed_title
from ..plant.lines import LineFacts
from ..plant.rates import Rate, Rates
from ..settings import TableSettings
from ..tables.columns import Column, Measured, Table, is_number, is_time_unit
from ..tables.quantities import Pace, Quantity, paces, quantities, shares
from ..tables.times import TimeReader
from ..vocabulary import MAY_BE_BY_PIECE

WAYS_TO_A_DURATION = ("processing_time", "time_per_piece", "rate")

_WITH_UNITS = (
    "processing_time",
    "time_per_piece",
    "setup_time",
    "wait",
    "wait_after",
    "move_time",
    "max_wait",
)
_SHORTEST_ORDER = 60
"""Seconds. If most orders of many pieces are shorter, their time is for a piece."""
_MANY_PIECES = 10

_ONE = Fraction(1)

Lines = Mapping[str, tuple[ProductionLine, LineFacts]]


def with_units_beside(table: Table) -> Table:
    """Give the bare lengths their units from a column of units: the next one, or else the only one."""
    quantity, fields, others = table.fields.get("quantity"), dict(table.fields), list(table.others)
    if (
        (named := fields.get("quantity_unit"))
        and named.mostly(is_time_unit)
        and set(map(folded, named.texts)) - {"m", ""}
    ):
        others.append(fields.pop("quantity_unit"))
    units = [column for column in others if not column.ignored and column.mostly(is_time_unit)]
    for column in list(units):
        # A column of m beside a quantity holds metres.
        if quantity and column.index == quantity.index + 1 and set(map(folded, column.texts)) <= {"m", ""}:
            units.remove(column)
    for name in _WITH_UNITS if units else ():
        if (column := fields.get(name)) and not column.unit:  # type: ignore[assignment]
            titled = [each for each in units if each.parsed.name.startswith(column.parsed.name)]
            beside = titled or [each for each in units if each.index == column.index + 1] or units
            if len(beside) > 1:
                raise column.error(
                    "several columns hold units", None, such_as("column_unit", "min", column.title)
                )
            cells = [
                Measured(cell, unit) if unit and is_number(cell) else cell
                for cell, unit in zip(column.cells, beside[0].converted(_unit_named), strict=True)
            ]
            for line, cell in zip(column.lines, cells, strict=True):
                if is_number(cell) and cell not in (0, "0"):
                    raise beside[0].error("the cell is empty", line)
            fields[name] = replace(column, cells=cells)
            table.used[beside[0]] = "the unit of the times"
    if (rate := fields.get("rate")) and not rate.unit:
        for paced in [each for each in others if not each.ignored and each.mostly(_names_a_pace)][:1]:
            pairs = zip(rate.cells, paced.texts, strict=True)
            cells = [Measured(cell, unit) if unit and is_number(cell) else cell for cell, unit in pairs]
            fields["rate"], table.used[paced] = replace(rate, cells=cells), "the unit of the rate"
    return replace(table, fields=fields, others=others)


def _names_a_pace(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell[0].isdigit() and bool(parsed_title(f"x ({cell})").per)


def _unit_named(cell: object) -> str:
    if not is_time_unit(cell):
        raise ValueError(f"{shown(cell)} is not a unit of time that we know. Use s, min, h or d")
    return UNIT_NAMED[folded(str(cell)).rstrip(".")]


class DurationReader:
    """Reads the columns that a duration can come from. `how` says how each field was read."""

    def __init__(
        self,
        table: Table,
        lines: Lines,
        times: TimeReader,
        numbers: NumberReader,
        settings: TableSettings,
        account: Account,
    ) -> None:
        self._table, self._lines, self._times, self._numbers = table, lines, times, numbers
        self._settings, self._account, self._worths = settings, account, dict[tuple[str, str], Fraction]()
        self.how: dict[str, str] = {}
        if self._is_for_pieces():
            column = table.fields.pop("processing_time")
            table.fields["time_per_piece"] = column if column.unit else replace(column, given_unit=times.unit)
        self._given = table.values("processing_time", self._length)
        self._setups = (
            times.lengths(table.fields["setup_time"])
            if "setup_time" in table.fields
            else [None] * len(self._given)
        )
        needed = [k for k, given in enumerate(self._given) if given is None]
        self._paces = dict(zip(needed, paces(table.selected(needed), numbers, settings), strict=True))
        self._efficiencies = shares(table.fields.get("efficiency"), numbers, len(self._given))
        self._cavities, self._used_cavities = table.values("cavities", numbers.amount), False

    def _length(self, cell: Cell) -> Pace:
        column = self._table.fields["processing_time"]
        unit = cell.unit if isinstance(cell, Measured) else column.unit or self._times.unit
        if isinstance(cell, str) and (parts := re.fullmatch(r"([0-9.,]+) ?([^\W\d]+)", cell)):
            named = parsed_title(f"x ({parts[2]})").unit
            cell, unit = (Measured(parts[1], named), named) if named else (cell, unit)
        number = cell.number if isinstance(cell, Measured) else cell
        if unit in ("d", "week", SHIFT) and is_number(number) and (self._times.start or unit == SHIFT):
            self._times.how[column.key] = f"working {UNIT_WORDS.get(unit, unit)}s"
            return Pace(self._numbers.amount(number), unit)
        return Pace(self._times.snapped_length(column, cell, self._numbers))

    def _is_for_pieces(self) -> bool:
        """In a routing, `Run time` is often for a piece. Its base quantity shows that, or its smallness."""
        fields = self._table.fields
        if "processing_time" not in fields or "quantity" not in fields or "time_per_piece" in fields:
            return False
        column = fields["processing_time"]
        if "per" in fields and fields["per"].filled:
            return True
        if "processing_time" in self._settings.column or column.parsed.name not in names_in(MAY_BE_BY_PIECE):
            return False
        lengths = column.converted(lambda cell: self._times.exact_length(column, cell, self._numbers))
        rows = [
            (a, b.amount)
            for a, b in zip(lengths, self.quantities, strict=True)
            if a and b and b.amount >= _MANY_PIECES
        ]
        choices = (
            column.read_as("time_per_piece", "it is for a piece"),
            column.read_as("processing_time", "for the order"),
        )
        if rows and median(length for length, _ in rows) < _SHORTEST_ORDER:
            self._account.doubts.append(
                column.doubt("it is so short that it is read as the time for one piece", None, *choices)
            )
            return True
        if len(rows) > 3 and 2 * len({length for length, _ in rows}) <= len(set(rows)):
            cause = "it is read as the time for the whole order, though it does not grow with the quantity"
            self._account.doubts.append(column.doubt(cause, None, *choices))
        return False

    @cached_property
    def quantities(self) -> list[Quantity | None]:
        """Each row's whole quantity, or what remains where only that is given."""
        whole, rest = (
            quantities(self._table, name, self._numbers) for name in ("quantity", "remaining_quantity")
        )
        return [a or b for a, b in zip(whole, rest, strict=True)]

    def read(
        self, eligible: list[list[str]], rates: Rates, key: Column | None, routed: Sequence[bool]
    ) -> list[dict[str, Work]]:
        """An order's own duration comes first, then its own rate, then the table of rates, by its `key`.

        `eligible` lists the lines that each order's own cell names.
        """
        table, fields = self._table, self._table.fields
        if not rates and not {"time_per_piece", "rate"} & fields.keys():
            table.require("processing_time").require_filled()
        if self._paces and (rates or any(self._paces.values())) and "remaining_quantity" not in fields:
            table.require("quantity")
        families = (
            (key or table.require("family")).texts if rates and set(rates) != {ANY} else [""] * len(eligible)
        )
        inside = [name for name, (line, _) in self._lines.items() if not line.unlimited] or list(self._lines)
        has_limits = any(facts.least or facts.most for _, facts in self._lines.values())
        work, are_alike = [], not any(facts.efficiency for _, facts in self._lines.values())
        for k, family in enumerate(families):
            own = rates.get(key_of(family), rates.get(ANY, {}))
            lines = [
                line for line in eligible[k] or (self._lines if own else inside) if not own or line in own
            ]
            if routed[k] and (self._given[k] or self._paces[k]):
                lines = eligible[k] or lines
            if not lines or not (own or self._given[k] or self._paces[k]):
                raise self._cannot_run(k, family, eligible[k] or inside, bool(rates))
            lines = self._that_fit(k, lines) if has_limits else lines
            if are_alike and not own and (pace := self._given[k] or self._paces[k]) and pace.unit == "s":
                work.append(dict.fromkeys(lines, self._work(k, lines[0], None)))
            else:
                work.append({line: self._work(k, line, own.get(line)) for line in lines})
        self._require_one_unit(families, rates)
        self._account_for_fields()
        return work

    def _work(self, k: int, line: str, rate: Rate | None) -> Work:
        pace, count, efficiency = self._given[k], _ONE, self._efficiencies[k]
        if pace is None:
            pace = self._paces[k] or (rate and rate.pace)
            assert pace is not None
            if (quantity := self.quantities[k]) is None:
                raise self._table.require("quantity").error("the cell is empty", self._table.lines[k])
            count = self._converted(k, quantity, pace.measure, "its rate")
            if pace.by_cycle and (cavities := self._cavities[k] or (rate and rate.cavities)):
                count, self._used_cavities = Fraction(math.ceil(count / cavities)), True
        run = pace.time if count is _ONE else pace.time * count
        run = run if pace.unit == "s" else run * self._worth(pace.unit, line)
        efficiency = efficiency or (rate and rate.efficiency) or self._lines[line][1].efficiency
        setup = self._setups[k] if self._setups[k] is not None else rate and rate.setup
        return Work(run / efficiency if efficiency else run, setup or 0)

    def _converted(self, k: int, quantity: Quantity, measure: Measure | None, other: str) -> Fraction:
        try:
            return in_units_of(measure, *quantity)
        except ValueError:
            assert measure is not None and quantity.measure is not None
            cause = (
                f"the quantity is in {quantity.measure.name} and {other} in {measure.name}, which do not "
                "cancel"
            )
            raise self._table.grid.error(
                f"{cause}. Give both in one kind of unit", self._table.lines[k]
            ) from None

    def _worth(self, unit: str, line: str) -> Fraction:
        """Return the seconds in a day, a week or a shift of a line."""
        if (unit, line) not in self._worths:
            name = "shift_length" if unit == SHIFT else "day_length"
            hours, given = self._lines[line][0].hours, getattr(self._settings, name)
            seconds = given if given and unit != "week" else hours.worth(unit)
            if seconds is None:
                cause = (
                    f"the shifts of {shown(line)} do not settle how long a {UNIT_WORDS.get(unit, unit)} of "
                    "work is"
                )
                raise self._table.grid.error(cause, None, such_as(name, "8h"))
            if hours.shifts and not given:
                length = Clock("s").length_text(seconds)
                self._account.remarks.append(
                    f"a {UNIT_WORDS.get(unit, unit)} on {line} is {length}, by its shifts"
                )
            self._worths[unit, line] = Fraction(seconds)
        return self._worths[unit, line]

    def _that_fit(self, k: int, lines: list[str]) -> list[str]:
        quantity = self.quantities[k]

        def fits(facts: LineFacts) -> bool:
            for limit, sign in ((facts.least, 1), (facts.most, -1)):
                if limit and limit.amount:
                    if quantity is None:
                        raise self._table.require("quantity").error(
                            "the cell is empty, and its lines have limits", self._table.lines[k]
                        )
                    if (
                        sign * (self._converted(k, quantity, limit.measure, "a line's limit") - limit.amount)
                        < 0
                    ):
                        return False
            return True

        if not (fitting := [line for line in lines if fits(self._lines[line][1])]):
            cause = (
                f"its quantity is outside the limits of {listed(lines)}. Split the order, or change a limit"
            )
            raise self._table.grid.error(cause, self._table.lines[k])
        self.how["quantity"] = "says which lines can run it"
        return fitting

    def _require_one_unit(self, families: list[str], rates: Rates) -> None:
        """A rate that names no unit cannot serve both tonnes and kilograms."""
        seen: dict[str, Measure] = {}
        for k, own in self._paces.items():
            table_rates = rates.get(key_of(families[k]), rates.get(ANY, {})).values()
            quantity = self.quantities[k]
            if (
                not own
                and quantity
                and quantity.measure
                and any(not rate.pace.measure for rate in table_rates)
            ) and (first := seen.setdefault(key_of(families[k]), quantity.measure))[1:] != quantity.measure[
                1:
            ]:
                cause = (
                    f"its quantity is in {quantity.measure.name} and another in {first.name}, but their "
                    "rate names no unit"
                )
                raise self._table.grid.error(
                    f"{cause}. Put one in its title, as in Rate (kg/h)", self._table.lines[k]
                )

    def _cannot_run(self, k: int, family: str, eligible: list[str], has_rates: bool) -> Exception:
        table, row = self._table, self._table.lines[k]
        if has_rates:
            cause = f"no line can run it: there is no rate for {shown(family)} on {listed(eligible)}"
            is_routed = any(column.grid.role == "routings" for column in table.fields.values())
            return table.grid.error(cause + ", and no routing gives its time" * is_routed, row)
        column = next(table.fields[name] for name in WAYS_TO_A_DURATION if name in table.fields)
        cause = "the cell is empty" if column.cells[k] is None else "a rate must be more than 0"
        return (
            column.error(cause, row)
            if column.lines[k]
            else table.grid.error("nothing gives its duration", row)
        )

    def _account_for_fields(self) -> None:
        fields, how = self._table.fields, self.how
        unneeded = "" if self._paces else "not needed, as every order has a duration"
        if rate := fields.get("rate"):
            how["rate"] = unneeded or rate.own_unit or "per hour"
        if column := fields.get("time_per_piece"):
            how["time_per_piece"] = unneeded or f"for {column.parsed.pieces or 1} piece(s)"
        if self._paces:
            how["quantity"] = "gives the duration"
        if setup := fields.get("setup_time"):
            how["setup_time"] = f"{self._times.how.get(setup.key, 'empty')}, added to the duration"
        if self._paces and not self._used_cavities and any(each and each != 1 for each in self._cavities):
            column, cause = (
                fields["cavities"],
                "it is not used, as the rate or time is for pieces and not for cycles",
            )
            self._account.doubts.append(column.doubt(cause, None, column.to_ignore(), unused=column.title))
