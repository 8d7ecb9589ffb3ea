"""Doubts of units in titles that are only partly understood."""

import re
from collections.abc import Iterator

from ....core.records import shown
from ....files.doubts import Doubt, such_as
from ....files.grids import folded
from ..cells.measures import measure_of_pace, measure_of_quantity, unknown_unit
from ..tables.columns import Column, Table, is_number

_OTHER_CLOCKS = re.compile(
    r"\b1 ?/ ?10+\b|\b0[.,]0?1\b|hundredths|tenths|industri|"
    r"\b(man|person|labou?r|mann|personen)[- ]?(h|min|stunden|day|tag)"
)
_OF_A_PIECE = re.compile("length|weight|mass|lange|gewicht|longueur|poids|peso")


def doubts_of_units(orders: Table, rates: Table | None) -> Iterator[Doubt]:
    """Yield a doubt for each title whose unit may make a duration wrong by a factor."""
    tables = [orders, *filter(None, [rates])]
    for table in tables:
        for column in filter(
            None, map(table.fields.get, ("processing_time", "time_per_piece", "setup_time"))
        ):
            if column.unit and not column.given_unit and _OTHER_CLOCKS.search(folded(column.title)):
                cause = f"its numbers are read as plain {column.unit}, whatever else the title says"
                yield column.doubt(cause, None, such_as("column_unit", column.unit, column.title))
    if (quantity := orders.fields.get("quantity")) is None:
        return
    paces = (table.fields.get(name) for table in tables for name in ("rate", "time_per_piece"))
    for pace in filter(None, paces):
        yield from _of_a_pair(quantity, pace, "quantity_unit" in orders.fields)
        yield from _of_sizes(orders, quantity, pace)


def _of_sizes(orders: Table, quantity: Column, pace: Column) -> Iterator[Doubt]:
    """Beside a rate in kg/h and a weight for each piece, a bare quantity may well count pieces."""
    paced = measure_of_pace(pace.unit_text, bool(pace.parsed.per))
    is_bare = "quantity_unit" not in orders.fields and not measure_of_quantity(quantity.unit_text)
    if not (paced and is_bare and quantity.mostly(is_number) and paced.dimension in ("mass", "length")):
        return
    for column in orders.others:
        measure, is_free = measure_of_quantity(column.title), not (column.ignored or column in orders.used)
        if (
            is_free
            and measure
            and measure.dimension == paced.dimension
            and _OF_A_PIECE.search(column.parsed.name)
        ):
            cause = f"it is not used: {shown(quantity.title)} is taken to be in {paced.name} already"
            yield column.doubt(cause, None, column.to_ignore("that is right"), unused=column.title)


def _of_a_pair(quantity: Column, pace: Column, has_units_beside: bool) -> Iterator[Doubt]:
    """A unit that we do not know is taken to be the other side's."""
    counted = None if has_units_beside else unknown_unit(quantity.unit_text)
    paced = unknown_unit(pace.unit_text) if pace.parsed.per or pace.parsed.pieces else None
    if counted and paced and counted[:4] == paced[:4]:
        return
    if counted and (paced or measure_of_pace(pace.unit_text, bool(pace.parsed.per))):
        column, word, other, example = quantity, counted, pace, "kg"
    elif paced and measure_of_quantity(quantity.unit_text):
        column, word, other, example = pace, paced, quantity, "kg/h"
    else:
        return
    cause = f"{shown(word)} is no unit that we know, so it is taken to be that of {shown(other.title)}"
    yield column.doubt(cause, None, such_as("column_unit", example, column.title))
