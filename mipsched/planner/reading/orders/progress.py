"""What the table of orders says of each row's status and progress."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ....files.written_numbers import NumberReader
from ...model.account import Account
from ...model.plant import OVER, Status
from ...model.wording import listed
from ..cells.measures import in_units_of
from ..tables.columns import Table
from ..tables.quantities import quantities, shares
from ..tables.times import TimeReader
from .status import lacks_material, statuses_in
from .steps import Step


def progress_in(
    table: Table, steps: Sequence[Step], times: TimeReader, numbers: NumberReader, account: Account
) -> list[dict[str, Any]]:
    """Return each row's status and progress, as the fields of an `Operation`."""
    fields, count = table.fields, len(steps)
    statuses = statuses_in(fields["status"], account) if "status" in fields else [None] * count
    with times.uncounted():
        began, ended = (
            times.moments(fields[name]) if name in fields else [None] * count
            for name in ("actual_start", "actual_end")
        )
    minute = 60 if times.start else 1  # the second at which a machine logged its start does not matter
    rest = times.lengths(fields["remaining_time"]) if "remaining_time" in fields else [None] * count
    first = {step.order: step.id for step in reversed(steps)}
    found = []
    for k, (step, status, left) in enumerate(zip(steps, statuses, _shares_left(table, numbers), strict=True)):
        if status is Status.STARTED and step.is_from_routing and first[step.order] != step.id:
            status = Status.OPEN
        if status not in OVER and (
            left == 0 or ended[k] or (rest[k] == 0 and (began[k] or status is Status.STARTED))
        ):
            status = Status.DONE
        elif status not in OVER and began[k]:
            status = Status.STARTED
        start, end = began[k], ended[k]
        found.append(
            {
                "status": status,
                "left": None if left == 1 else left,
                "time_left": rest[k] or None,
                "actual_start": start and start.first // minute * minute,
                "actual_end": end and -(-end.first // minute) * minute,
            }
        )
    if column := fields.get("material_status"):
        dated = table.texts("material_date")
        if short := [
            k
            for k, cell in enumerate(column.cells)
            if lacks_material(cell) and not dated[k] and found[k]["status"] not in OVER
        ]:
            orders = listed(list(dict.fromkeys(steps[k].order for k in short)), 5)
            cause = (
                f"order(s) {orders} lack material, and are planned all the same. Say when it comes, in a "
                "column Material date"
            )
            account.doubts.append(
                column.doubt(cause, column.lines[short[0]], column.to_ignore("it comes in time"))
            )
    return found


def _shares_left(table: Table, numbers: NumberReader) -> list[Fraction | None]:
    fields = table.fields
    left = [
        None if done is None else max(1 - done, Fraction())
        for done in shares(fields.get("percent_complete"), numbers, len(table.lines), 1)
    ]
    for name in filter(fields.get, ("done_quantity", "remaining_quantity")):
        if name == "done_quantity" and any(text.strip("0.,") for text in fields[name].texts):
            table.require("quantity")
        pairs = zip(quantities(table, name, numbers), quantities(table, "quantity", numbers), strict=True)
        for k, (part, whole) in enumerate(pairs):
            if part and whole and whole.amount:
                try:
                    share = in_units_of(whole.measure, *part) / whole.amount
                except ValueError as failure:
                    raise fields[name].failed(failure, fields[name].lines[k]) from None
                left[k] = share if name == "remaining_quantity" else max(1 - share, Fraction())
            elif part and name == "remaining_quantity" and not part.amount:
                left[k] = Fraction()
    return left
