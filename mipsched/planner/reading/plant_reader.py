"""Fills the model from the table of orders and the plant's other tables."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain

from ...files.grids import Grid
from ...files.written_numbers import NumberReader
from ..model.account import ColumnUse
from ..model.edits import Edit, RushOrder, only
from ..model.plant import LONE_LINE, OVER, Operation, PlantModel
from ..model.setups import ChangeoverRules
from ..model.wording import listed
from .cells.dates import looks_like_date
from .changeovers.matching import candidates, changeover_rules
from .changeovers.tables import ChangeoverReader
from .orders.durations import DurationReader, with_units_beside
from .orders.fields import WEIGHTS, OrderFields
from .orders.leftovers import unused_columns, unused_orders_columns
from .orders.status import statuses_in
from .orders.table import WAYS_TO_A_DURATION, order_ids, order_meanings, order_table
from .plant.tables import PlantTables
from .settings import TableSettings
from .sheets import Sheets
from .tables.columns import Table
from .tables.times import MOMENTS, TimeReader

_NUMERIC = (*WAYS_TO_A_DURATION, "setup_time", *MOMENTS, *WEIGHTS, "quantity")


class PlantReader:
    """Reads all but the present, which may be another for each plan of the same tables."""

    def __init__(self, name: str, sheets: Sheets, settings: TableSettings, edits: Sequence[Edit]) -> None:
        self._settings, self._account = settings, (account := sheets.account.copy())
        self._plant = plant = PlantTables(sheets.plant, settings, account)
        self.orders = orders = order_table(sheets.orders, settings, plant.names, only(RushOrder, edits))
        ids, fields = order_ids(orders), orders.fields
        account.remarks += orders.skipped
        account.doubts += orders.doubts
        cells = set(chain(*(fields[name].cells for name in _NUMERIC if name in fields)))
        undated = (cell for cell in cells if not looks_like_date(cell))
        self._numbers = NumberReader(undated, sheets.orders.decimal_hint, settings.decimal_mark)
        self.times = times = TimeReader(fields, self._numbers, settings, account, plant.dates())
        if "line" in fields:
            fields["line"].require_no_errors()
        named = plant.lines_in(fields["line"]) if "line" in fields else [[]] * len(ids)
        changeovers = self._changeovers(sheets.changeovers)
        lines = plant.lines(times)
        operations = self._operations(
            ids, [each or [line.name for line in lines] for each in named], changeovers
        )
        account.remarks += (f"{kind} from {table.grid.origin}" for kind, table in plant.tables.items())
        account.doubts += chain(*map(unused_columns, plant.tables.values()))
        if len(lines) > 1:
            account.remarks.append(f"the lines are {listed([line.name for line in lines], 12)}")
        if self._numbers.mark == ",":
            account.remarks.append("the decimal mark is a comma")
        if settings.current_family is not None and settings.previous is None:
            account.remarks.append(f"the machine is set up for {settings.current_family}")
        columns = orders.columns
        self.model = PlantModel(
            name,
            sheets.orders.origin,
            times.clock,
            times.named_unit,
            lines,
            changeovers,
            [column.title for column in columns],
            {name: columns.index(column) for name, column in fields.items()},
            operations,
            account,
            edits=edits,
        )

    def _changeovers(self, grids: Iterable[tuple[Grid, str]]) -> ChangeoverRules:
        orders, settings, account = self.orders, self._settings, self._account
        names = {text for column in candidates(orders) for text in column.texts}
        reader = ChangeoverReader(names, self.times, self._plant.lines_in, settings, account)
        tables = [amounts for grid, holds in grids for amounts in reader.read(grid, holds)]
        account.doubts += chain(*map(unused_columns, reader.tables))
        rules = changeover_rules(tables, orders, self._plant.names or [LONE_LINE], settings, account)
        # The family is a column that the changeovers go by, though another has the likelier title.
        fields, used = orders.fields, [orders.columns[each.column] for each in rules.attributes]
        matched = [column for column in used if column in orders.others]
        is_settled = "family" in settings.column or "rates" in self._plant.tables
        if matched and not is_settled and fields.get("family") not in used:
            orders.others[:] = {*orders.others, fields.get("family", matched[0])} - {matched[0]}
            orders.others.sort(key=lambda column: column.index)
            fields["family"] = matched[0]
        kinds = {fields.get("family"): "family", fields["id"]: "job"}
        pairs = zip(rules.attributes, used, strict=True)
        return replace(rules, attributes=[each._replace(kind=kinds.get(c, c.title)) for each, c in pairs])

    def _operations(
        self, ids: list[str], eligible: list[list[str]], rules: ChangeoverRules
    ) -> list[Operation]:
        orders, settings, account = self.orders, self._settings, self._account
        status, position = orders.fields.get("status"), orders.fields.get("position")
        statuses = statuses_in(status, account) if status else [None] * len(ids)
        rows = zip(
            ids, orders.lines, zip(*(c.cells for c in orders.columns), strict=True), statuses, strict=True
        )
        operations = [
            # A spreadsheet drops the zeros of 007.
            Operation(*row, (plain.lstrip("0") if plain.isdigit() else plain, f"{plain}/{part}"))
            for row, plain, part in zip(
                rows, orders.fields["id"].texts, (position or orders.fields["id"]).texts, strict=True
            )
        ]
        if not (kept := [k for k, each in enumerate(statuses) if each not in OVER]):
            raise orders.grid.error("every order is done or cancelled, so there is nothing to plan")
        table = with_units_beside(orders.selected(kept))
        attributes = [table.columns[each.column] for each in rules.attributes]
        for column in (*table.fields.values(), *attributes):
            column.require_no_errors()
        for column in attributes:
            column.require_filled()
        durations = DurationReader(table, self.times, self._numbers, settings)
        work, how = durations.read([eligible[k] for k in kept], self._plant.rates())
        fields = OrderFields(table, self.times, self._numbers, settings, account)
        for at, k in enumerate(kept):
            operations[k] = replace(operations[k], work=work[at], **fields.of(at))
            if operations[k].fixed_start is not None and len(work[at]) > 1:
                cause = "an order with a fixed start needs a single line in the column Line"
                raise table.fields["fixed_start"].error(cause, table.lines[at])
        self._doubt_the_orders(table, [operations[k] for k in kept])
        unused, open_ids = (
            [column for column in table.others if column not in attributes],
            {ids[k] for k in kept},
        )
        account.doubts += unused_orders_columns(
            table, unused, open_ids, set(ids) - open_ids, order_meanings(settings)
        )
        named = {column: name for name, column in table.fields.items()}
        how |= fields.how
        for column in table.columns:
            name, usual = named.get(column), "for changeovers" * (column in attributes)
            said = how.get(name) or self.times.how.get(column.key, "") if name else usual
            account.columns.append(ColumnUse(column.title, name, said))
        return operations

    def _doubt_the_orders(self, table: Table, operations: list[Operation]) -> None:
        if empty := [each for each in operations if not min(map(sum, each.work.values()))]:
            cause = f"order(s) {listed([each.id for each in empty])} take no time"
            self._account.doubts.append(table.grid.doubt(cause, empty[0].row))
        for column in filter(None, map(table.fields.get, ("processing_time", "quantity"))):
            if (rows := [row for row in table.lines if (row, column.index) in table.grid.merged])[1:]:
                cause = "a cell is merged over several orders, and each gets all of it"
                self._account.doubts.append(column.doubt(cause, rows[0]))
