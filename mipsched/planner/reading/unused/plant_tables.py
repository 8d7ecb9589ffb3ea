"""Accounts for all but the orders: the plant's columns, tables that nothing needs, and further sheets."""

from collections.abc import Iterator, Sequence

from ....files.doubts import Choice, Doubt
from ....files.grids import key_of
from ...model.account import Account
from ...model.plant import Operation, ProductionLine
from ..cells.titles import names_in
from ..settings import TableSettings
from ..sheets import Sheets
from ..tables.columns import Table
from ..vocabulary import ITEM_KEY
from .plant_columns import doubt_the_current_family, plant_columns, slips
from .sheets import guessed_calendar, unused_sheet

_WAYS_TO_NEED = {
    "tools": "a column Tool to the orders",
    "crews": "a column Crew to the orders or Setup crew to the lines",
}


def account_for_the_plant(
    account: Account,
    sheets: Sheets,
    orders: Table,
    tables: Sequence[Table],
    operations: Sequence[Operation],
    lines: Sequence[ProductionLine],
    settings: TableSettings,
) -> None:
    """Add the doubts and remarks. The columns of the items are judged with the orders'."""
    products, line_names = _products_in(orders), {line.name for line in lines}
    for table in tables:
        if table.grid.role != "items":
            joined = {column.title for column in orders.used if column.grid is table.grid}
            doubts = plant_columns(table, products, set(map(key_of, line_names)))
            account.doubts += (doubt for doubt in doubts if doubt.column not in joined)
        if table.grid.role == "routings":
            account.doubts += slips(table.fields["item"], set(orders.texts("item")))
        if table.grid.role == "lines" and "family" not in settings.for_table(table.grid, "lines").column:
            account.doubts += doubt_the_current_family(table, bool(sheets.changeovers))
        account.doubts += guessed_calendar(table.grid, settings)
        account.doubts += _of_resources(table, operations, lines)
    names = {name for each in operations for name in (each.id, each.order)} | line_names
    for grid in sheets.unused:
        verdict = unused_sheet(grid, names, products, settings)
        account.remarks.append(verdict) if isinstance(verdict, str) else account.doubts.append(verdict)


def _products_in(orders: Table) -> set[str]:
    titled = [column for column in orders.others if column.parsed.name in names_in(ITEM_KEY["item"][0])]
    columns = filter(None, (*map(orders.fields.get, ("family", "item")), *titled))
    return {name for column in columns for name in column.key_counts}


def _of_resources(
    table: Table, operations: Sequence[Operation], lines: Sequence[ProductionLine]
) -> Iterator[Doubt]:
    grid = table.grid
    if grid.role not in _WAYS_TO_NEED:
        return
    asked = {name for each in operations for name in (each.tools if grid.role == "tools" else each.crew)}
    if grid.role == "crews":
        asked.update(*(line.setup_crew for line in lines))
        yield from slips(table.fields["crew"], asked)
    if not asked:
        cause = f"it is not used, as nothing needs the {grid.role}. Add {_WAYS_TO_NEED[grid.role]}"
        yield grid.doubt(cause, None, *[Choice("ignore", grid.name)] * bool(grid.name), unused=grid.label)
