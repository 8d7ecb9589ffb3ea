"""The table of orders: which column holds what, judged by its values as well as by its title."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, time
from itertools import pairwise

from ....core.records import shown
from ....files.grids import Cell, Grid, text_of
from ....single_machine.instance import MAX_JOBS
from ...model.edits import RushOrder
from ..cells.dates import joined_moment
from ..cells.measures import measure_named
from ..cells.titles import names_in
from ..cells.yes_no import is_yes_or_no
from ..settings import TableSettings
from ..tables.columns import Column, Table, is_number, is_time_of_day, is_time_unit
from ..tables.layout import columns_of, with_fields
from ..tables.meanings import Meanings, holds_numbers, holds_times
from ..tables.quantities import starts_as_number
from ..tables.times import OTHER_MOMENTS
from ..vocabulary import FURTHER_ORDER_TITLES, ORDER_TITLES, TIME_OF_DAY
from .durations import WAYS_TO_A_DURATION
from .rush import with_rush_orders
from .status import could_be_statuses, reads_as_statuses

_LENGTHS = (
    "processing_time",
    "time_per_piece",
    "setup_time",
    "remaining_time",
    "wait",
    "wait_after",
    "move_time",
    "max_wait",
)
_AMOUNTS = (
    "rate",
    "quantity",
    "done_quantity",
    "remaining_quantity",
    "percent_complete",
    "send_ahead",
    "efficiency",
    "per",
)
ORDER_FITS: dict[str, Callable[[Column], bool]] = {
    **dict.fromkeys(("release", "due", "deadline", "fixed_start", *OTHER_MOMENTS), holds_times),
    **dict.fromkeys(_LENGTHS, lambda column: column.could_be_lengths),
    **dict.fromkeys(_AMOUNTS, lambda column: column.mostly(starts_as_number) and not column.holds_dates),
    **dict.fromkeys(("earliness_weight", "tardiness_weight", "cavities", "crew_size"), holds_numbers),
    **dict.fromkeys(("can_pause", "outside"), lambda column: column.mostly(is_yes_or_no)),
    **dict.fromkeys(
        ("line", "operation", "tool", "crew", "after", "before"),
        lambda column: not column.holds_dates and not column.parsed.unit,
    ),
    "status": could_be_statuses,
    "material_status": lambda column: (
        not column.holds_dates and (column.mostly(is_yes_or_no) or not holds_numbers(column))
    ),
    "quantity_unit": lambda column: (
        column.mostly(lambda cell: measure_named(text_of(cell)) or is_time_unit(cell))
        or (column.parsed.name != "unit" and not holds_numbers(column))
    ),
}
_POSITIONS_TOO = "item, line"


def order_meanings(settings: TableSettings) -> Meanings:
    """Return the titles of the orders' fields, under the planner's choices."""
    return Meanings(ORDER_TITLES, settings.column, FURTHER_ORDER_TITLES, ORDER_FITS)


def order_table(
    grid: Grid,
    settings: TableSettings,
    is_a_line: Callable[[str], bool] = lambda name: False,
    added: Sequence[RushOrder] = (),
) -> Table:
    """Return the orders' table. `is_a_line` knows those that other tables name."""
    meanings = order_meanings(settings)
    table = columns_of(grid, meanings, settings)
    if len(table.lines) > MAX_JOBS:
        raise grid.error(f"it has {len(table.lines):,} orders, past the limit of {MAX_JOBS:,}")
    table = with_fields(_with_hours_joined(table, meanings), meanings, settings)
    table = with_rush_orders(table, added, meanings)
    fields = table.fields
    if "due" not in fields and "deadline" in fields and "due" not in settings.column:
        fields["due"] = (
            fields["deadline"] if _says_hard(fields["deadline"], settings) else fields.pop("deadline")
        )
    if "line" not in settings.column:
        _take_by_values(
            table,
            "line",
            lambda c: c.filled and not c.mostly(is_number) and all(map(is_a_line, set(c.texts) - {""})),
        )
    if "line" in fields and "line" not in settings.column:
        _doubt_the_line(table, fields["line"], is_a_line)
    if "status" not in settings.column and (taken := _take_by_values(table, "status", reads_as_statuses)):
        choices = taken.read_as("status", "that is right"), taken.to_ignore("not")
        table.doubts.append(taken.doubt("by its values it is read as the orders' status", None, *choices))
    if "quantity" in fields and "quantity_unit" not in settings.column:
        at = fields["quantity"].index + 1
        _take_by_values(
            table,
            "quantity_unit",
            lambda c: c.index == at and c.mostly(lambda cell: measure_named(text_of(cell))),
        )
    if "processing_time" in fields and "processing_time" not in settings.column:
        _doubt_the_duration(table, fields["processing_time"])
    return table


def _doubt_the_line(table: Table, column: Column, is_a_line: Callable[[str], bool]) -> None:
    """A sales order's lines count in tens."""
    texts = set(column.texts) - {""}
    in_tens = len(texts) > 1 and all(text.isdigit() and text.endswith("0") for text in texts)
    if in_tens and column.parsed.name == "line" and not any(map(is_a_line, texts)):
        choices = column.read_as("line", "that is right"), column.to_ignore("it numbers an order's items")
        table.doubts.append(column.doubt("it is read as the production line", None, *choices))


