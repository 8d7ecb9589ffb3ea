"""Lists how each table and column was read, for the terminal and for a saved reading."""

from collections.abc import Mapping, Sequence

from ...files.written_numbers import UNIT_WORDS
from ..model.account import Account, ColumnUse, TableUse
from .orders.durations import WAYS_TO_A_DURATION
from .orders.fields import WEIGHTS
from .saved import IGNORED
from .sheets import Sheets
from .tables.columns import Column, Table
from .tables.times import TimeReader

_WITH_UNITS = (
    *(*WAYS_TO_A_DURATION, *WEIGHTS, "setup_time", "remaining_time"),
    *("wait", "wait_after", "move_time", "max_wait"),
    *("time", "duration", "clean_every", "cleaning_time", "since_cleaning"),
)


def list_uses(
    account: Account,
    sheets: Sheets,
    orders: Table,
    typed: Table,
    tables: Sequence[Table],
    how: Mapping[str, str],
    times: TimeReader,
) -> None:
    """`orders` has the columns that items and routings add to those `typed`. `how` goes by its fields."""
    own = {column.index for column in typed.columns}
    uses = {column: _use(orders, column, how, times) for column in orders.columns}
    account.columns = list(uses.values())
    of_orders = [use for column, use in uses.items() if column.index in own]
    account.tables = [TableUse(sheets.orders.label, "orders", sheets.orders.header_row, of_orders)]
    read = {each.grid: each for each in tables}
    joined = {(column.grid, column.title): use for column, use in uses.items()}
    for grid in sheets.used[1:]:
        columns = read[grid].columns if grid in read else []
        its = [joined.get((grid, c.title)) or _use(read[grid], c, {}, times) for c in columns]
        account.tables.append(TableUse(grid.label, grid.role, grid.header_row, its))
    account.tables += (TableUse(grid.label, IGNORED, None, []) for grid in (*sheets.unused, *sheets.ignored))


def _use(table: Table, column: Column, how: Mapping[str, str], times: TimeReader) -> ColumnUse:
    fields = [name for name, each in table.fields.items() if each.index == column.index]
    if not fields:
        return ColumnUse(column.title, (), table.used.get(column, ""), is_empty=not column.filled)
    said, has_unit = how.get(fields[0]) or times.how.get(column.key, ""), fields[0] in _WITH_UNITS
    is_bare = said.startswith(f"{UNIT_WORDS[times.unit]}s") and times.named_unit and has_unit
    unit = column.own_unit if column.unit and has_unit else None
    return ColumnUse(
        column.title, fields, said, column.given_unit or unit or (times.unit if is_bare else None)
    )
