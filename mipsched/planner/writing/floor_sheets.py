"""Paper for the floor: each line's list, the setters' list, the orders' routes, and the load by day."""

from datetime import datetime
from itertools import chain

from ...core.schedule import Row
from ...files.grids import Cell
from ...files.written_numbers import UNITS
from ..model.clock import WEEKDAYS
from ..planning.floor import Floor, Slot, Slots
from ..planning.report import change_of, loads_by_day
from ..planning.titles import LIST_TITLES, OVERVIEWS, PLAN_TITLES, SINCE_CLEANING, base_title
from .plan_sheets import cell_text
from .workbooks import PAGE_WIDTH, Sheet, column_widths, sheet_of

_UNPRINTED = ("earliness", "earliness cost", "tardiness cost", "setup cost", "line cost", SINCE_CLEANING)
_NEEDED = ("tool", "quantity", "quantity_unit", "item", "crew", "crew_size")
"""A line's list has these fields of the orders first, so that they are on its page."""


def line_sheets(floor: Floor, plan: Sheet) -> dict[str, Sheet]:
    """Return each line's orders, numbered, with a mark for what has changed and the planner's own columns."""
    by_line: dict[str, list[Row]] = {line: [] for line in floor.lines}
    ours = {base_title(title): title for title in plan.header[::-1] if base_title(title) in PLAN_TITLES}
    unit = f" ({floor.clock.unit})" if floor.book.named_unit else ""
    filled = [
        t
        for t, *cells in zip(plan.header, *plan.rows, strict=True)
        if t not in ours.values() and any(c is not None for c in cells)
    ]
    rank = {
        use.title: k
        for k, name in enumerate(_NEEDED)
        for use in floor.book.account.columns
        if name in use.fields
    }
    repeated = {use.title for use in floor.book.account.columns if use.fields and use.title not in rank}
    filled.sort(key=lambda title: (rank.get(title, len(_NEEDED)), title in repeated))
    for cells in plan.rows:
        row = dict(zip(plan.header, cells, strict=True))
        own, start = by_line[row["line"]], row["start"]
        length = int(floor.length[floor.lines.index(row["line"]), floor.instance.position[str(row["job"])]])
        entry: Row = {"no.": len(own) + 1} | (
            {"day": WEEKDAYS[start.weekday()]} if isinstance(start, datetime) else {}
        )
        entry |= {"start": start, "end": row["end"], f"duration{unit}": floor.clock.length(length)}
        entry |= {ours[name]: row[ours[name]] for name in LIST_TITLES if name in ours}
        if "change" in entry:
            entry["change"] = entry["change"] and entry["change"].split()[0]
        own.append(entry | {title: row[title] for title in filled if title not in entry})
    arranged = _blanks_last if floor.is_coupled else list
    return {line: _printed(arranged(rows)) for line, rows in by_line.items() if rows}


def _blanks_last(rows: list[Row]) -> list[Row]:
    """Where there are routings or tools, the page has no room for columns that say nothing."""
    titles = sorted(rows[0], key=lambda title: title != "start" and not any(row[title] for row in rows))
    return [{title: row[title] for title in titles} for row in rows]


def _printed(rows: list[Row]) -> Sheet:
    marked = frozenset(k for k, row in enumerate(rows) if row.get("change"))
    return sheet_of(rows, printed=True)._replace(marked=marked, one_page_wide=True)


def overviews(floor: Floor, slots: Slots) -> dict[str, Sheet]:
    """Return those of `OVERVIEWS` that have rows."""
    tables = _setters_rows(floor, slots), _route_rows(floor, slots), _load_rows(floor, slots)
    return {name: _printed(rows) for name, rows in zip(OVERVIEWS, tables, strict=True) if rows}


