"""A result as tables for the floor: CSV, a workbook or a page."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...core.atomic import PathLike, write_text
from ...core.problem import Instance
from ...core.registry import problem_of
from ...core.result import Result
from ...core.schedule import Row, in_user_units
from ...single_machine.instance import START, SingleMachine
from ...single_machine.timing import order_of, timed
from ..safe_csv import dump_csv
from .book import book_of
from .grids import Cell
from .values import UNIT_WORDS, UNITS
from .workbooks import Sheet, write_workbook

if TYPE_CHECKING:
    import pandas as pd

PLAN_SUFFIXES = (".xlsx", ".csv", ".html")


def plan_frame(instance: Instance, result: Result) -> "pd.DataFrame":
    """Return the plan as a DataFrame: calendar times, changeovers, lateness, costs and your own columns."""
    import pandas as pd

    header, rows = plan_sheet(instance, result)
    return pd.DataFrame(rows, columns=header)


def plan_sheet(instance: Instance, result: Result) -> Sheet:
    if not isinstance(instance, SingleMachine):
        return _sheet(result.schedule)
    book, scale = book_of(instance), instance.cost_scale
    clock, unit = book.clock, f" ({book.clock.unit})" if book.named_unit else ""
    rows, before = [], START
    for index, placed in zip(order_of(instance, result.as_schedule()), result.schedule, strict=True):
        job, start, end = instance.jobs[index], placed["start"], placed["end"]
        setup, dated = int(instance.setup_time[before, index]), index not in book.undated
        early, late = max(0, job.due_from - end) * dated, max(0, end - job.due) * dated
        row = {
            "job": job.id,
            **({"family": book.families[index]} if book.families else {}),
            "changeover start": clock.moment(start - setup) if setup else None,
            f"changeover{unit}": clock.length(setup),
            "start": clock.moment(start),
            "end": clock.moment(end),
            "due": clock.moment(job.due) if dated else None,
            f"earliness{unit}": clock.length(early),
            f"lateness{unit}": clock.length(late),
            "earliness cost": in_user_units(early * job.earliness_weight, scale),
            "tardiness cost": in_user_units(late * job.tardiness_weight, scale),
            "setup cost": in_user_units(int(instance.setup_cost[before, index]), scale),
        }
        for title, cells in book.carried:
            while title.lower() in row or title in row:
                title = f"order's {title}"
            row[title] = cells[index]
        rows.append(row)
        before = index
    return _sheet(rows)


def _sheet(rows: list[Row]) -> Sheet:
    header = list(dict.fromkeys(name for row in rows for name in row)) or ["job", "start", "end"]
    return Sheet(header, [[row.get(name) for name in header] for row in rows])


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


def _summary(instance: Instance, result: Result) -> Sheet:
    book = book_of(instance)
    rows: dict[str, Cell] = {
        "status": result.status,
        "objective": result.objective,
        **{name.replace("_", " "): value for name, value in result.figures.items()},
        "no plan is below": result.bound,
        "gap": None if result.gap is None else f"{result.gap:.2%}",
        **savings(instance, result.objective),
        "time 0": book.clock.start,
        "times count": f"{UNIT_WORDS[book.clock.unit]}s"
        if book.named_unit and not book.clock.start
        else None,
    }
    return Sheet(["figure", "value"], [[name, value] for name, value in rows.items() if value is not None])


def write_plan(instance: Instance, result: Result, path: PathLike) -> None:
    """Write by the name's ending. A result's further tables go to CSV files beside the plan's."""
    path = Path(path)
    plan = plan_sheet(instance, result)
    tables = {name: _sheet(rows) for name, rows in result.tables.items() if rows}
    if path.suffix.lower() == ".xlsx":
        write_workbook(path, {"Plan": plan, **tables, "Summary": _summary(instance, result)})
    elif path.suffix.lower() == ".html":
        _write_page(path, instance, result, {"plan": plan, **tables})
    else:
        write_csv(path, plan)
        for name, sheet in tables.items():
            write_csv(beside(path, name), sheet)


def beside(path: Path, table: str) -> Path:
    return path.with_name(f"{path.stem}-{table}{path.suffix}")


def write_csv(path: PathLike, sheet: Sheet) -> None:
    rows = ([cell_text(cell) if isinstance(cell, datetime) else cell for cell in row] for row in sheet.rows)
    text = dump_csv(sheet.header, rows)
    write_text(path, text if text.isascii() else f"\ufeff{text}")  # Excel needs the mark to see UTF-8


def cell_text(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds" if cell.second else "minutes")
    if isinstance(cell, float):
        return f"{cell:.6f}".rstrip("0").rstrip(".")
    return "" if cell is None else str(cell)


def _write_page(path: Path, instance: Instance, result: Result, sheets: dict[str, Sheet]) -> None:
    from ..pages import chart_data, write_page

    clock = book_of(instance).clock
    axis: dict[str, Any] = {"tick": UNITS[clock.tick] / UNITS[clock.unit]}
    if clock.start:
        origin = clock.start.replace(tzinfo=None) - datetime(1970, 1, 1)
        axis = {"tick": UNITS[clock.tick], "origin": origin.total_seconds()}
    chart = problem_of(instance).chart(instance, result.as_schedule()) if result.schedule else None
    write_page(
        path,
        Path(__file__).with_name("plan.html"),
        title=f"Plan: {instance.name}",
        summary=_summary(instance, result),
        sheets=sheets,
        chart=chart and chart_data(chart),
        axis=axis,
        text=cell_text,
    )
