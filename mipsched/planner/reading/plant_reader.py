"""Fills the model from the table of orders and the plant's other tables."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ...files.doubts import Doubt
from ...files.grids import Grid, text_of
from ...files.written_numbers import NumberReader
from ..model.account import Account
from ..model.changeovers import ANY
from ..model.edits import Edit, RushOrder, only
from ..model.plant import LONE_LINE, OVER, Operation, PlantModel
from ..model.setups import ChangeoverRules
from ..model.wording import listed
from .cells.dates import looks_like_date
from .cells.yes_no import yes_or_no
from .changeovers.matching import candidates, changeover_rules
from .changeovers.tables import ChangeoverReader
from .orders.durations import WAYS_TO_A_DURATION, DurationReader, with_units_beside
from .orders.fields import WEIGHTS, OrderFields
from .orders.links import LinkReader, routes_of
from .orders.progress import progress_in
from .orders.steps import Step, refuse_a_second_quantity, steps_of, with_items
from .orders.table import order_meanings, order_table
from .orders.unit_doubts import doubts_of_units
from .plant.calendars import Calendars
from .plant.lines import LineNames, read_lines
from .plant.rates import Rates, as_list, read_rates
from .plant.resources import crews_needed, read_crews, read_tools, tools_needed
from .roles import has_rows, role_table
from .settings import TableSettings
from .sheets import Sheets
from .tables.columns import Column, Table
from .tables.layout import HEADER_ROWS
from .tables.times import MOMENTS, TimeReader
from .unused.order_columns import OrderColumns
from .unused.plant_columns import slips
from .unused.plant_tables import account_for_the_plant
from .uses import list_uses
from .vocabulary import CURRENT

_NUMERIC = (
    *WAYS_TO_A_DURATION,
    "setup_time",
    *MOMENTS,
    *WEIGHTS,
    "quantity",
    "done_quantity",
    "remaining_quantity",
)
_OF_ANY_ROW = ("due", "due_from", "deadline", "early_cost", "late_cost")
"""They hold for an order's last operation, in whichever row they stand."""


