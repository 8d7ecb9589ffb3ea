"""Finds the column of the orders that each table of changeovers goes by."""

import re
from collections.abc import Sequence

from ....core.errors import unknown_name
from ....core.records import shown
from ....files.doubts import Question, either, such_as
from ....files.grids import folded, key_of
from ...model.account import Account
from ...model.changeovers import ANY, DIRECTIONS, STARTS, Amounts, labels_of
from ...model.setups import Attribute, ChangeoverRules
from ..cells.titles import parsed_title
from ..settings import TableSettings
from ..tables.columns import Column, Table, is_number


def candidates(table: Table) -> list[Column]:
    """Return the columns of the orders that changeovers could go by."""
    named = [table.fields[name] for name in ("family", "id", "item", "tool") if name in table.fields]
    return list(
        dict.fromkeys((*named, *(column for column in table.others if not column.ignored and column.filled)))
    )


def column_for(amounts: Amounts, table: Table, settings: TableSettings) -> Column:
    """Return the column of the orders whose values a table's names are."""
    ids, family, columns = table.fields["id"], table.fields.get("family"), candidates(table)
    if amounts.attribute:
        wanted = parsed_title(amounts.attribute).name
        by_title = {"family": family, **{column.parsed.name: column for column in reversed(columns)}}
        if found := by_title.get(wanted):
            return found
    labels = labels_of(amounts)
    if not labels - {ANY, *STARTS, *DIRECTIONS} and labels & DIRECTIONS.keys() and not amounts.attribute:
        said = (
            folded(" ".join((amounts.grid.name, *labels)))
            .replace("wider", "width")
            .replace("narrower", "width")
        )
        if (
            len(
                named := [
                    c for c in columns if c.parsed.name and c.parsed.name in said and c.mostly(is_number)
                ]
            )
            != 1
        ):
            raise amounts.grid.error(
                "it goes by rising or falling values. Add a column Attribute that says whose"
            )
        return named[0]
    share = {column: sum(column.key_counts[label] for label in labels) / len(ids.cells) for column in columns}
    stated = None if amounts.attribute else settings.setups_by or amounts.by
    if stated == "job":
        return ids
    if (
        family
        and not stated
        and share[ids] == share[family] == 1
        and list(map(key_of, ids.texts)) != list(map(key_of, family.texts))
    ):
        raise amounts.grid.error(
            "its names fit both the orders' ids and their families",
            None,
            *either("setups_by", "job", "family"),
        )
    usual = family if family and (stated or share[family] >= share[ids]) else ids
    rivals = [column for column in columns if column not in (ids, family) or not stated]
    best = max(rivals, key=share.__getitem__, default=usual)
    if share[best] > share[usual] and share[best] >= 0.5 and (share[usual] < 0.5 or best in (ids, family)):
        return best
    if amounts.attribute and not share[usual]:
        raise amounts.grid.error(
            "the orders have an " + unknown_name("column", amounts.attribute, [c.title for c in columns])
        )
    if stated and not family:
        raise amounts.grid.error(
            "the changeovers are by family, but the orders have none",
            None,
            such_as("column", "TITLE", "family"),
        )
    return usual


def changeover_rules(
    tables: Sequence[Amounts], orders: Table, lines: list[str], settings: TableSettings, account: Account
) -> ChangeoverRules:
    """`orders` has the done ones too, since their names are known as well."""
    by_column: dict[Column, list[Amounts]] = {}
    for amounts in tables:
        if not amounts.lines and len(lines) > 1:
            amounts.lines = [line for line in lines if _ends_in(amounts.grid.name, line)][:1]
        own = by_column.setdefault(column := column_for(amounts, orders, settings), [])
        if same := [each for each in own if (each.what, each.lines) == (amounts.what, amounts.lines)]:
            raise amounts.grid.error(
                f"the changeover {amounts.what}s are already given by {same[0].grid.origin}"
            )
        own.append(amounts)
        _doubt_rows(amounts, column, orders, account)
    if not tables:
        if settings.current_family is not None:
            raise Question("it needs changeovers", such_as("setups", "FILE"), setting="current_family")
        account.remarks.append("there are no changeovers")
    columns = orders.columns
    attributes = [
        Attribute(columns.index(column), column.title, frozenset(column.key_counts), by_column[column])
        for column in columns
        if column in by_column
    ]
    return ChangeoverRules(
        attributes, lines, settings.missing_setups, settings.combine_setups, settings.current_family
    )


def _doubt_rows(amounts: Amounts, column: Column, orders: Table, account: Account) -> None:
    strangers = labels_of(amounts) - {*column.key_counts, ANY, *STARTS, *DIRECTIONS}
    for other in candidates(orders) if strangers else ():
        if other is not column and len(strangers & other.key_counts.keys()) > 1:
            cause = f"its entries for values of {shown(other.title)} are not used"
            account.doubts.append(
                amounts.grid.doubt(f"{cause}. Add a column Attribute that says what each row goes by")
            )


def _ends_in(sheet: str, line: str) -> bool:
    """Say whether a sheet is named for a line, as `Changeovers L1` is."""
    return bool(re.search(rf"\w\W+{re.escape(key_of(line))}\W*$", key_of(sheet)))
