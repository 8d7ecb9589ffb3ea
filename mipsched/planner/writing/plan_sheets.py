"""A result as tables: the plan, a list for each line, and the summary."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from ...core.problem import Instance
from ...core.registry import problem_of
from ...core.result import Result
from ...core.schedule import Row, Schedule, in_user_units
from ...files.grids import Cell
from ...files.written_numbers import UNIT_WORDS
from ...single_machine.instance import SingleMachine
from ...single_machine.timing import timed
from ..model.book import DONE, book_of
from ..model.clock import WEEKDAYS
from ..planning.floor import Floor, Slot, floor_of
from ..planning.report import change_of, done_rows, reasons_for_lateness
from ..planning.titles import LIST_TITLES, PLAN_TITLES, base_title
from .workbooks import Sheet

PLAN_FORMAT = "mipsched-plan/1"

OwnColumns = Mapping[str, Mapping[str, Cell]]
"""What a planner has written in a plan: cells by title and by the order's id."""


def cell_text(cell: Cell) -> str:
    """Return a cell as a plan prints it."""
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds" if cell.second else "minutes")
    if isinstance(cell, float):
        return f"{cell:.6f}".rstrip("0").rstrip(".")
    return "" if cell is None else str(cell)


def sheet_of(rows: Sequence[Row], printed: bool = False) -> Sheet:
    """Return rows as a table with a column for every name in them."""
    header = list(dict.fromkeys(name for row in rows for name in row)) or ["job", "start", "end"]
    return Sheet(header, [[row.get(name) for name in header] for row in rows], printed)


def plan_sheet(instance: Instance, result: Result, own_columns: OwnColumns | None = None) -> Sheet:
    """Return a row for each order, line by line in running order."""
    if (floor := floor_of(instance)) is None:
        return sheet_of(result.schedule)
    return sheet_of(_plan_rows(floor, result.as_schedule(), own_columns or {}), printed=bool(result.schedule))


def _plan_rows(floor: Floor, schedule: Schedule, own_columns: OwnColumns) -> list[Row]:
    slots = floor.slots(schedule)
    reasons, rows = reasons_for_lateness(floor, slots), []
    for slot in (slot for own in slots for slot in own):
        row = _own_cells(floor, slot) | {"why late": reasons.get(slot.job)}
        if floor.book.previous:
            row["change"] = change_of(floor, slot)
        for title, cells in floor.book.carried:
            while title.lower() in row or title in row:
                title = f"order's {title}"
            row[title] = cells[slot.job]
        name = str(row["job"])
        rows.append(row | {title: cells.get(name, row.get(title)) for title, cells in own_columns.items()})
    return rows