class PlantReader:
    """Reads all but the present, which may be another for each plan of the same tables."""

    def __init__(self, name: str, sheets: Sheets, settings: TableSettings, edits: Sequence[Edit]) -> None:
        self._all_settings, self._account = settings, Account(settings=settings.lasting)
        self._read_plant_tables(sheets)
        self._read_orders(sheets, only(RushOrder, edits))
        orders, account, tables, names = self.orders, self._account, self._tables, self._names
        dates = (
            c
            for table in tables.values()
            for column in table.fields.values()
            if column.holds_dates
            for c in column.filled
        )
        self.times = times = TimeReader(
            orders.fields, self._numbers, self._settings, account, dates, "shifts" in tables
        )
        eligible = names.lines_in(orders.fields.get("line"), len(orders.lines))
        for table in filter(None, (self._rates, *map(tables.get, ("shifts", "breaks", "downtime")))):
            names.take_their_column(table)
        changeovers = self._changeovers(sheets.changeovers)
        self._read_lines(changeovers, eligible)
        operations = self._operations(eligible, changeovers)
        self._account_for(sheets, operations)
        columns = self.orders.columns
        self.model = PlantModel(
            name,
            sheets.orders.origin,
            times.clock,
            times.named_unit,
            [line for line, _ in self._lines.values()],
            changeovers,
            [column.title for column in columns],
            {
                name: [each.index for each in columns].index(column.index)
                for name, column in self.orders.fields.items()
            },
            operations,
            account,
            edits=edits,
            crews=self._crews,
            tools=self._tools,
            rounding=settings.rounding,
        )

    def _read_plant_tables(self, sheets: Sheets) -> None:
        settings, account = self._all_settings, self._account
        self._tables: dict[str, Table] = {}
        for role, grid in sheets.plant.items():
            if has_rows(grid, role):
                self._tables[role] = table = role_table(
                    grid, role, _for_items(settings, sheets) if role == "items" else settings
                )
                account.doubts += table.doubts
                account.remarks += (f"{role} from {grid.origin}", *table.skipped)
                for column in table.fields.values():
                    column.require_no_errors()
            elif role == "shifts":
                account.doubts.append(
                    grid.doubt("it has no rows, so the lines work round the clock", unused=grid.label)
                )
        lines = self._tables.get("lines")
        self._names = LineNames(lines, lines.numbers(settings) if lines else NumberReader(()), account)
        self._rates = self._tables.get("rates") and as_list(self._tables["rates"], self._names)
        for table in filter(None, (self._rates, *map(self._tables.get, ("shifts", "breaks", "downtime")))):
            self._names.lines_in(table.fields.get("line"))

    def _read_orders(self, sheets: Sheets, added: Sequence[RushOrder]) -> None:
        account, items = self._account, self._tables.get("items")
        settings = self._all_settings.for_table(sheets.orders, "orders")
        if items:
            theirs = {column.title for column in items.columns} - {
                text_of(c) for _, row in sheets.orders.rows[:HEADER_ROWS] for c in row
            }
            settings = settings.model_copy(
                update={"column": {f: t for f, t in settings.column.items() if t not in theirs}}
            )
        self._settings, self._typed = settings, order_table(sheets.orders, settings, self._names.knows, added)
        account.remarks += self._typed.skipped
        account.doubts += self._typed.doubts
        # A file with another delimiter says nothing of the orders' decimal mark.
        alike = [
            table
            for table in (self._typed, items, self._tables.get("routings"))
            if table and table.grid.decimal_hint == sheets.orders.decimal_hint
        ]
        cells = {
            cell for t in alike for name in _NUMERIC if name in t.fields for cell in t.fields[name].cells
        }
        self._numbers = NumberReader(
            (c for c in cells if not looks_like_date(c)), sheets.orders.decimal_hint, settings.decimal_mark
        )
        for table in filter(None, (items, self._tables.get("routings"))):
            refuse_a_second_quantity(self._typed, table, self._all_settings)
        self.orders = with_units_beside(self._typed)
        if items:
            self.orders = with_items(self.orders, items, account)
        self.orders, self._steps = steps_of(self.orders, self._tables.get("routings"), settings, account)

    def _changeovers(self, grids: Iterable[tuple[Grid, str]]) -> ChangeoverRules:
        orders, settings, account = self.orders, self._all_settings, self._account
        names = {text for column in candidates(orders) for text in set(column.texts)} if grids else set()
        reader = ChangeoverReader(names, self.times, self._names, settings, account)
        tables = [amounts for grid, holds in grids for amounts in reader.read(grid, holds)]
        self._changeover_tables = reader.tables
        rules = changeover_rules(tables, orders, self._names.names or [LONE_LINE], self._settings, account)
        # The family is a column that the changeovers go by, though another has the likelier title.
        fields, used = orders.fields, [orders.columns[each.column] for each in rules.attributes]
        matched = [column for column in used if column in orders.others]
        if (
            matched
            and "family" not in self._settings.column
            and not self._rates
            and fields.get("family") not in used
        ):
            old, fields["family"] = fields.get("family"), matched.pop(0)
            orders.others.remove(fields["family"])
            orders.others.extend([old] if old and old not in fields.values() else [])
        orders.used.update(dict.fromkeys(matched, "for changeovers"))
        kinds = {fields.get("family"): "family", fields["id"]: "job"}
        pairs = zip(rules.attributes, used, strict=True)
        return replace(rules, attributes=[each._replace(kind=kinds.get(c, c.title)) for each, c in pairs])

    def _read_lines(self, changeovers: ChangeoverRules, eligible: list[list[str]]) -> None:
        tables, settings, account, table = (
            self._tables,
            self._all_settings,
            self._account,
            self._tables.get("lines"),
        )
        calendars = Calendars(tables, self._names, self.times, settings, account)
        lines = read_lines(table, self._names, self.times, settings, account)
        self._crews = read_crews(tables.get("crews"), calendars, self.times, settings, account)
        outside = self._outside_lines(eligible)
        hours = calendars.of_lines({name: facts.calendar for name, (_, facts) in lines.items()}, outside)
        for name, (line, facts) in lines.items():
            if line.unlimited and hours[name].shifts and not facts.calendar:
                account.remarks.append(
                    f"{name} keeps the plant's shifts. If it never stops, give it the Calendar 24/7"
                )
            if not facts.in_service:
                account.remarks.append(f"line {name} is out of service")
            its = hours[name] if facts.in_service else hours[name].closed(0, None)
            lines[name] = replace(line, hours=its, unlimited=line.unlimited or name in outside), facts
        if table:
            currents, crews = (
                self._currents(table, changeovers),
                crews_needed(table, "setup_crew", self._crews, account),
            )
            for k, name in ((k, name) for k, own in enumerate(self._names.by_row) for name in own):
                line, facts = lines[name]
                lines[name] = replace(line, setup_crew=crews[k], current=currents[k] or line.current), facts
        self._lines = lines
        if len(lines) > 1:
            account.remarks.append(f"the lines are {listed(list(lines), 12)}")

    def _outside_lines(self, eligible: list[list[str]]) -> set[str]:
        """Return the lines on which all work is marked as done by others."""
        marks = self.orders.values("outside", yes_or_no)
        outside, inside = (
            {name for own, mark in zip(eligible, marks, strict=True) if bool(mark) is side for name in own}
            for side in (True, False)
        )
        if mixed := [
            k for k, mark in enumerate(marks) if mark and not (eligible[k] and inside.isdisjoint(eligible[k]))
        ]:
            column, cause = (
                self.orders.fields["outside"],
                "outside work needs a line of its own, or it queues like any other",
            )
            self._account.doubts.append(column.doubt(cause, column.lines[mixed[0]], column.to_ignore()))
        self._account.remarks += (
            f"{name} is outside work, and takes any number of orders at once"
            for name in sorted(outside - inside)
        )
        return outside - inside

    def _currents(self, table: Table, changeovers: ChangeoverRules) -> list[dict[int, str]]:
        """Return what each line is set up for, where it has a column for each attribute, as
        `Current width`."""
        found: dict[int, Column] = {}
        for attribute in changeovers.attributes:
            name = self.orders.columns[attribute.column].parsed.name
            titled = (
                c
                for c in table.columns
                if not c.ignored and re.fullmatch(f"({CURRENT})?{re.escape(name)}", c.parsed.name)
            )
            if column := next(titled, table.fields.get("family") if attribute.kind == "family" else None):
                found[attribute.column] = column
        if not (own := [column for column in found.values() if column in table.others]):
            return [{}] * len(table.lines)
        table.used.update(dict.fromkeys(own, "what the line is set up for"))
        return [{at: c.texts[k] for at, c in found.items() if c.texts[k]} for k in range(len(table.lines))]

    def _operations(self, eligible: list[list[str]], changeovers: ChangeoverRules) -> list[Operation]:
        orders, steps, settings, account, times = (
            self.orders,
            self._steps,
            self._settings,
            self._account,
            self.times,
        )
        progress = progress_in(orders, steps, times, self._numbers, account)
        if not (kept := [k for k, each in enumerate(progress) if each["status"] not in OVER]):
            raise orders.grid.error("every order is done or cancelled, so there is nothing to plan")
        links = LinkReader(orders, steps, times, self._numbers, settings, account)
        self._open = table = orders.selected(kept)
        for column in table.fields.values():
            column.require_no_errors()
        durations = DurationReader(table, self._lines, times, self._numbers, settings, account)
        rates = read_rates(self._rates or None, self._names, times, self._all_settings)
        work = durations.read(
            [eligible[k] for k in kept],
            rates,
            self._key_of_rates(table, rates),
            [bool(steps[k].number) for k in kept],
        )
        for attribute in changeovers.attributes:
            column = table.columns[attribute.column]
            column.require_no_errors()
            needs = [
                k
                for k, own in enumerate(work)
                if any(attribute.holds_on(n) and not self._lines[n][0].unlimited for n in own)
            ]
            column.selected(needs).require_filled()
        dates = OrderFields(table, times, self._numbers, settings, account)
        self._how, self._tools = (
            durations.how | dates.how,
            read_tools(self._tables.get("tools"), self._all_settings),
        )
        tools, crews = tools_needed(table, self._tools), crews_needed(table, "crew", self._crews, account)
        own = {
            k: {"work": work[at], "tools": tools[at], "crew": crews[at], **dates.of(at)}
            for at, k in enumerate(kept)
        }
        self._give_dates_to_the_ends(own)
        cells, operations = (
            list(zip(*(column.cells for column in orders.columns), strict=True)),
            dict[str, Operation](),
        )
        plain, parts = (
            orders.texts("id"),
            orders.texts("position" if "position" in orders.fields else "operation"),
        )
        for k, step in enumerate(steps):
            if earlier := operations.get(step.id):
                operations[step.id] = replace(
                    earlier, work={**own.get(k, {}).get("work", {}), **earlier.work}
                )
                continue
            # A spreadsheet drops the zeros of 007.
            others = plain[k].lstrip("0") if plain[k].isdigit() else plain[k], f"{plain[k]}/{parts[k]}"
            operations[step.id] = Operation(
                step.id, orders.lines[k], cells[k], other_ids=others, order=step.order, number=step.number,
                links=links.links[k], tail=links.tails[k], **progress[k], **own.get(k, {}),
            )  # fmt: skip
        for each in operations.values():
            if each.fixed_start is not None and len(each.work) > 1:
                cause = "an order with a fixed start needs a single line in the column Line"
                raise table.fields["fixed_start"].error(cause, each.row)
        return list(operations.values())

    def _give_dates_to_the_ends(self, own: dict[int, dict[str, Any]]) -> None:
        """The release holds for an order's first operation, and the due date and weights for its last."""
        fields = self.orders.fields
        typed = dict(
            zip(_OF_ANY_ROW, map(fields.get, ("due", "due_from", "deadline", *WEIGHTS)), strict=True)
        )
        for route in routes_of(self._steps).values():
            if len(rows := [k for k in route if k in own]) < 2:
                continue
            for name, column in typed.items():
                source = next((k for k in rows[::-1] if column and column.cells[k] is not None), rows[-1])
                own[rows[-1]][name] = own[source][name]
            own[rows[0]]["release"] = own[rows[0]]["release"] or own[rows[-1]]["release"]
            for k in rows[:-1]:
                own[k] |= {"due": None, "due_from": None, "deadline": None}

    def _key_of_rates(self, table: Table, rates: Rates) -> Column | None:
        """Return the orders' column that the rates go by: the family, unless another has more of
        their names."""
        if (
            not rates
            or set(rates) == {ANY}
            or ("family" in self._settings.column and "family" not in table.fields)
        ):
            return None
        columns = [column for column in candidates(table) if column is not table.fields["id"]]
        best = max(columns, key=lambda c: sum(c.key_counts[name] for name in rates), default=None)
        if best is None or best.key_counts.keys().isdisjoint(rates):
            return None
        if best in table.others:
            table.used[best] = "for the rates"
        if self._rates and "family" in self._rates.fields:
            self._account.doubts += slips(self._rates.fields["family"], set(best.texts))
        return best

    def _account_for(self, sheets: Sheets, operations: list[Operation]) -> None:
        account, table, settings = self._account, self._open, self._settings
        account.doubts += _doubts_of_work(self.orders, self._steps, table, operations)
        account.doubts += doubts_of_units(table, self._rates or None)
        tables = [*self._tables.values(), *self._changeover_tables]
        lines = [line for line, _ in self._lines.values()]
        names = {name for each in operations for name in (each.id, each.order)}
        judge = OrderColumns(table, names, self._names, self._tools, self.times, order_meanings(settings))
        account.doubts += judge.doubts(judged_elsewhere=["routings"])
        account_for_the_plant(account, sheets, table, tables, operations, lines, self._all_settings)
        if self._numbers.mark == ",":
            account.remarks.append("the decimal mark is a comma")
        if settings.current_family is not None and settings.previous is None:
            account.remarks.append(f"the machine is set up for {settings.current_family}")
        list_uses(account, sheets, table, self._typed, tables, self._how, self.times)


def _doubts_of_work(
    orders: Table, steps: Sequence[Step], open_ones: Table, operations: list[Operation]
) -> Iterator[Doubt]:
    grid = open_ones.grid
    if empty := [each for each in operations if not all(map(any, each.work.values()))]:
        yield grid.doubt(f"order(s) {listed([each.id for each in empty])} take no time", empty[0].row)
    for column in filter(None, map(open_ones.fields.get, ("processing_time", "quantity"))):
        pairs = zip(orders.lines, steps, strict=True)
        rows = {row for row, step in pairs if not step.number and (row, column.index) in grid.merged}
        if len(rows & set(open_ones.lines)) > 1:
            yield column.doubt("a cell is merged over several orders, and each gets all of it", min(rows))


def _for_items(settings: TableSettings, sheets: Sheets) -> TableSettings:
    """A choice for the orders holds for the items too, where they have such a column."""
    titles = {text_of(cell) for _, cells in sheets.plant["items"].rows[:HEADER_ROWS] for cell in cells}
    own = {
        f"items.{name}": title
        for name, title in settings.column.items()
        if "." not in name and title in titles
    }
    return settings.model_copy(update={"column": own | settings.column})
