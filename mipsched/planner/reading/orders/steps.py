"""From rows of orders to rows of operations, with what the item's master and routing say of each."""

import re
from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

from ....core.records import shown
from ....files.doubts import such_as
from ....files.grids import key_of
from ....single_machine.instance import MAX_JOBS
from ...model.account import Account
from ...model.wording import listed
from ..cells.titles import names_in
from ..settings import TableSettings
from ..tables.columns import Column, Measured, Table, is_number
from ..vocabulary import ITEM_KEY, MAY_BE_BY_PIECE, OPERATIONS, SEQUENCES
from .durations import WAYS_TO_A_DURATION, with_units_beside
from .fields import WEIGHTS
from .table import order_ids, order_meanings

_TIMING = (*WAYS_TO_A_DURATION, "per")
_OF_THE_FIRST = ("after", "wait", "max_wait", "send_ahead", "fixed_start", "actual_start", "remaining_time")
_OF_THE_LAST = ("before", "wait_after")
_OF_THE_WHOLE_ORDER = ("item", "family", "quantity", "quantity_unit")
"""Typed in an order's first row only, they hold for the others too."""
_WITH_UNITS = (
    *WAYS_TO_A_DURATION,
    *WEIGHTS,
    "quantity",
    "setup_time",
    "wait",
    "wait_after",
    "move_time",
    "max_wait",
)
_ITEMS, _ROUTINGS = 100_000, 200_000
"""Added to their columns' indices, so that these stand behind the orders' own."""


class Step(NamedTuple):
    """A row of the joined table. Rows of one id are ways to do one operation on different lines."""

    id: str
    order: str
    number: str | None = None
    """Of the operation, where the order's rows follow one another."""
    rank: tuple[Any, ...] = ()
    is_from_routing: bool = False


def item_column(orders: Table, keys: Column) -> Column:
    """Return the orders' column whose values are another table's items."""
    if "item" in orders.fields:
        return orders.fields["item"]
    known = set(map(key_of, keys.texts))

    def fit(column: Column) -> tuple[int, bool]:
        return sum(
            key_of(text) in known for text in set(column.texts)
        ), column.parsed.name == keys.parsed.name

    titles, family = names_in(ITEM_KEY["item"][0]), orders.fields.get("family")
    columns = [column for column in orders.columns if column.parsed.name in titles or column is family]
    best = max((column for column in columns if not column.ignored), key=fit, default=None)
    # A reading that was saved before there was such a table ignores its column.
    if not (best and fit(best)[0]) and (unread := next((c for c in columns if fit(c)[0]), None)):
        raise unread.error(f"it is ignored, but names the {keys.grid.role}", None, unread.read_as("item"))
    orders.fields["item"] = best = best or orders.require("item")
    if best in orders.others:
        orders.others.remove(best)
    return best


def _rows_by_item(table: Table) -> dict[str, list[int]]:
    keys, rows = table.require("item"), dict[str, list[int]]()
    keys.require_filled()
    for k, text in enumerate(keys.texts):
        rows.setdefault(_item_key(text), []).append(k)
    return rows


def _item_key(text: str) -> str:
    return text.lstrip("0") if text.isdigit() else key_of(text)


def refuse_a_second_quantity(orders: Table, table: Table, settings: TableSettings) -> None:
    """Beside an order's own quantity, an item's or a routing's `Lot size` may be what its times are for."""
    column, role = table.fields.get("quantity"), table.grid.role
    if not (column and column.filled and "quantity" in orders.fields):
        return
    is_timed = {"processing_time", "time_per_piece"} & table.fields.keys() and "per" not in table.fields
    if "quantity" in settings.for_table(table.grid, role).column:
        return
    if is_timed:
        choices = column.read_as("per", "the times are for so many"), column.to_ignore("not")
        raise column.error("the orders have a quantity too", table.header_line, *choices)
    if role == "routings":
        table.others.append(table.fields.pop("quantity"))


def with_items(orders: Table, items: Table, account: Account) -> Table:
    """An order takes its item's cell wherever it has none of its own."""
    column, rows = item_column(orders, items.require("item")), _rows_by_item(items)
    for first, second, *_ in (each for each in rows.values() if len(each) > 1):
        if any(c.cells[first] != c.cells[second] for c in items.columns):
            raise items.fields["item"].error(
                f"{shown(items.fields['item'].texts[first])} is listed twice", items.lines[second]
            )
    found = [rows.get(_item_key(text), [None])[0] for text in column.texts]
    if unknown := [k for k, row in enumerate(found) if row is None and column.texts[k]]:
        names = listed(list(dict.fromkeys(shown(column.texts[k]) for k in unknown)), 5)
        account.doubts.append(
            column.doubt(f"the table of items does not have {names}", column.lines[unknown[0]])
        )
    behind = with_units_beside(items).selected(found)
    if orders.fields.get("family") is column and "family" in behind.fields:
        del orders.fields["family"]
    return _merged(orders, behind, _ITEMS, overrides=[False] * len(found))