def _own_cells(floor: Floor, slot: Slot) -> Row:
    book, clock, job, scale = floor.book, floor.clock, floor.jobs[slot.job], floor.instance.cost_scale
    unit, dated = f" ({clock.unit})" if book.named_unit else "", bool(floor.dated[slot.job])
    early, late = max(0, job.due_from - slot.end) * dated, floor.lateness(slot)
    has_families = book.families or getattr(floor.instance, "families", None)
    row = {
        "job": job.id,
        **({"family": floor.family_of(slot.job)} if has_families else {}),
        "changeover start": clock.moment(slot.changeover_start) if slot.changeover else None,
        f"changeover{unit}": clock.length(slot.changeover),
        "start": clock.moment(slot.start),
        "end": clock.moment(slot.end),
        "due": (book.due_days.get(slot.job) or clock.moment(job.due)) if dated else None,
        f"earliness{unit}": clock.length(early),
        f"lateness{unit}": clock.length(late),
        "earliness cost": in_user_units(early * job.earliness_weight, scale),
        "tardiness cost": in_user_units(late * job.tardiness_weight, scale),
        "setup cost": in_user_units(slot.changeover_cost, scale),
        "line": floor.lines[slot.line],
    }
    if line_costs := getattr(job, "line_costs", None):
        row["line cost"] = in_user_units(line_costs.get(floor.lines[slot.line], 0), scale)
    if book.has_own_setups:
        setup = book.operations[slot.job].work[floor.lines[slot.line]].setup
        row[f"own setup{unit}"] = clock.length(setup // clock.seconds(1))
    return row


def line_sheets(floor: Floor, plan: Sheet) -> dict[str, Sheet]:
    """Return each line's list for the floor: its orders, numbered, with the planner's own columns."""
    by_line: dict[str, list[Row]] = {line: [] for line in floor.lines}
    ours = {base_title(title): title for title in plan.header if base_title(title) in PLAN_TITLES}
    unit = f" ({floor.clock.unit})" if floor.book.named_unit else ""
    filled = {
        title
        for title, *cells in zip(plan.header, *plan.rows, strict=True)
        if any(c is not None for c in cells)
    }
    for cells in plan.rows:
        row = dict(zip(plan.header, cells, strict=True))
        own, start = by_line[row["line"]], row["start"]
        length = int(floor.length[floor.lines.index(row["line"]), floor.instance.position[str(row["job"])]])
        listed = {
            "no.": len(own) + 1,
            **({"day": WEEKDAYS[start.weekday()]} if isinstance(start, datetime) else {}),
        }
        listed |= {"start": start, "end": row["end"], f"duration{unit}": floor.clock.length(length)}
        listed |= {ours[name]: row[ours[name]] for name in LIST_TITLES if name in ours}
        own.append(listed | {t: cell for t, cell in row.items() if t in filled - {*ours.values(), *listed}})
    return {line: sheet_of(rows, printed=True) for line, rows in by_line.items() if rows}


def further_sheets(instance: Instance, result: Result) -> dict[str, Sheet]:
    """Return a result's other tables. A plant's nearest plan is shown as a plan is, under its own name."""
    floor, sheets = floor_of(instance), {}
    for name, rows in result.tables.items():
        if floor and name == "nearest":
            breaks = {str(row["job"]): row.get("breaks") for row in rows}
            rows = _plan_rows(floor, Schedule(rows), {"breaks": breaks})
        elif floor:
            rows = [{key: _for_planner(floor, key, value) for key, value in row.items()} for row in rows]
        if rows:
            sheets[name] = sheet_of(rows)
    if floor and floor.book.previous and floor.book.previous.finished:
        sheets[DONE] = sheet_of(done_rows(floor.book.previous.finished))
    return sheets


def _for_planner(floor: Floor, key: str, value: Cell) -> Cell:

    return floor.clock.moment(value) if key in ("start", "end", "time") and isinstance(value, int) else value


def savings(instance: Instance, cost: float | None) -> dict[str, str]:
    """Say what a cost saves against two obvious orders, each at its best timing."""
    if not isinstance(instance, SingleMachine) or cost is None:
        return {}
    undated, jobs = book_of(instance).undated, range(instance.size)
    orders = {
        "file order": jobs,
        "by due date": sorted(jobs, key=lambda j: (j in undated, instance.jobs[j].due)),
    }
    said = {}
    for name, order in orders.items():
        plain = problem_of(instance).check(instance, timed(instance, order)).objective
        other = in_user_units(plain, instance.cost_scale)
        change = (
            f"saves {cell_text(other - cost)}" if cost <= other else f"costs {cell_text(cost - other)} more"
        )
        share = f" ({abs(other - cost) / other:.1%})" if other else ""
        said[name] = f"costs {cell_text(other)}; this plan {change}{share}"
    return said


def figures_of(instance: Instance, result: Result) -> list[list[Cell]]:
    """Return the summary's rows of costs and bounds."""
    book = book_of(instance)
    counts_units = book.named_unit and not book.clock.start
    rows: dict[str, Cell] = {
        "status": result.status,
        "objective": result.objective,
        **{name.replace("_", " "): value for name, value in result.figures.items()},
        "no plan is below": result.bound,
        "gap": None if result.gap is None else f"{result.gap:.2%}",
        **savings(instance, result.objective),
        "time 0": book.clock.start,
        "time zone": book.clock.zone and str(book.clock.zone),
        "times count": f"{UNIT_WORDS[book.clock.unit]}s" if counts_units else None,
        "format": PLAN_FORMAT,
    }
    notes = [["note", note] for note in result.notes]
    return [[name, value] for name, value in rows.items() if value is not None] + notes
