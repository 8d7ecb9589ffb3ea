"""A result as tables: the plan, a list for each line, and the summary."""

from collections.abc import Mapping
from datetime import datetime
from itertools import chain

from ...core.problem import Instance
from ...core.registry import problem_of
from ...core.result import Result
from ...core.schedule import Row, Schedule, in_user_units
from ...files.grids import Cell
from ...files.written_numbers import UNIT_WORDS
from ...single_machine.instance import SingleMachine
from ...single_machine.timing import timed
from ..model.book import DONE, book_of
from ..model.clock import Clock
from ..planning.floor import Floor, Slot, floor_of
from ..planning.reasons import how_it_is_held, reasons_for_lateness
from ..planning.report import change_of, done_rows, runs_since_cleaning
from ..planning.titles import PLAN_FORMAT, SINCE_CLEANING
from .edit_sheet import EDITS, edit_sheet
from .workbooks import Sheet, sheet_of

OwnColumns = Mapping[str, Mapping[str, Cell]]
"""What a planner has written in a plan: cells by title and by the order's id."""


def cell_text(cell: Cell) -> str:
    """Return a cell as a plan prints it."""
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds" if cell.second else "minutes")
    if isinstance(cell, float):
        return f"{cell:.6f}".rstrip("0").rstrip(".")
    return "" if cell is None else str(cell)


def plan_sheet(instance: Instance, result: Result, own_columns: OwnColumns | None = None) -> Sheet:
    """Return a row for each order, line by line in running order."""
    if (floor := floor_of(instance)) is None:
        return sheet_of(result.schedule)
    return sheet_of(_plan_rows(floor, result.as_schedule(), own_columns or {}), printed=bool(result.schedule))


def _plan_rows(floor: Floor, schedule: Schedule, own_columns: OwnColumns) -> list[Row]:
    slots = floor.slots(schedule)
    reasons, since, rows = reasons_for_lateness(floor, schedule, slots), runs_since_cleaning(floor, slots), []
    held = {slot.job: how for own in slots for slot in own if (how := how_it_is_held(floor, slot.job))}
    done = {
        floor.order_of(s.job): s.end + floor.tail(s.job)
        for s in sorted(chain(*slots), key=lambda slot: slot.end)
    }
    is_routed = any(getattr(job, "order", None) or floor.tail(j) for j, job in enumerate(floor.jobs))
    for slot in (slot for own in slots for slot in own):
        row = _own_cells(floor, slot) | {"why late": reasons.get(slot.job)}
        if is_routed:
            order = floor.order_of(slot.job)
            number = str(row["job"]).removeprefix(order).lstrip("/") or None
            row |= {"order": order, "operation": number, "order done": floor.clock.moment(done[order])}
        if since:
            length = floor.clock.length(since[slot.job]) if slot.job in since else None
            row |= {"cleaned": "yes" if slot.cleaned else None, SINCE_CLEANING + _unit(floor): length}
        if floor.book.pinned:
            row["held"] = held.get(slot.job)
        if floor.book.previous:
            row["change"] = change_of(floor, slot)
        for title, cells in floor.book.carried:
            while title.lower() in row or title in row:
                title = f"order's {title}"
            row[title] = cells[slot.job]
        name = str(row["job"])
        rows.append(row | {title: cells.get(name, row.get(title)) for title, cells in own_columns.items()})
    return rows


def _unit(floor: Floor) -> str:
    return f" ({floor.clock.unit})" if floor.book.named_unit else ""


def _own_cells(floor: Floor, slot: Slot) -> Row:
    book, clock, job, scale = floor.book, floor.clock, floor.jobs[slot.job], floor.instance.cost_scale
    unit, dated = _unit(floor), bool(floor.dated[slot.job])
    early, late = max(0, job.due_from - slot.end) * dated, floor.lateness(slot)
    has_families = book.families or getattr(floor.instance, "families", None)
    row = {
        "job": job.id,
        **({"family": floor.family_of(slot.job)} if has_families else {}),
        "changeover start": clock.moment(slot.changeover_start) if slot.changeover else None,
        f"changeover{unit}": clock.length(slot.changeover),
        "start": clock.moment(slot.start),
        "end": clock.moment(slot.end),
        "due": (book.due_days.get(slot.job) or clock.moment(job.due + floor.tail(slot.job)))
        if dated
        else None,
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
        sheets[DONE] = sheet_of(done_rows(floor.book.previous.finished), printed=True)
    if floor and floor.book.edits:
        sheets[EDITS] = edit_sheet(floor.book.edits)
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


def issued_at(clock: Clock) -> datetime:
    """Return the minute in which a plan is written, on the plant's clock."""
    return datetime.now(clock.zone).replace(tzinfo=None, second=0, microsecond=0)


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
        "issued": issued_at(book.clock),
        "format": PLAN_FORMAT,
    }
    notes = [["note", note] for note in result.notes]
    return [[name, value] for name, value in rows.items() if value is not None] + notes