def steps_of(
    orders: Table, routings: Table | None, settings: TableSettings, account: Account
) -> tuple[Table, list[Step]]:
    """Return a table with a row for each operation, and which each one is."""
    steps = _own_steps(orders, settings, account, routings is not None)
    orders = _with_whole_order_cells(orders, steps)
    if routings is None:
        return orders, steps
    routings = with_units_beside(routings)
    if (
        (run := routings.fields.get("time_per_piece"))
        and not run.unit
        and run.parsed.name in names_in(MAY_BE_BY_PIECE)
    ):
        routings.fields["time_per_piece"] = replace(run, given_unit=settings.unit or "min")
    routings.require("operation").require_filled()
    items, by_item = item_column(orders, routings.require("item")).texts, _rows_by_item(routings)
    numbers, ranks = routings.fields["operation"].texts, _ranks(routings.fields["operation"])
    rows: list[tuple[int, int | None, Step]] = []
    for k, step in enumerate(steps):
        route = sorted(by_item.get(_item_key(items[k]), ()), key=ranks.__getitem__)
        if step.number is None:
            rows += (
                (k, r, Step(f"{step.id}/{numbers[r]}", step.id, numbers[r], ranks[r], True)) for r in route
            )
        elif route := [r for r in route if _item_key(numbers[r]) == _item_key(step.number)]:
            rows += ((k, r, step) for r in route)
        rows += [(k, None, step)] * (not route)
    if len({step.id for *_, step in rows}) > MAX_JOBS:
        raise orders.grid.error(
            f"with their routings the orders have more operations than the limit of {MAX_JOBS:,}"
        )
    if not any(r is not None for _, r, _ in rows):
        account.doubts.append(
            routings.grid.doubt("no order has one of its items", unused=routings.grid.label)
        )
    steps = [step for *_, step in rows]
    table = _only_at_the_ends(orders.selected([k for k, _, _ in rows]), steps)
    return _merged(
        table, routings.selected([r for _, r, _ in rows]), _ROUTINGS, [s.is_from_routing for s in steps]
    ), steps


def _only_at_the_ends(table: Table, steps: list[Step]) -> Table:
    """Of an order's single row, some cells speak of its first operation and some of its last."""
    first, last = {step.order: step.id for step in reversed(steps)}, {step.order: step.id for step in steps}
    fields = dict(table.fields)
    for names, ends in ((_OF_THE_FIRST, first), (_OF_THE_LAST, last)):
        for name in filter(fields.get, names):
            cells = zip(fields[name].cells, steps, strict=True)
            fields[name] = replace(
                fields[name],
                cells=[c if not s.is_from_routing or ends[s.order] == s.id else None for c, s in cells],
            )
    return replace(table, fields=fields)


def _merged(table: Table, behind: Table, offset: int, overrides: list[bool]) -> Table:
    """Fill a table's empty cells from another with as many rows. Where that `overrides`, its own win."""
    fields, others = dict(table.fields), list(table.others)
    timed = [
        [
            any(t.fields[n].cells[k] is not None for n in WAYS_TO_A_DURATION if n in t.fields)
            for k in range(len(overrides))
        ]
        for t in (table, behind)
    ]
    behind_wins = [b and (wins or not a) for a, b, wins in zip(*timed, overrides, strict=True)]
    for each in filter(fields.get, _TIMING):
        fields[each] = replace(
            fields[each],
            cells=[None if wins else c for c, wins in zip(fields[each].cells, behind_wins, strict=True)],
        )
    by_title = {column.parsed.name: column for column in others}
    for name, column in (*behind.fields.items(), *((None, column) for column in behind.others)):
        if name in _TIMING:
            column = replace(
                column,
                cells=[cell if wins else None for cell, wins in zip(column.cells, behind_wins, strict=True)],
            )
        own = fields.get(name) if name else by_title.get(column.parsed.name)
        if name == "item":
            continue
        if own is None or (name == "family" and own.parsed.name != column.parsed.name):
            joined = replace(column, index=column.index + offset)
            table.used.update({joined: behind.used[column]} if column in behind.used else {})
            others.append(joined) if own or not name else fields.update({name: joined})
            continue
        has_unit = name in _WITH_UNITS and own.own_unit != column.own_unit
        theirs = [
            Measured(c, column.own_unit or "/h" * (name == "rate")) if has_unit and is_number(c) else c
            for c in column.cells
        ]
        cells = [
            b if a is None or (wins and b is not None) else a
            for a, b, wins in zip(own.cells, theirs, overrides, strict=True)
        ]
        joined = replace(own, cells=cells)
        fields = {each: joined if its is own else its for each, its in fields.items()}
        others = [joined if each is own else each for each in others]
    return replace(table, fields=fields, others=others)