def _says_hard(deadline: Column, settings: TableSettings) -> bool:
    """A lone Deadline is the due date. One that calls itself hard, or is named as such, is both."""
    return "deadline" in settings.column or deadline.parsed.name in names_in(ORDER_TITLES["deadline"][0])


def _take_by_values(table: Table, name: str, fits: Callable[[Column], object]) -> Column | None:
    found = (
        None if name in table.fields else next((c for c in table.others if not c.ignored and fits(c)), None)
    )
    if found:
        table.others.remove(found)
        table.fields[name] = found
    return found


def _is_bare_day(cell: Cell) -> bool:
    return (
        ":" not in cell if isinstance(cell, str) else not isinstance(cell, datetime) or cell.time() == time()
    )


def _is_hour_of(day: Column, hour: Column) -> bool:
    """Say whether a column holds the times of day for the dates to its left."""
    stem = day.parsed.name[:3]
    titled = (
        hour.parsed.name in names_in(TIME_OF_DAY)
        or (hour.parsed.name.startswith(stem) and hour.parsed.name.endswith(("time", "zeit", "hour")))
        or (hour.parsed.unit == "h" and stem in hour.parsed.name)
    )
    return (
        titled
        and not hour.ignored
        and hour.mostly(is_time_of_day)
        and day.holds_dates
        and all(map(_is_bare_day, day.filled))
    )


def _with_hours_joined(table: Table, meanings: Meanings) -> Table:
    """Join `Due date` and a `Time` beside it, unless that may be the only duration."""
    durations = [c for c in table.others if (m := meanings.of(c.title)) and m.field in WAYS_TO_A_DURATION]
    columns = list(table.others)
    for day, hour in pairwise(table.others):
        meaning = meanings.of(hour.title)
        is_chosen = meaning is not None and meaning.tier < 0
        if day in columns and _is_hour_of(day, hour) and durations != [hour] and not is_chosen:
            cells = [joined_moment(cell, clock) for cell, clock in zip(day.cells, hour.cells, strict=True)]
            columns[columns.index(day)] = replace(day, cells=cells)
            columns.remove(hour)
            table.skipped.append(f"{shown(hour.title)} gives the time of day for {shown(day.title)}")
    return replace(table, others=columns)


def _doubt_the_duration(table: Table, duration: Column) -> None:
    """Titles such as Time and Length hold a duration only if nothing speaks against it."""
    confirm = duration.read_as("processing_time", "it is the duration")
    before = next((column for column in table.columns if column.index == duration.index - 1), None)
    if before and _is_hour_of(before, duration):
        cause = f"it could be the duration, or the time of day for {shown(before.title)}"
        rivals = [column for column in table.others if column.could_be_lengths and column.unit]
        if rivals:
            raise duration.error(cause, table.header_line, rivals[0].read_as("processing_time"), confirm)
        table.doubts.append(duration.doubt(f"{cause}, and is read as the duration", None, confirm))
    if duration.parsed.is_a_size and not duration.unit and duration.mostly(is_number):
        if sizes := [column for column in table.others if column.parsed.is_a_size]:
            cause = f"beside {shown(sizes[0].title)} it looks like a size, so no column holds a duration"
            raise duration.error(f"{cause}. Add one", table.header_line, confirm)
        table.doubts.append(duration.doubt("it is read as the duration, not as a size", None, confirm))


def order_ids(table: Table) -> list[str]:
    """Return each row's id. Where an order has several rows, its position is joined on, as in 4711/10."""
    column = table.require("id")
    column.require_filled()
    column.require_no_errors()
    ids = column.texts
    if len(set(ids)) == len(ids):
        return ids
    titled = [
        each
        for each in table.columns
        if each.parsed.name in names_in(_POSITIONS_TOO) and each.mostly(is_number)
    ]
    for position in filter(None, (table.fields.get("position"), *titled)):
        joined = [
            f"{order}/{part}" if part else order for order, part in zip(ids, position.texts, strict=True)
        ]
        if len(set(joined)) == len(joined):
            if position in table.others:
                table.others.remove(position)
            for name in [name for name, each in table.fields.items() if each is position]:
                del table.fields[name]
            table.fields["position"] = position
            return joined
    raise _repeated(table, column)


def _repeated(table: Table, column: Column) -> Exception:
    first_in: dict[str, int] = {}
    line, name = next(
        (at, name)
        for at, name in zip(column.lines, column.texts, strict=True)
        if first_in.setdefault(name, at) != at
    )
    cause = f"duplicate id {shown(name)}, already in {column.grid.noun} {first_in[name]}"
    for other in table.others:
        if (
            (
                len(set(zip(column.texts, other.texts, strict=True))) == len(column.cells)
                and None not in other.cells
            )
            and all(text_of(cell).isalnum() for cell in other.cells)
            and not other.unit
        ):
            return column.error(
                cause,
                line,
                other.read_as("operation", "the rows follow one another"),
                other.read_as("position", "they run in any order"),
            )
    return column.error(f"{cause}. Give each row its own id, or add a column Position", line)