def _setters_rows(floor: Floor, slots: Slots) -> list[Row]:
    clock, unit = floor.clock, f" ({floor.clock.unit})" if floor.book.named_unit else ""
    pairs = [pair for own in slots for pair in zip([None, *own], own, strict=False) if pair[1].changeover]
    lines, rows = getattr(floor.instance, "lines", None), []
    for before, slot in sorted(pairs, key=lambda pair: pair[1].changeover_start):
        working, line = floor.working_time[slot.line], lines and lines[slot.line]
        end = int(working.end_at(working.before(slot.changeover_start) + slot.changeover))
        rows.append(
            {
                "changeover start": clock.moment(slot.changeover_start),
                "ready by": clock.moment(end),
                f"takes{unit}": clock.length(slot.changeover),
                "line": floor.lines[slot.line],
                "from": _made(floor, before.job) if before else line and line.family,
                "to": _made(floor, slot.job),
                "for job": floor.jobs[slot.job].id,
                "cleaning": "yes" if slot.cleaned else None,
                "tools": ", ".join(getattr(floor.jobs[slot.job], "tools", ())) or None,
                "crew": ", ".join(f"{n} {crew}" for crew, n in line.setup_crew.items()) or None
                if line
                else None,
                "change": (change := change_of(floor, slot)) and change.split()[0],
            }
        )
    filled = {title for row in rows for title, cell in row.items() if cell is not None}
    return [{title: cell for title, cell in row.items() if title in filled} for row in rows]


def _made(floor: Floor, job: int) -> str:
    """A plant's own family names all that the changeovers go by."""
    return str(getattr(floor.jobs[job], "family", None) or floor.family_of(job) or floor.jobs[job].id)


def _route_rows(floor: Floor, slots: Slots) -> list[Row]:
    clock, routes = floor.clock, dict[str, list[Slot]]()
    for slot in sorted(chain(*slots), key=lambda slot: slot.start):
        routes.setdefault(floor.order_of(slot.job), []).append(slot)
    if all(len(route) == 1 for route in routes.values()):
        return []
    rows = []
    for order, route in routes.items():
        last = max(route, key=lambda slot: (floor.dated[slot.job], slot.end))
        due = floor.book.due_days.get(last.job) or clock.moment(
            int(floor.due[last.job]) + floor.tail(last.job)
        )
        rows.append(
            {
                "order": order,
                "begins": clock.moment(route[0].start),
                "done": clock.moment(max(slot.end + floor.tail(slot.job) for slot in route)),
                "due": due if floor.dated[last.job] else None,
                "late by": floor.length_text(late) if (late := floor.lateness(last)) else None,
                "route": " \u2192 ".join(
                    f"{floor.lines[slot.line]} {_briefly(clock.moment(slot.start))}" for slot in route
                ),
            }
        )
    return rows


def _briefly(moment: Cell) -> str:
    return (
        f"{WEEKDAYS[moment.weekday()]} {moment:%H:%M}" if isinstance(moment, datetime) else cell_text(moment)
    )


def _load_rows(floor: Floor, slots: Slots) -> list[Row]:
    def hours(ticks: int) -> float:
        return round(floor.clock.seconds(ticks) / UNITS["h"], 2)

    return [
        {
            "date": load.day,
            "day": WEEKDAYS[load.day.weekday()],
            "line": floor.lines[load.line],
            "capacity (h)": hours(load.capacity),
            "work (h)": hours(load.work),
            "changeovers (h)": hours(load.changeovers),
            "free (h)": hours(load.capacity - load.work - load.changeovers),
            "load (%)": round(100 * (load.work + load.changeovers) / load.capacity),
        }
        for load in loads_by_day(floor, slots)
        if load.capacity
    ]


def printed_columns(sheet: Sheet) -> list[bool]:
    """Say which of a table's columns a printed page has room for."""
    room, kept = PAGE_WIDTH, []
    for k, (title, width) in enumerate(zip(sheet.header, column_widths(sheet), strict=True)):
        width = min(width, 24)  # a page wraps a longer text
        is_filled = any(row[k] is not None for row in sheet.rows)
        kept.append(base_title(title) not in _UNPRINTED and is_filled and width <= room)
        room -= width * kept[-1]
    return kept