def _ranks(column: Column) -> list[tuple[Any, ...]]:
    """Operations go by their numbers, as in 10, 20, 100 or OP10. Names go by their rows."""
    parts = [
        re.match(r"(\D*)([0-9]{1,15}(?:[.,][0-9]{1,9})?)(.*)", text or "0", re.DOTALL)
        for text in column.texts
    ]
    found = [each for each in parts if each]
    if len(found) == len(parts) and len({each[1] for each in found if each[0] != "0"}) < 2:
        return [(float(each[2].replace(",", ".")), each[3]) for each in found]
    return [(k, "") for k in range(len(parts))]


def _own_steps(table: Table, settings: TableSettings, account: Account, has_routings: bool) -> list[Step]:
    """Rows of one order follow one another if a column says which operation each is."""
    table.require("id").require_filled()
    table.fields["id"].require_no_errors()
    operation = table.fields.get("operation")
    if not (operation and operation.filled):
        return [Step(name, name) for name in order_ids(table)]
    operation = _numbered(table, operation, settings)
    if "id" not in settings.column:
        _take_the_repeated_id(table, operation)
    orders, position = table.fields["id"].texts, table.fields.get("position")
    if position and len(set(zip(orders, operation.texts, strict=True))) < len(orders):
        orders = [f"{a}/{b}" if b else a for a, b in zip(orders, position.texts, strict=True)]
    counts = Counter(orders)
    if len(counts) == len(orders) and not has_routings:
        if (
            len(set(operation.filled)) > 1
            and not {"after", "before"} & table.fields.keys()
            and "operation" not in settings.column
        ):
            cause = "no two rows have the same order, so no operation waits for another"
            account.doubts.append(
                operation.doubt(
                    cause, None, such_as("column", "TITLE", "id"), operation.to_ignore("that is right")
                )
            )
        return [Step(name, name) for name in orders]
    steps, seen = [], dict[str, int]()
    for row, order, number, rank in zip(table.lines, orders, operation.texts, _ranks(operation), strict=True):
        if not number and counts[order] > 1:
            raise operation.error(f"the cell is empty, and order {order} has other rows", row)
        steps.append(step := Step(f"{order}/{number}", order, number, rank) if number else Step(order, order))
        if seen.setdefault(step.id, row) != row:
            raise operation.error(
                f"order {order} has operation {number} already in {table.grid.noun} {seen[step.id]}", row
            )
    return steps


def _numbered(table: Table, operation: Column, settings: TableSettings) -> Column:
    """Where the operations have names, a column of numbers beside them gives their order."""
    if "operation" in settings.column or operation.mostly(is_number):
        return operation
    position = None if "position" in settings.column else table.fields.get("position")
    titled = [
        column for column in table.others if column.parsed.name in names_in(f"{OPERATIONS}, {SEQUENCES}")
    ]
    for column in filter(None, (*titled, position)):
        pairs = set(zip(table.fields["id"].texts, column.texts, strict=True))
        if not column.ignored and column.mostly(is_number) and len(pairs) == len(column.cells):
            table.others.remove(column) if column in table.others else table.fields.pop("position")
            table.others.append(operation)
            table.used[operation], table.fields["operation"] = "names the operation", column
            return column
    return operation


def _take_the_repeated_id(table: Table, operation: Column) -> None:
    """An export may number its rows too. The order is then the column whose values come again."""
    ids, meanings = table.fields["id"], order_meanings(TableSettings())
    for column in table.others if len(set(ids.texts)) == len(ids.cells) else ():
        meaning = None if column.ignored else meanings.of(column.title)
        pairs = set(zip(column.texts, operation.texts, strict=True))
        if (
            meaning
            and meaning.field == "id"
            and None not in column.cells
            and len(set(column.texts)) < len(pairs) == len(ids.cells)
        ):
            table.others[table.others.index(column)], table.fields["id"] = ids, column
            return


def _with_whole_order_cells(table: Table, steps: list[Step]) -> Table:
    if not any(step.number for step in steps):
        return table
    filled: dict[Column, Column] = {}
    for column in filter(None, map(table.fields.get, _OF_THE_WHOLE_ORDER)):
        said = {
            s.order: cell for s, cell in zip(steps[::-1], column.cells[::-1], strict=True) if cell is not None
        }
        cells = [
            said.get(step.order) if cell is None else cell
            for step, cell in zip(steps, column.cells, strict=True)
        ]
        filled[column] = replace(column, cells=cells)
    return replace(table, fields={name: filled.get(column, column) for name, column in table.fields.items()})
